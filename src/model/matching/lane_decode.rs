//! Decodes sequences from whole lanes: the fast way to do what `decode` does.

use super::{Decoder, Syntax};
use crate::Damage;
use crate::symbols::LaneSource;

impl Decoder {
    pub(crate) fn decode_lanes(
        &mut self,
        source: &mut LaneSource<'_>,
        data: &mut [u8],
        start: usize,
    ) -> Result<usize, Damage> {
        self.decode(Syntax::Bulk, source, data, start)
    }
}
