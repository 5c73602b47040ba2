//! Codes each block against the same state, a dictionary's or an empty one, and leaves that as it was.
//!
//! The model is always `template`, and the coder has [`FrozenCodes`]. A block may follow one earlier
//! block, its [`Reference`], so the model sees the history, the reference and the block in a row.

use alloc::vec::Vec;

use super::{Coding, PreparedDictionary};
use crate::Damage;
use crate::coder::{CoderId, FrozenCodes};
pub(crate) use crate::model::template::frozen::Reference;
use crate::model::template::{Style, frozen};
use crate::model::{Content, Room, Spec};
use crate::symbols::{Sink, Source};

/// The most content in a block.
pub(crate) const BLOCK_LIMIT: usize = 16 << 10;
/// How much of a dictionary's history is kept.
const WINDOW: usize = 32 << 10;
const FIRST_ROOM: usize = 512;

/// What a block follows, if anything, and whether it is coded as text.
pub(crate) type Basis<'a> = (Option<&'a Reference>, bool);

/// The codes that a dictionary has for `template`, if any.
pub(crate) fn codes_of(dictionary: &PreparedDictionary) -> Option<FrozenCodes> {
    let coding = Coding { spec: Spec::Template(Style::default()), coder: CoderId::Periodic };
    FrozenCodes::of_memory(&dictionary.memory, coding.contexts())
}

struct Data {
    /// The history, and then the last reference and block.
    bytes: Vec<u8>,
    history: usize,
    /// The position of the history's first byte in the dictionary's content.
    origin: u64,
}

impl Data {
    fn new(dictionary: &PreparedDictionary) -> Self {
        let PreparedDictionary { history, position, .. } = dictionary;
        let bytes = history[history.len().saturating_sub(WINDOW)..].to_vec();
        Self { history: bytes.len(), origin: position - bytes.len() as u64, bytes }
    }

    /// Puts `reference` after the history, and gives room for `len` bytes after that.
    fn open(&mut self, reference: Option<&Reference>, len: usize) -> Room<'_> {
        let reference = reference.map_or(&[][..], |reference| &reference.bytes);
        let start = self.history + reference.len();
        if let Some(more @ 1..) = (start + len).checked_sub(self.bytes.len()) {
            self.bytes.reserve_exact(more.next_multiple_of(FIRST_ROOM));
            self.bytes.resize(self.bytes.capacity(), 0);
        }
        self.bytes[self.history..start].copy_from_slice(reference);
        Room { data: &mut self.bytes[..start + len], start, origin: self.origin }
    }
}

pub(crate) struct FrozenEncoder {
    data: Data,
    model: frozen::FrozenEncoder,
}

impl FrozenEncoder {
    pub(crate) fn new(dictionary: Option<&PreparedDictionary>) -> Self {
        let empty = PreparedDictionary::default();
        let dictionary = dictionary.unwrap_or(&empty);
        let data = Data::new(dictionary);
        let history = Content { data: &data.bytes, start: data.history, origin: data.origin };
        Self { model: frozen::FrozenEncoder::new(&dictionary.decoders.template, history), data }
    }

    /// Pushes the symbols of a block of 1 to [`BLOCK_LIMIT`] bytes.
    pub(crate) fn encode(&mut self, basis: Basis<'_>, block: &[u8], sink: &mut impl Sink) {
        let Room { data, start, origin } = self.data.open(basis.0, block.len());
        data[start..].copy_from_slice(block);
        self.model.encode(basis, Content { data, start, origin }, sink);
    }

    /// The `block` that was just encoded, for others to follow.
    pub(crate) fn last_block(&self, block: &[u8], is_text: bool) -> Reference {
        self.model.last_block(block, is_text)
    }
}

pub(crate) struct FrozenDecoder {
    data: Data,
    model: frozen::FrozenDecoder,
    /// A block does not state its length, so this grows whenever one does not fit.
    room: usize,
}

impl FrozenDecoder {
    pub(crate) fn new(dictionary: Option<&PreparedDictionary>) -> Self {
        let empty = PreparedDictionary::default();
        let dictionary = dictionary.unwrap_or(&empty);
        let model = frozen::FrozenDecoder::new(&dictionary.decoders.template, dictionary.position);
        Self { data: Data::new(dictionary), model, room: FIRST_ROOM }
    }

    /// Appends the block that `payload` stands for to `out`.
    pub(crate) fn decode(
        &mut self,
        basis: Basis<'_>,
        (codes, payload): (&FrozenCodes, &[u8]),
        out: &mut Vec<u8>,
    ) -> Result<(), Damage> {
        loop {
            let (room, mut source) = (self.data.open(basis.0, self.room), codes.reader(payload));
            let start = room.start;
            match self.model.decode(basis, &mut source, room) {
                Err(Damage::Overrun) if self.room < BLOCK_LIMIT => self.room *= 2,
                result => {
                    let len = result.and_then(|len| source.finish().map(|()| len))?;
                    out.extend_from_slice(&self.data.bytes[start..start + len]);
                    return Ok(());
                }
            }
        }
    }

    /// The `block` that was just decoded, for others to follow.
    pub(crate) fn last_block(&self, block: &[u8], is_text: bool) -> Reference {
        self.model.last_block(block, is_text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::content;
    use crate::{Dictionary, Options};

    #[test]
    fn a_block_leaves_both_states_as_they_were() {
        let text = content::rows(60_000);
        let lines: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
        let (samples, blocks) = lines.split_at(lines.len() - 40);
        let trained = Dictionary::train(samples, &Options::messages()).unwrap();
        let dictionary = trained.prepared();
        let codes = codes_of(dictionary).unwrap().for_writing();
        let encode = |encoder: &mut FrozenEncoder, basis: Basis<'_>, block: &[u8]| {
            let mut payload = Vec::new();
            codes.write(&mut payload, |sink| encoder.encode(basis, block, sink));
            payload
        };

        let (mut encoder, mut decoder) =
            (FrozenEncoder::new(Some(dictionary)), FrozenDecoder::new(Some(dictionary)));
        let (mut sent, mut received) = (None, None);
        for (count, &block) in
            blocks.iter().chain([&&text[..BLOCK_LIMIT]]).chain(blocks).enumerate()
        {
            let (basis, mut decoded) = ((sent.as_ref(), true), Vec::new());
            let payload = encode(&mut encoder, basis, block);
            assert_eq!(payload, encode(&mut FrozenEncoder::new(Some(dictionary)), basis, block));
            let (basis, cut) = ((received.as_ref(), true), &payload[..payload.len() / 2]);
            _ = decoder.decode(basis, (&codes, cut), &mut Vec::new());
            decoder.decode(basis, (&codes, &payload), &mut decoded).unwrap();
            assert_eq!(decoded, block);
            if count % 4 == 0 {
                sent = Some(encoder.last_block(block, true));
                received = Some(decoder.last_block(block, true));
            }
        }
    }
}
