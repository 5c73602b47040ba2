//! The fields of a row, and the bytes that state them at the front of a payload.

use alloc::vec::Vec;
use core::fmt;

use super::{NOISE_CONTEXT, PLANE_CONTEXTS};
use crate::Damage;
use crate::bits::{put_varint, take_varint};

pub(super) const MAX_ROW: usize = 256;
pub(super) const SIZES: [u8; 5] = [1, 2, 3, 4, 8];
pub(super) const MAX_SIZE: usize = 8;
pub(super) const MAX_ORDER: usize = 3;

// The bits of a field's first byte.
const SIZE_MASK: u8 = 0x07;
const BIG_ENDIAN: u8 = 0x08;
const ORDER_SHIFT: u32 = 4;
const HAS_FACTOR: u8 = 0x40;
const HAS_CONTEXTS: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Field {
    /// The bytes of the row before it.
    pub(super) offset: u8,
    pub(super) size: u8,
    pub(super) is_big_endian: bool,
    /// How many times differences are taken.
    pub(super) order: u8,
    pub(super) factor: u64,
    /// One for each plane, lowest first, and then zeros.
    pub(super) contexts: [u8; MAX_SIZE],
}

impl Field {
    /// A number that is coded as it is.
    pub(super) fn plain(size: u8, is_big_endian: bool) -> Self {
        Self { offset: 0, size, is_big_endian, order: 0, factor: 1, contexts: [0; MAX_SIZE] }
    }

    pub(super) fn len(&self) -> usize {
        self.size.into()
    }

    /// The raw bits that say how many of its planes a block has.
    pub(super) fn width_bits(&self) -> u32 {
        self.size.ilog2() + 1
    }

    /// Which of its bytes is the one of this `significance`.
    pub(super) fn byte_of(&self, significance: usize) -> usize {
        if self.is_big_endian { self.len() - 1 - significance } else { significance }
    }

    /// The contexts that it has unless others are stated: those of its bytes' places in the row.
    fn usual_contexts(&self) -> [u8; MAX_SIZE] {
        let context = |plane| ((usize::from(self.offset) + plane) % PLANE_CONTEXTS) as u8;
        core::array::from_fn(|plane| if plane < self.len() { context(plane) } else { 0 })
    }

    /// Gives its lowest `count` planes the context for noise, and the others their usual ones.
    pub(super) fn pool_noise(&mut self, count: u8) {
        self.contexts = self.usual_contexts();
        self.contexts[..count.into()].fill(NOISE_CONTEXT as u8);
    }

    fn write(&self, out: &mut Vec<u8>) {
        let (has_factor, has_contexts) = (self.factor != 1, self.contexts != self.usual_contexts());
        let flags = (BIG_ENDIAN * u8::from(self.is_big_endian))
            | (HAS_FACTOR * u8::from(has_factor))
            | (HAS_CONTEXTS * u8::from(has_contexts));
        out.push(flags | self.order << ORDER_SHIFT | (self.size - 1));
        if has_factor {
            put_varint(out, self.factor);
        }
        if has_contexts {
            out.extend_from_slice(&self.contexts[..self.len()]);
        }
    }

    fn read(bytes: &mut &[u8], offset: u8) -> Result<Self, Damage> {
        let first = take_byte(bytes)?;
        let (size, order) = ((first & SIZE_MASK) + 1, first >> ORDER_SHIFT & MAX_ORDER as u8);
        let mut field = Self { offset, order, ..Self::plain(size, first & BIG_ENDIAN != 0) };
        require(SIZES.contains(&size), Damage::Layout)?;
        if first & HAS_FACTOR != 0 {
            field.factor = take_varint(bytes)?.ok_or(Damage::Payload)?;
            let fits = field.factor.checked_ilog2().is_some_and(|log| log < 8 * u32::from(size));
            require(fits, Damage::Factor)?;
        }
        field.contexts = field.usual_contexts();
        if first & HAS_CONTEXTS != 0 {
            for context in &mut field.contexts[..size.into()] {
                *context = take_byte(bytes)?;
                require(usize::from(*context) < PLANE_CONTEXTS, Damage::Layout)?;
            }
        }
        Ok(field)
    }
}

