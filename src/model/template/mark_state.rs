//! What a mark knows of its byte, and how each copy changes that. The rules are written plainly, and
//! turned into tables when the crate is compiled.

/// The heat of a byte that has just stopped changing. Each copy takes 1 away, and the mark goes at 0.
const RESTED: u8 = 8;
/// From this heat on, a byte takes a symbol: that is cheaper than a new sequence for each miss.
const HOT: u8 = RESTED + 4;
const RESTLESS: u8 = RESTED + 9;
const HOTTEST: u8 = RESTED + 12;
/// What a miss adds to the heat. It takes two in a short time to make a byte hot.
const WARMING: u8 = 3;
/// The heat of a mark that has just taken another guess.
const CONVERTED: u8 = RESTED + 5;
/// The size class of changes that look like noise.
const LARGE: u8 = 3;
/// In text, the size class of hexadecimal digits.
const HEX: u8 = 4;
const SIZE_BITS: u32 = 3;

/// A heat, and below it the size class of the byte's changes. With no heat there is no mark.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct MarkState(pub(super) u8);

/// What became of a marked byte in a copy.
#[derive(Clone, Copy)]
pub(super) struct Outcome(u8);

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// A difference modulo 256, from the source.
    Binary,
    /// The same, from another guess.
    GuessedBinary,
    /// Over a digit.
    Digit,
    /// Over what is no letter or digit, after a number.
    AfterNumber,
    Character,
}

const RULES: [Rule; 5] =
    [Rule::Binary, Rule::GuessedBinary, Rule::Digit, Rule::AfterNumber, Rule::Character];

/// A table of `$value` for each `$index` below `$len`.
macro_rules! table {
    ($index:ident < $len:expr => $value:expr, $blank:expr) => {{
        let (mut table, mut $index) = ([$blank; $len], 0);
        while $index < $len {
            table[$index] = $value;
            $index += 1;
        }
        table
    }};
}

impl Outcome {
    /// The guess was right, and so was the source.
    const SAME: u8 = 0;
    /// Only the guess was right.
    const GUESSED: u8 = 1;
    /// This plus a size class is a miss in a binary block.
    const BINARY_MISS: u8 = 2;
    const NEAR_DIGIT: u8 = Self::BINARY_MISS;
    const OTHER_TEXT: u8 = 6;
    const HEX_DIGIT: u8 = 7;
    const COUNT: usize = 8;

    /// Of a byte that took `symbol`. `has_moved` says that it differs from its source.
    #[inline(always)]
    pub(super) fn of(rule: Rule, symbol: u8, has_moved: bool) -> Self {
        static MISSES: [[u8; 256]; RULES.len()] = table!(rule < RULES.len() => {
            table!(symbol < 256 => Outcome::plain(RULES[rule], symbol as u8), 0)
        }, [0; 256]);
        Self(MISSES[rule as usize][usize::from(symbol)].max(has_moved.into()))
    }

    /// Of the byte after a number that has changed its length.
    pub(super) const OF_RESIZING: Self = Self(Self::OTHER_TEXT);

    const fn plain(rule: Rule, symbol: u8) -> u8 {
        match (rule, symbol) {
            (_, 0) => Self::SAME,
            (Rule::Binary | Rule::GuessedBinary, _) => Self::BINARY_MISS + size_of(symbol),
            (Rule::Digit, 1 | 2) => Self::NEAR_DIGIT,
            (Rule::Digit, b'a'..=b'f' | b'A'..=b'F') | (Rule::Character, b'0'..=b'9') => {
                Self::HEX_DIGIT
            }
            _ => Self::OTHER_TEXT,
        }
    }
}

impl MarkState {
    /// Of a digit that has made a number longer.
    pub(super) const INSERTED: Self = Self::new(HOTTEST, LARGE);

    const fn new(heat: u8, size: u8) -> Self {
        Self(if heat == 0 { 0 } else { heat << SIZE_BITS | size })
    }

    const fn heat(self) -> u8 {
        self.0 >> SIZE_BITS
    }

