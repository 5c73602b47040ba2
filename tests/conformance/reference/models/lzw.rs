//! "Model 4: `lzw`"

use super::{Content, Error, Result, Source, require};

const RESET: usize = 256;
const FIRST_ENTRY: usize = 257;
const MOST_ENTRIES: usize = 65_279;

#[derive(Clone, Default)]
pub struct Dictionary {
    entries: Vec<Vec<u8>>,
}

impl Dictionary {
    pub fn decode(&mut self, source: &mut dyn Source, x: &mut Content) -> Result<()> {
        let mut previous: Option<Vec<u8>> = None;
        while !x.is_full() {
            let mut code = take_code(source)?;
            if code == RESET {
                self.entries.clear();
                previous = None;
                code = take_code(source)?;
            }

            if let Some(mut entry) = previous
                && self.entries.len() < MOST_ENTRIES
            {
                let is_new_entry = code == FIRST_ENTRY + self.entries.len();
                entry.push(if is_new_entry { entry[0] } else { self.string(code)?[0] });
                self.entries.push(entry);
            }

            let string = self.string(code)?;
            require(string.len() <= x.missing(), Error::Overrun)?;
            x.extend(string.iter().copied());
            previous = Some(string);
        }
        Ok(())
    }

    fn string(&self, code: usize) -> Result<Vec<u8>> {
        match code {
            ..RESET => Ok(vec![code as u8]),
            RESET => Err(Error::Symbol),
            _ => self.entries.get(code - FIRST_ENTRY).cloned().ok_or(Error::Symbol),
        }
    }
}

fn take_code(source: &mut dyn Source) -> Result<usize> {
    let h = usize::from(source.symbol(0)?);
    let l = if h == 0 { source.symbol(1)?.into() } else { source.raw_bits(8)? as usize };
    Ok(256 * h + l)
}
