//! What the peers must be told: the numbers in a file, as its header describes them.

use std::io;

use huffpipe_bench::files::File;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    U8,
    I8,
    U16,
    I16,
    I24,
    I32,
    I64,
    F32,
    F64,
}

impl Type {
    pub fn size(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }
}

/// Whole rows of little-endian fields. The header is left out.
pub struct Typed<'a> {
    pub rows: &'a [u8],
    pub fields: Vec<Type>,
    /// Only for sound.
    pub sample_rate: Option<usize>,
}

impl<'a> Typed<'a> {
    pub fn of(File { name, content }: &'a File) -> io::Result<Self> {
        let mut typed =
            [npy, wav, las].into_iter().find_map(|parse| parse(content)).ok_or_else(|| {
                io::Error::other(format!("{name}: no .npy, .wav or .las file of a known type"))
            })?;
        typed.rows = &typed.rows[..typed.rows.len() - typed.rows.len() % typed.row()];
        Ok(typed)
    }

    pub fn row(&self) -> usize {
        self.fields.iter().map(|field| field.size()).sum()
    }
}

fn integer(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    Some(bytes.get(at..at + size)?.iter().rfold(0, |high, &byte| high << 8 | usize::from(byte)))
}

fn npy(content: &[u8]) -> Option<Typed<'_>> {
    let rest = content.strip_prefix(b"\x93NUMPY\x01\x00")?;
    let (header, rows) = rest.get(2..)?.split_at_checked(integer(rest, 0, 2)?)?;
    let field = match str::from_utf8(header).ok()?.split_once("'descr': '")?.1.get(..3)? {
        "<i2" => Type::I16,
        "<i4" => Type::I32,
        "<i8" => Type::I64,
        "<f4" => Type::F32,
        "<f8" => Type::F64,
        _ => return None,
    };
    Some(Typed { rows, fields: vec![field], sample_rate: None })
}

fn wav(content: &[u8]) -> Option<Typed<'_>> {
    let chunk = |name: &[u8]| {
        let mut rest = content.strip_prefix(b"RIFF")?.get(8..)?;
        while !rest.starts_with(name) {
            rest = rest.get(8 + integer(rest, 4, 4)?.next_multiple_of(2)..)?;
        }
        // A file that was cut short holds less than it says.
        rest.get(8..rest.len().min(8 + integer(rest, 4, 4)?))
    };
    let format = chunk(b"fmt ")?;
    let field = match integer(format, 14, 2)? {
        16 => Type::I16,
        24 => Type::I24,
        _ => return None,
    };
    let channels = integer(format, 2, 2).filter(|&channels| channels > 0)?;
    let sample_rate = Some(integer(format, 4, 4)?);
    Some(Typed { rows: chunk(b"data")?, fields: vec![field; channels], sample_rate })
}

/// Points of the formats 0 to 3.
fn las(content: &[u8]) -> Option<Typed<'_>> {
    use Type::{F64, I8, I32, U8, U16};
    let format = integer(content, 104, 1).filter(|&it| content.starts_with(b"LASF") && it < 4)?;
    let mut fields = vec![I32, I32, I32, U16, U8, U8, I8, U8, U16];
    fields.extend((format & 1 != 0).then_some(F64));
    fields.extend((format & 2 != 0).then_some([U16; 3]).into_iter().flatten());
    let typed = Typed { rows: content.get(integer(content, 96, 4)?..)?, fields, sample_rate: None };
    (typed.row() == integer(content, 105, 2)?).then_some(typed)
}
