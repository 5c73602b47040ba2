//! Turns codes back into strings.

use alloc::vec::Vec;

use super::{FIRST_ENTRY, MAX_ENTRIES, RESET, get_code};
use crate::Damage;
use crate::model::State;
use crate::symbols::Source;

#[derive(Clone, Default)]
pub(crate) struct Decoder {
    entries: Vec<Entry>,
}

/// The string of an earlier code, and one more byte.
#[derive(Clone, Copy)]
struct Entry {
    prefix: u16,
    /// An entry is at most a byte longer than the longest before it, so this cannot overflow.
    len: u16,
    first: u8,
    last: u8,
}

impl State for Decoder {
    fn restart(&mut self) {
        self.entries.clear();
    }
}

impl Decoder {
    pub(super) fn decode(
        &mut self,
        source: &mut impl Source,
        mut block: &mut [u8],
    ) -> Result<(), Damage> {
        // The entry that the code before began, and whose last byte the next one gives.
        let mut begun: Option<Entry> = None;
        while !block.is_empty() {
            let mut code = get_code(source);
            if code == RESET {
                self.entries.clear();
                (begun, code) = (None, get_code(source));
            }
            if let Some(entry) = begun.filter(|_| self.entries.len() < MAX_ENTRIES) {
                // A code that is not there yet can only be this very entry.
                let last = self.entry(code).unwrap_or(entry).first;
                self.entries.push(Entry { last, ..entry });
            }
            let entry = self.entry(code).ok_or(Damage::Symbol)?;
            self.write_string(
                entry,
                block.split_off_mut(..entry.len.into()).ok_or(Damage::Overrun)?,
            );
            begun = Some(Entry { prefix: code, len: entry.len + 1, ..entry });
        }
        Ok(())
    }

    #[inline(always)]
    fn entry(&self, code: u16) -> Option<Entry> {
        match u8::try_from(code) {
            Ok(byte) => Some(Entry { prefix: 0, len: 1, first: byte, last: byte }),
            Err(_) => self.entries.get(usize::from(code).wrapping_sub(FIRST_ENTRY)).copied(),
        }
    }

    /// Writes the string of `entry`, from its end.
    #[inline(always)]
    fn write_string(&self, mut entry: Entry, out: &mut [u8]) {
        out[0] = entry.first;
        for slot in out[1..].iter_mut().rev() {
            *slot = entry.last;
            entry = self.entry(entry.prefix).unwrap_or(entry);
        }
    }
}
