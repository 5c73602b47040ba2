//! Copying a match.

use crate::Damage;

/// Copies `len` bytes to `at` from `offset` bytes earlier, as if one byte at a time.
pub(super) fn copy_match(
    data: &mut [u8],
    at: usize,
    offset: usize,
    len: usize,
) -> Result<(), Damage> {
    let from = at.checked_sub(offset).filter(|_| offset > 0).ok_or(Damage::MatchOffset)?;
    if len > data.len() - at {
        return Err(Damage::Overrun);
    }
    // An overlapping match repeats a period, so all that has been copied can be copied again.
    let mut done = 0;
    while done < len {
        let count = (offset + done).min(len - done);
        data.copy_within(from..from + count, at + done);
        done += count;
    }
    Ok(())
}