    const fn size(self) -> u8 {
        self.0 % (1 << SIZE_BITS)
    }

    #[inline(always)]
    pub(super) fn is_hot(self) -> bool {
        self.0 >= HOT << SIZE_BITS
    }

    /// Whether the byte has not changed for so long that recall has no use for it.
    #[inline(always)]
    pub(super) fn is_resting(self) -> bool {
        self.0 < RESTED << SIZE_BITS
    }

    #[inline(always)]
    pub(super) fn after(self, outcome: Outcome) -> Self {
        static NEXT: [[u8; 256]; Outcome::COUNT] = table!(outcome < Outcome::COUNT => {
            table!(state < 256 => MarkState(state as u8).plain_after(outcome as u8).0, 0)
        }, [0; 256]);
        Self(NEXT[usize::from(outcome.0) % Outcome::COUNT][usize::from(self.0)])
    }

    /// After a byte that took no symbol. `has_moved` says that it differs from its source.
    #[inline(always)]
    pub(super) fn after_hit(self, has_moved: bool) -> Self {
        self.after(Outcome(if has_moved { Outcome::GUESSED } else { Outcome::SAME }))
    }

    /// What it becomes when its mark takes another guess.
    pub(super) fn converted(self) -> Self {
        Self::new(self.heat().min(CONVERTED), if self.size() == HEX { HEX } else { 0 })
    }

    /// The context of its symbol, among those for edits.
    #[inline(always)]
    pub(super) fn context(self, rule: Rule, follows_change: bool) -> usize {
        static CONTEXTS: [[u8; 512]; RULES.len()] = table!(rule < RULES.len() => {
            table!(at < 512 => MarkState((at / 2) as u8).plain_context(RULES[rule], at as u8 % 2), 0)
        }, [0; 512]);
        CONTEXTS[rule as usize][2 * usize::from(self.0) + usize::from(follows_change)].into()
    }

    const fn plain_after(self, outcome: u8) -> Self {
        let (heat, size) = (self.heat(), self.size());
        let size = match outcome {
            Outcome::SAME => return Self::new(heat.saturating_sub(1), size),
            Outcome::GUESSED => return Self::new(max(heat.saturating_sub(1), RESTED), size),
            Outcome::HEX_DIGIT => HEX,
            _ if size == HEX => HEX,
            Outcome::OTHER_TEXT => min(size + 1, LARGE),
            miss => max(miss - Outcome::BINARY_MISS, size.saturating_sub(1)),
        };
        Self::new(min(max(heat, RESTED) + WARMING, HOTTEST), size)
    }

    const fn plain_context(self, rule: Rule, changed: u8) -> u8 {
        let (is_hot, restless) = (self.heat() >= HOT, (self.heat() >= RESTLESS) as u8);
        let (size, class) = (self.size(), min(self.size(), 2));
        match rule {
            Rule::Binary | Rule::GuessedBinary | Rule::Digit if !is_hot => changed,
            Rule::Binary | Rule::GuessedBinary if size >= LARGE => 2,
            Rule::GuessedBinary => 3 + restless,
            Rule::Binary => 5 + 4 * class + 2 * restless + changed,
            Rule::Digit if size == HEX => 2,
            Rule::Digit if changed == 1 => 3 + class / 2,
            Rule::Digit => 5 + 2 * class + restless,
            Rule::AfterNumber => 11 + is_hot as u8,
            Rule::Character if !is_hot => 13 + changed,
            Rule::Character if size == HEX => 17,
            Rule::Character => 15 + changed,
        }
    }
}

/// The size class of a difference modulo 256.
pub(super) const fn size_of(difference: u8) -> u8 {
    let magnitude = (difference as i8).unsigned_abs();
    (magnitude > 2) as u8 + (magnitude > 10) as u8 + (magnitude > 44) as u8
}

const fn min(a: u8, b: u8) -> u8 {
    if a < b { a } else { b }
}

const fn max(a: u8, b: u8) -> u8 {
    if a > b { a } else { b }
}
