//! Describes the library's models, coders, checks and predictors, for the help, the completions and
//! the warnings about idle flags. Which ones there are, and their names, is the library's to say.

use std::fmt::Display;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use huffpipe::{Check, Coder, Model, ParseNameError, Predictor};

/// A flag that only some models heed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    Level,
    Window,
    Width,
    Channels,
    Predictor,
}

pub const MODELS: &[(Model, &str)] = &[
    (Model::Auto, "A lossless model, chosen for each block"),
    (Model::None, "The bytes as they are"),
    (Model::Delta, "Each byte minus the one before it"),
    (Model::Match, "Repeats (LZ77)"),
    (Model::Samples, "16- and 32-bit numbers"),
    (Model::Image, "8-bit pixels, predicted from their neighbours"),
    (Model::Runs, "Run lengths"),
    (Model::Lzw, "Dictionary codes"),
    (Model::Dct, "Lossy images"),
    (Model::Template, "Messages, as earlier ones with fields changed (format 2)"),
    (Model::Columns, "Records of a fixed size, and wide numbers (format 2)"),
];
pub const CODERS: &[(Coder, &str)] = &[
    (Coder::Auto, "Adaptive or periodic for short blocks, canonical for long ones"),
    (Coder::Canonical, "Huffman codes from a table; the fastest"),
    (Coder::Adaptive, "One-pass Huffman codes, with no table"),
    (Coder::Arithmetic, "A range coder; the smallest output"),
    (Coder::LocalPath, "Huffman codes that leave out a shared prefix"),
    (Coder::Periodic, "One-pass Huffman codes, faster than adaptive (format 2)"),
];
pub const CHECKS: &[(Check, &str)] = &[
    (Check::Block, "Only verified bytes are ever written"),
    (Check::End, "For transports that have their own checks"),
    (Check::Short, "Two bytes a block in place of four (format 2)"),
];
pub const PREDICTORS: &[(Predictor, &str)] = &[
    (Predictor::Left, "Left"),
    (Predictor::Above, "Above"),
    (Predictor::AboveLeft, "Above left"),
    (Predictor::Plane, "Left + above - above left"),
    (Predictor::Median, "The median of 1, 2 and 4"),
];

pub fn heeds(model: Model, tuning: Tuning) -> bool {
    use Tuning::{Channels, Level, Width, Window};
    match model {
        Model::None | Model::Delta | Model::Runs | Model::Lzw => false,
        Model::Match | Model::Template => matches!(tuning, Level | Window),
        Model::Samples => matches!(tuning, Channels | Window),
        Model::Dct => matches!(tuning, Width | Channels | Window),
        Model::Columns => tuning == Window,
        // `auto` may choose any model, and `image` leaves what is no image to it.
        _ => true,
    }
}

pub fn is_lossy(model: Model) -> bool {
    model == Model::Dct
}

/// `all` without the default value.
pub fn others<T: Copy + Default + PartialEq>(all: &[T]) -> Vec<T> {
    all.iter().copied().filter(|&value| value != T::default()).collect()
}

/// Parses one of `all`, and lets help and completions list them with their `descriptions`.
pub fn parser<T>(
    all: &'static [T],
    descriptions: &'static [(T, &str)],
) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = ParseNameError> + Display + Clone + PartialEq + Send + Sync,
{
    let described = |value: &T| {
        let help = descriptions.iter().find(|(described, _)| described == value);
        PossibleValue::new(&*value.to_string().leak()).help(help.map_or("", |&(_, help)| help))
    };
    PossibleValuesParser::new(all.iter().map(described)).try_map(|name| name.parse::<T>())
}
