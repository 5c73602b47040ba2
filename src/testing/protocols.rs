//! Made-up protocols, in text and in binary. Each has a few kinds of message, whose fields are clocks,
//! counters, readings, ids and words.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::noise;

const WORDS: &str = "time level status value name type error warning info request response user \
    session server client source target count size price symbol speed course position north east \
    temperature voltage current message data result true false null open closed failed received \
    from to for the of with block file host port index version update event device channel queue";

pub(crate) struct Protocol {
    random: Random,
    is_text: bool,
    /// For text: what stands before a name, before its value, and after that.
    punctuation: [&'static str; 3],
    kinds: Vec<Vec<Field>>,
    clock: u64,
    sent: u64,
}

struct Random(u64);

struct Field {
    name: String,
    role: usize,
    /// The bytes of a binary number, or half the digits of an id.
    size: usize,
    /// The most by which a reading moves.
    step: usize,
    value: u64,
}

impl Random {
    fn word(&mut self) -> u64 {
        self.0 = noise(self.0, 1).sum::<u64>().wrapping_add(self.0) >> 1;
        self.0
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.word() >> 8) as usize % bound
    }
}

fn word(choice: u64) -> String {
    let word = WORDS.split(' ').cycle().nth(choice as usize % 64).unwrap();
    match choice / 64 % 8 {
        0 => word.to_uppercase(),
        1 => word[..1].to_uppercase() + &word[1..],
        _ => word.into(),
    }
}

impl Protocol {
    pub(crate) fn new(seed: u64, is_text: bool) -> Self {
        let mut random = Random(seed + 1);
        let styles = [
            ["\"", "\":", ","],
            ["\"", "\":\"", "\","],
            ["", "=", " "],
            ["", " ", " "],
            ["", ": ", ", "],
            ["[", "] ", "."],
            ["/", "_", "-"],
            ["(", ",", ")"],
        ];
        let (punctuation, mut kinds) = (styles[random.below(styles.len())], Vec::new());
        for _ in 0..=random.below(12) {
            let fields = (0..3 + random.below(14)).map(|_| Field {
                name: word(random.word()),
                role: random.below(12),
                size: [1, 2, 2, 4, 4, 4, 8][random.below(7)],
                step: 1 << random.below(18).saturating_sub(4),
                value: random.word() >> (30 + random.below(33)),
            });
            kinds.push(fields.collect());
        }
        Self { clock: random.word() >> 24, random, is_text, punctuation, kinds, sent: 0 }
    }

    /// A kind's number, and a message of that kind.
    pub(crate) fn next_message(&mut self) -> (usize, Vec<u8>) {
        let Self { random, is_text, punctuation: [open, between, close], kinds, clock, sent } =
            self;
        let (kind, mut message) = (random.below(kinds.len()) >> random.below(2), Vec::new());
        (*clock, *sent) = (*clock + random.below(40) as u64, *sent + 1);
        for field in &mut kinds[kind] {
            let Field { ref name, role, size, step, ref mut value } = *field;
            *value = match role {
                0 => *clock,
                1 => *sent,
                2..5 => (*value + random.below(2 * step + 1) as u64).abs_diff(step as u64),
                5 if random.below(3) == 0 => random.word() >> (64 - 8 * size.min(4)),
                6 | 7 if random.below(6) == 0 => random.word() % 512,
                8 if random.below(3) == 0 => random.word(),
                9 => 0,
                _ => *value,
            };
            let text = match role {
                _ if !*is_text => None,
                2 => Some(format!("{}.{:03}", *value / 1000, *value % 1000)),
                6 => Some(word(*value)),
                7 => Some((0..=*value % 5).map(|at| word(*value + 7 * at) + " ").collect()),
                8 => Some(format!("{value:016x}")[16 - 2 * size..].into()),
                _ => Some(format!("{value}")),
            };
            match text {
                Some(text) => message.extend(format!("{open}{name}{between}{text}{close}").bytes()),
                None if role == 2 => message.extend((*value as f32 / 1000.0).to_le_bytes()),
                None if role == 6 && size > 2 => message.extend(word(*value).bytes()),
                None => message.extend(&value.to_le_bytes()[..size]),
            }
        }
        match is_text {
            true => message.extend(["\n", "}\n", "\r\n"][kinds.len() % 3].bytes()),
            false => message.extend(&random.word().to_le_bytes()[..2 * (kinds.len() % 2)]),
        }
        (kind, message)
    }
}
