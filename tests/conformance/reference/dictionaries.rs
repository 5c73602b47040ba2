//! "Dictionaries": the file, and the state that its stream leaves.

use super::blocks::Segment;
use super::streams::read_one;
use super::terms::{Bytes, crc32};
use super::{Error, Outcome, Result, Settings, require};

pub struct Dictionary {
    pub id: u32,
    /// Its stream's last segment.
    pub state: Segment,
}

impl Dictionary {
    /// "The file"
    pub fn load(file: &[u8]) -> Result<Self> {
        require(file.len() <= 1 << 20, Error::BadDictionary)?;
        let mut input = Bytes::new(file, Error::BadDictionary);
        require(input.take(5)? == [0xF8, 0x48, 0x46, 0x44, 0x01], Error::BadDictionary)?;
        let length = input.integer(4)? as usize;
        let mut stream = Bytes::new(input.take(length)?, Error::Truncated);
        let id = crc32(input.since(file));
        require(input.integer(4)? == id.into() && input.rest.is_empty(), Error::BadDictionary)?;

        let settings =
            Settings { skip_checksums: false, max_output: 4 << 20, max_window: 256 << 10 };
        let state = read_one(&mut stream, settings, &[], &mut Outcome::default());
        let state = state.ok().filter(|_| stream.rest.is_empty()).ok_or(Error::BadDictionary)?;
        Ok(Self { id, state })
    }
}