/// Fields that fill a row. With none, there is no layout yet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(super) fields: Vec<Field>,
}

impl Layout {
    /// The bytes in a row.
    pub(super) fn row(&self) -> usize {
        self.fields.last().map_or(0, |last| usize::from(last.offset) + last.len())
    }

    /// Appends a field, with the usual contexts. The row must have room for it.
    pub(super) fn push(&mut self, field: Field) {
        let field = Field { offset: self.row() as u8, ..field };
        self.fields.push(Field { contexts: field.usual_contexts(), ..field });
    }

    pub(super) fn clear(&mut self) {
        self.fields.clear();
    }

    pub(super) fn copy_from(&mut self, Self { fields }: &Self) {
        self.fields.clone_from(fields);
    }

    /// The index of the field that holds the byte at `offset` in the row.
    pub(super) fn field_at(&self, offset: usize) -> usize {
        self.fields.partition_point(|field| usize::from(field.offset) <= offset) - 1
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.extend([(self.row() - 1) as u8, (self.fields.len() - 1) as u8]);
        self.fields.iter().for_each(|field| field.write(out));
    }

    fn read(&mut self, bytes: &mut &[u8]) -> Result<(), Damage> {
        self.clear();
        let row = usize::from(take_byte(bytes)?) + 1;
        for _ in 0..=take_byte(bytes)? {
            require(self.row() < row, Damage::Layout)?;
            self.fields.push(Field::read(bytes, self.row() as u8)?);
        }
        require(self.row() == row, Damage::Layout)
    }
}

/// What stands between a block's length and its coder's bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Preface {
    /// The last that was stated in the segment.
    pub(super) layout: Layout,
    /// Where in a row the block's first byte is.
    pub(super) phase: usize,
}

impl Preface {
    /// Without a `layout`, the one before holds.
    pub(super) fn write(phase: usize, layout: Option<&Layout>, out: &mut Vec<u8>) {
        put_varint(out, 2 * phase as u64 + u64::from(layout.is_some()));
        layout.iter().for_each(|layout| layout.write(out));
    }

    /// Takes the next block's preface from the front of `bytes`.
    pub(crate) fn read(&mut self, bytes: &mut &[u8]) -> Result<(), Damage> {
        let first = take_varint(bytes)?.ok_or(Damage::Payload)?;
        if first % 2 == 1 {
            self.layout.read(bytes).inspect_err(|_| self.layout.clear())?;
        }
        require(first / 2 < self.layout.row() as u64, Damage::Layout)?;
        self.phase = (first / 2) as usize;
        Ok(())
    }
}

/// Such as `rows of 14 from 3: 8le:d2/1000 2be:d1*2 1 1:d1`. Equal neighbours are counted.
impl fmt::Display for Preface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = self.layout.row();
        write!(f, "rows of {row} from {}:", (row - self.phase) % row)?;
        let looks = |field: &Field| (field.size, field.is_big_endian, field.order, field.factor);
        for run in self.layout.fields.chunk_by(|a, b| looks(a) == looks(b)) {
            let (size, is_big_endian, order, factor) = looks(&run[0]);
            write!(f, " {size}")?;
            if size > 1 {
                f.write_str(if is_big_endian { "be" } else { "le" })?;
            }
            if order > 0 {
                write!(f, ":d{order}")?;
            }
            if factor > 1 {
                write!(f, "/{factor}")?;
            }
            if run.len() > 1 {
                write!(f, "*{}", run.len())?;
            }
        }
        Ok(())
    }
}

fn take_byte(bytes: &mut &[u8]) -> Result<u8, Damage> {
    bytes.split_off_first().copied().ok_or(Damage::Payload)
}

fn require(holds: bool, otherwise: Damage) -> Result<(), Damage> {
    if holds { Ok(()) } else { Err(otherwise) }
}
