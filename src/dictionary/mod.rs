//! Dictionaries. One is stored as a short stream of samples, and stands for the state that decoding
//! this stream leaves behind. So it can hold no state that a stream could not reach.

mod cover;
mod file;
mod pool;
mod train;

#[cfg(not(target_has_atomic = "ptr"))]
use alloc::rc::Rc as Shared;
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc as Shared;
use alloc::vec::Vec;
use core::fmt;

use crate::codec::PreparedDictionary;

/// What both ends know before a stream begins, so that short streams start warm.
///
/// A dictionary **holds pieces of its samples**, which anyone who has it can read. Clones share it,
/// and one serves any number of links and threads.
///
/// ```
/// use huffpipe::{Dictionary, Limits, Options};
/// use huffpipe::raw::{Decoder, Status};
///
/// let reading = |n: u32| format!(r#"{{"sensor":"boiler room","celsius":{},"ok":true}}"#, 40 + n % 9);
/// let trained = Dictionary::train((0..100).map(reading), &Options::messages())?;
///
/// let dictionary = Dictionary::from_bytes(&trained.to_bytes())?;
/// let options = Options::messages().dictionary(dictionary.clone());
/// let stream = huffpipe::compress(reading(7).as_bytes(), &options)?;
/// assert!(stream.len() < reading(7).len());
///
/// let mut decoder = Decoder::with_limits(Limits::default().dictionary(dictionary));
/// assert_eq!(decoder.push(&stream), stream.len());
/// while decoder.decode()? == Status::Decoded && decoder.output().is_empty() {}
/// assert_eq!(decoder.output(), reading(7).as_bytes());
/// # Ok::<(), huffpipe::Error>(())
/// ```
#[derive(Clone)]
pub struct Dictionary(Shared<Loaded>);

struct Loaded {
    bytes: Vec<u8>,
    id: u32,
    prepared: PreparedDictionary,
}

impl Dictionary {
    /// The dictionary as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.bytes.clone()
    }

    /// The number by which streams name it: the checksum of its file.
    pub fn id(&self) -> u32 {
        self.0.id
    }

    pub(crate) fn prepared(&self) -> &PreparedDictionary {
        &self.0.prepared
    }
}

impl PartialEq for Dictionary {
    fn eq(&self, other: &Self) -> bool {
        self.0.bytes == other.0.bytes
    }
}

impl Eq for Dictionary {}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary")
            .field("id", &format_args!("{:08x}", self.id()))
            .finish_non_exhaustive()
    }
}
