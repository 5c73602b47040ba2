//! "Model 3: `runs`"

use std::iter::repeat_n;

use super::{Content, Result, Source, take_count};

pub fn decode(source: &mut dyn Source, x: &mut Content) -> Result<()> {
    // The byte before, unless a count followed it.
    let mut before = None;
    while !x.is_full() {
        let byte = source.symbol(0)?;
        x.push(byte);
        if before == Some(byte) {
            let count = take_count(source, if byte == 0 { 1 } else { 2 }, x.missing())?;
            x.extend(repeat_n(byte, count));
            before = None;
        } else {
            before = Some(byte);
        }
    }
    Ok(())
}
