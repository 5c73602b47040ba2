//! The models, coders, checks and predictors on offer. Parsing, help, completions, `--compare` and
//! the warnings about idle flags all follow these lists; the names are the library's.

use std::fmt::Display;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use huffpipe::{Check, Coder, Model, ParseNameError, Predictor};

use Tuning::{Channels, Level, Width, Window};

/// One of the library's choices, and what it is for.
#[derive(Debug)]
pub struct Choice<T>(pub T, &'static str);

#[derive(Debug)]
pub struct ModelChoice {
    pub choice: Choice<Model>,
    pub heeds: &'static [Tuning],
    pub is_lossy: bool,
}

/// A flag that only some models heed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    Level,
    Window,
    Width,
    Channels,
    Predictor,
}

impl Tuning {
    pub const ALL: &[Self] = &[Level, Window, Width, Channels, Self::Predictor];
}

pub const MODELS: &[ModelChoice] = &[
    lossless(Model::Auto, "A lossless model, chosen for each block", Tuning::ALL),
    lossless(Model::None, "The bytes as they are", &[]),
    lossless(Model::Delta, "Each byte minus the one before it", &[]),
    lossless(Model::Match, "Repeats (LZ77)", &[Level, Window]),
    lossless(Model::Samples, "16- and 32-bit numbers", &[Channels, Window]),
    // It leaves what is no image to `auto`.
    lossless(Model::Image, "8-bit pixels, predicted from their neighbours", Tuning::ALL),
    lossless(Model::Runs, "Run lengths", &[]),
    lossless(Model::Lzw, "Dictionary codes", &[]),
    lossy(Model::Dct, "Lossy images", &[Width, Channels, Window]),
    lossless(
        Model::Template,
        "Messages, as earlier ones with fields changed (format 2)",
        &[Level, Window],
    ),
    lossless(Model::Columns, "Records of a fixed size, and wide numbers (format 2)", &[Window]),
];
pub const CODERS: &[Choice<Coder>] = &[
    Choice(Coder::Auto, "Adaptive or periodic for short blocks, canonical for long ones"),
    Choice(Coder::Canonical, "Huffman codes from a table; the fastest"),
    Choice(Coder::Adaptive, "One-pass Huffman codes, with no table"),
    Choice(Coder::Arithmetic, "A range coder; the smallest output"),
    Choice(Coder::LocalPath, "Huffman codes that leave out a shared prefix"),
    Choice(Coder::Periodic, "One-pass Huffman codes, faster than adaptive (format 2)"),
];
pub const CHECKS: &[Choice<Check>] = &[
    Choice(Check::Block, "Only verified bytes are ever written"),
    Choice(Check::Short, "Two bytes a block in place of four (format 2)"),
    Choice(Check::End, "For transports that have their own checks"),
];
pub const PREDICTORS: &[Choice<Predictor>] = &[
    Choice(Predictor::Left, "Left"),
    Choice(Predictor::Above, "Above"),
    Choice(Predictor::AboveLeft, "Above left"),
    Choice(Predictor::Plane, "Left + above - above left"),
    Choice(Predictor::Median, "The median of 1, 2 and 4"),
];

const fn lossless(model: Model, help: &'static str, heeds: &'static [Tuning]) -> ModelChoice {
    ModelChoice { choice: Choice(model, help), heeds, is_lossy: false }
}

const fn lossy(model: Model, help: &'static str, heeds: &'static [Tuning]) -> ModelChoice {
    ModelChoice { is_lossy: true, ..lossless(model, help, heeds) }
}

/// The entry of `model`.
pub fn of(model: Model) -> &'static ModelChoice {
    MODELS.iter().find(|entry| entry.choice.0 == model).expect("every model is listed")
}

/// The values of `choices`, without the default one.
pub fn others<T: Copy + Default + PartialEq + 'static>(
    choices: impl IntoIterator<Item = &'static Choice<T>>,
) -> Vec<T> {
    choices.into_iter().map(|choice| choice.0).filter(|&value| value != T::default()).collect()
}

/// Parses one of `choices`, and lets help and completions list them.
pub fn parser<T>(
    choices: impl IntoIterator<Item = &'static Choice<T>>,
) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = ParseNameError> + Display + Clone + Send + Sync + 'static,
{
    let value = |Choice(value, help): &Choice<T>| {
        PossibleValue::new(&*value.to_string().leak()).help(*help)
    };
    PossibleValuesParser::new(choices.into_iter().map(value)).try_map(|name| name.parse::<T>())
}
