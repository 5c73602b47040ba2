//! Coders turn symbols into bits and back. They know nothing about the data.
//!
//! This file is the list of them. Each implements the traits of `traits.rs`.

mod adaptive;
mod arithmetic;
pub(crate) mod canonical;
mod dispatch;
mod in_order;
mod per_context;
mod periodic;
mod traits;

pub(crate) use per_context::Contexts;
pub(crate) use periodic::FrozenCodes;
pub(crate) use traits::Budget;
use traits::{Context, Decode, Encode};

// Each entry: the coder's module, and the ids that it serves with their names in `Coder`. Id 0 is a
// stored block.
dispatch::coders! {
    canonical: 1 => Canonical, 4 => LocalPath;
    adaptive: 2 => Adaptive;
    arithmetic: 3 => Arithmetic;
    periodic: 5 => Periodic;
}
