//! Sums up the messages of one kind, so that a lasting fault does not flood the log.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The first sum comes soon, to show that a fault is no single one. Later ones come seldom.
const FIRST_PERIOD: Duration = Duration::from_secs(5);
const LATER_PERIOD: Duration = Duration::from_secs(60);
/// A peer can bring about any number of kinds. Those beyond this many count as one.
const MAX_KINDS: usize = 64;

/// The kinds that have come up in their current period.
#[derive(Debug, Default)]
pub struct Repeats(BTreeMap<String, Period>);

#[derive(Debug)]
struct Period {
    start: Instant,
    length: Duration,
    count: u64,
    latest: String,
}

impl Repeats {
    /// Gives `message` back if it is the first of its `kind` for a while. Numbers, such as offsets, do
    /// not tell kinds apart.
    pub fn note(&mut self, kind: &str, message: String, now: Instant) -> Option<String> {
        let mut kind = kind.replace(|c: char| c.is_ascii_digit(), "");
        if self.0.len() >= MAX_KINDS && !self.0.contains_key(&kind) {
            kind.clear();
        }
        if let Some(period) = self.0.get_mut(&kind) {
            (period.count, period.latest) = (period.count + 1, message);
            return None;
        }
        self.0.insert(kind, Period::new(now, FIRST_PERIOD));
        Some(message)
    }

    /// The sums of the periods that are over, or of all if this `is_last`.
    pub fn sums(&mut self, now: Instant, is_last: bool) -> Vec<String> {
        let mut sums = Vec::new();
        self.0.retain(|_, period| {
            if !is_last && now < period.start + period.length {
                return true;
            }
            let Period { start, count, latest, .. } =
                std::mem::replace(period, Period::new(now, LATER_PERIOD));
            let seconds = (now - start).as_secs().max(1);
            sums.extend(
                (count > 0).then(|| format!("{count} more in {seconds}s, the last: {latest}")),
            );
            count > 0
        });
        sums
    }
}

impl Period {
    fn new(start: Instant, length: Duration) -> Self {
        Self { start, length, count: 0, latest: String::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lasting_fault_is_summed_and_a_new_one_is_told_at_once() {
        let (mut repeats, start) = (Repeats::default(), Instant::now());
        let mut lines = Vec::new();
        for second in 0..=200 {
            let now = start + Duration::from_secs(second);
            if second < 70 || second == 200 {
                lines.extend(repeats.note(&format!("cut at {second}"), second.to_string(), now));
            }
            lines.extend(
                (second == 3).then(|| repeats.note("other", "other".into(), now)).flatten(),
            );
            lines.extend(repeats.sums(now, false));
        }
        let sums = [
            "5 more in 5s, the last: 5",
            "60 more in 60s, the last: 65",
            "4 more in 60s, the last: 69",
        ];
        assert_eq!(lines, [&["0", "other"], &sums[..], &["200"]].concat());
    }

    #[test]
    fn endless_kinds_take_bounded_room_and_are_all_counted() {
        let (mut repeats, now) = (Repeats::default(), Instant::now());
        let told = (1..=1000).filter_map(|len| repeats.note(&"x".repeat(len), "x".into(), now));
        assert_eq!(told.count(), MAX_KINDS + 1);
        assert_eq!(repeats.sums(now, true), ["935 more in 1s, the last: x"]);
    }
}
