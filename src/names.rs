//! The choices that have names on the command line.

use core::fmt;
use core::str::FromStr;

/// How content is turned into symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// `auto`: a lossless model, chosen for each block.
    #[default]
    Auto,
    /// `none`: the bytes as they are.
    None,
    /// `delta`: each byte minus the one before it.
    Delta,
    /// `match`: repeats of earlier content (LZ77).
    Match,
    /// `samples`: 16- and 32-bit numbers. Their layout is found from the data.
    Samples,
    /// `image`: 8-bit pixels, predicted from their neighbours. Other content is coded as by `auto`.
    Image,
    /// `runs`: run lengths.
    Runs,
    /// `lzw`: dictionary codes.
    Lzw,
    /// `dct`: lossy images; see [`Options::lossy`](crate::Options::lossy).
    Dct,
    /// `template`, in format 2: each block as an earlier one with some bytes changed. For messages.
    Template,
    /// `columns`, in format 2: rows of up to 256 bytes, made of numbers of up to 8. Their layout is
    /// found from the data.
    Columns,
}

/// How symbols are turned into bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coder {
    /// `auto`: `canonical` for long blocks. For short ones `adaptive`, or in format 2 `periodic`.
    #[default]
    Auto,
    /// `canonical`: Huffman codes from a table in the block. The fastest.
    Canonical,
    /// `adaptive`: one-pass Huffman codes (FGK), with no table.
    Adaptive,
    /// `arithmetic`: an adaptive range coder. The smallest output.
    Arithmetic,
    /// `local-path`: Huffman codes that leave out a prefix shared with the code before.
    LocalPath,
    /// `periodic`, in format 2: one-pass Huffman codes that are rebuilt now and then. About as small
    /// as `adaptive`, and much faster.
    Periodic,
}

/// Where a stream carries checksums.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// `block`: after every block, so that a decoder hands out verified bytes only.
    #[default]
    Block,
    /// `end`: in restart points and the trailer only, for transports with their own checks.
    ///
    /// Content is handed out before it is verified. A reader that stops before the end of the
    /// stream, as `tar` does, is never told of damage in what it read since the last restart point.
    End,
    /// `short`, in format 2: 16 bits of the running checksum after every block.
    ///
    /// One damaged block in 65,536 is handed out. The checksum runs on, so the next block shows that
    /// with the same odds, and so does each one after it. Restart points and the trailer have all 32
    /// bits.
    Short,
}

/// How the `image` model predicts a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Predictor {
    /// `1`: the sample to the left.
    Left,
    /// `2`: the sample above.
    Above,
    /// `3`: the sample above and to the left.
    AboveLeft,
    /// `4`: left + above - above left.
    Plane,
    /// `median`: the median of predictors 1, 2 and 4.
    #[default]
    Median,
}

/// The error from parsing a [`Model`], [`Coder`], [`Check`] or [`Predictor`]. It lists the valid
/// names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseNameError {
    expected: &'static [&'static str],
}

impl fmt::Display for ParseNameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected one of: {}", self.expected.join(", "))
    }
}

impl core::error::Error for ParseNameError {}

/// Implements `ALL`, `Display` and `FromStr` from one list, so that they cannot disagree.
macro_rules! names {
    ($choice:ty { $($variant:ident => $name:literal),+ $(,)? }) => {
        impl $choice {
            /// Every value, `auto` first. It is public for the command, the tests and the fuzz targets alone.
            #[doc(hidden)]
            pub const ALL: &[Self] = &[$(Self::$variant),+];
        }

        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $name),+ })
            }
        }

        impl FromStr for $choice {
            type Err = ParseNameError;

            fn from_str(name: &str) -> Result<Self, ParseNameError> {
                match name {
                    $($name => Ok(Self::$variant),)+
                    _ => Err(ParseNameError { expected: &[$($name),+] }),
                }
            }
        }
    };
}

names!(Model {
    Auto => "auto",
    None => "none",
    Delta => "delta",
    Match => "match",
    Samples => "samples",
    Image => "image",
    Runs => "runs",
    Lzw => "lzw",
    Dct => "dct",
    Template => "template",
    Columns => "columns",
});
names!(Coder {
    Auto => "auto",
    Canonical => "canonical",
    Adaptive => "adaptive",
    Arithmetic => "arithmetic",
    LocalPath => "local-path",
    Periodic => "periodic",
});
names!(Check { Block => "block", End => "end", Short => "short" });
names!(Predictor {
    Left => "1",
    Above => "2",
    AboveLeft => "3",
    Plane => "4",
    Median => "median",
});
