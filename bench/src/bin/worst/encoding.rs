//! Messages that keep the search of `template` busy: they have short matches everywhere, and no
//! lasting likeness to any earlier message.

use huffpipe::Options;
use huffpipe::message::Encoder;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing;

use crate::ATTEMPTS;

/// The most time that the preset for messages may take, as a multiple of that for links. The aim is 4,
/// and the slowest cases are about there, so this leaves room for a noisy machine.
const MAX_SLOWDOWN: f64 = 6.0;
const CONTENT: usize = 256 << 10;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (self.0 >> 33) % bound
    }
}

/// A name, the fields in each message, and what makes a field.
type Case = (&'static str, usize, fn(&mut Random) -> Vec<u8>);

const CASES: [Case; 8] = [
    ("CSV of few values", 300, |random| {
        ["0.0,", "1.0,", "0.5,", "0,", ","][random.below(5) as usize].into()
    }),
    ("CSV of signed digits", 300, |random| format!("{},", random.below(7) as i64 - 3).into()),
    ("CSV of flags", 500, |random| if random.below(10) == 0 { "1," } else { "0," }.into()),
    ("CSV of decimals", 12, |random| {
        format!("{:.4},", random.below(1_000_000) as f64 / 1e4 - 50.0).into()
    }),
    ("two letters", 300, |random| vec![b'a' + random.below(2) as u8]),
    ("shuffled words", 100, |random| {
        random.below(200).wrapping_mul(0x9E37_79B9_7F4A_7C15).to_be_bytes()[..5].into()
    }),
    ("sparse bytes", 1000, |random| vec![random.below(256) as u8 * u8::from(random.below(5) == 0)]),
    ("tiny noise", 2, |random| vec![random.below(256) as u8]),
];

/// Runs the cases whose names contain `wanted`, and adds those that are too slow to `faults`.
pub fn race(wanted: &str, faults: &mut Vec<(&'static str, &'static str)>) -> Table {
    let mut table =
        Table::new("Slowest messages", &["case", "messages MB/s", "link MB/s", "slower"]);
    for (name, fields, field) in CASES.into_iter().filter(|case| case.0.contains(wanted)) {
        let (mut random, mut messages, mut len) = (Random(1), Vec::new(), 0);
        while len < CONTENT {
            let message: Vec<u8> = (0..fields).flat_map(|_| field(&mut random)).collect();
            len += message.len();
            messages.push(message);
        }
        let (mut seconds, is_slow) = (time(&messages), |it: &[f64]| it[0] > MAX_SLOWDOWN * it[1]);
        for _ in 1..ATTEMPTS {
            if is_slow(&seconds) {
                seconds = time(&messages);
            }
        }
        faults.extend(is_slow(&seconds).then_some((name, "too slow to encode")));
        let speed = |index: usize| format!("{:.1}", len as f64 / seconds[index] / 1e6);
        table.row([name.to_owned(), speed(0), speed(1), format!("{:.2}", seconds[0] / seconds[1])]);
    }
    table
}

/// The seconds that the presets for messages and for links take.
fn time(messages: &[Vec<u8>]) -> Vec<f64> {
    let (presets, mut wire) = ([Options::messages(), Options::link()], Vec::new());
    timing::race(presets.len(), |index| {
        let mut encoder = Encoder::with_options(presets[index].clone());
        for message in messages {
            wire.clear();
            encoder.encode(message, &mut wire).expect("valid options");
        }
    })
}
