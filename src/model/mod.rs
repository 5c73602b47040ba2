//! Models turn content into symbols and back. They know nothing about bits.
//!
//! This file is the list of them. Each implements the traits of `traits.rs`.

mod back_off;
mod block;
pub(crate) mod columns;
mod content;
mod count;
pub(crate) mod dct;
pub(crate) mod delta;
mod dispatch;
pub(crate) mod image;
mod lzw;
pub(crate) mod matching;
pub(crate) mod none;
pub(crate) mod raster;
mod runs;
pub(crate) mod samples;
pub(crate) mod template;
#[cfg(test)]
mod tests;
mod traits;

pub(crate) use back_off::BackOff;
pub(crate) use block::{BlockToDecode, BlockToEncode};
pub(crate) use content::{Content, Room};
pub(crate) use traits::{Decode, Encode, Request, Setup, Sizes, State};

// Each entry: the id in a block's method, the name in `Model`, a field for its state, and its type.
dispatch::models! {
    0 => None, none: none::Bytes;
    1 => Delta, delta: delta::Differences;
    2 => Match, matching: matching::Syntax;
    3 => Runs, runs: runs::Runs;
    4 => Lzw, lzw: lzw::Codes;
    5 => Samples, samples: samples::Layout;
    6 => Image, image: image::Prediction;
    7 => Dct, dct: dct::Tiling;
    8 => Template, template: template::Style;
    9 => Columns, columns: columns::Rows;
}
