//! What each level does with a long block.
//!
//! | Level | Finder | Parse |
//! | --- | --- | --- |
//! | 1, 2 | one or two tables with a slot for each hash | `fast` |
//! | 3 to 6 | `rows` | `lazy` |
//! | 7 to 9 | `rows`, for up to four lengths of hash | `priced` |

use super::{fast, lazy, priced, rows};

/// The window that the sizes in [`row_shapes`] are for.
const USUAL_WINDOW: usize = 1 << 20;

pub(super) enum Strategy {
    Fast(fast::Shape),
    Lazy(lazy::Effort),
    Priced(priced::Effort),
}

pub(super) fn strategy(level: u8, window: usize) -> Strategy {
    match level {
        ..=1 => Strategy::Fast(fast::Shape { short: window / 8, long: None }),
        2 => Strategy::Fast(fast::Shape { short: window / 16, long: Some(window / 8) }),
        3 => Strategy::Lazy(lazy::Effort { rounds: 1 }),
        4..=6 => Strategy::Lazy(lazy::Effort { rounds: 4 }),
        7 => Strategy::Priced(priced::Effort { shortened: 8 }),
        8 => Strategy::Priced(priced::Effort { shortened: 16 }),
        _ => Strategy::Priced(priced::Effort { shortened: 32 }),
    }
}

/// The tables of a level from 3 up.
pub(super) fn row_shapes(level: u8, window: usize) -> impl Iterator<Item = rows::Shape> {
    // The bytes hashed, the rows for each hash, and the logarithm of the entries.
    let tables: &[(usize, usize, u32)] = match level {
        ..=3 => &[(5, 1, 17)],
        4 => &[(5, 1, 18)],
        5 => &[(5, 2, 19)],
        6 | 7 => &[(5, 2, 20)],
        8 => &[(4, 1, 16), (6, 2, 20)],
        _ => &[(3, 1, 15), (4, 1, 17), (6, 2, 20), (12, 2, 20)],
    };
    tables.iter().enumerate().map(move |(index, &(hashed, depth, entries_log))| {
        // A row forgets the oldest first, so it takes this many entries to keep a few of those at the
        // window's end. Only long matches pay from that far, so only the last table needs them.
        let least = if index + 1 == tables.len() && window > USUAL_WINDOW { window / 2 } else { 0 };
        rows::Shape {
            hashed,
            is_deep: depth == 2,
            max_entries: window.min(1 << entries_log).max(least),
        }
    })
}
