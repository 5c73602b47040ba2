//! Reads content from any position.
//!
//! Decoding from a header or restart point is right wherever the wanted byte lies behind it. So all
//! that is here serves to find the last such point, and where in doubt settles for an earlier one.
//! Faults are left for the decoder to meet and report.
//!
//! | File | Job |
//! | --- | --- |
//! | `decoder` | Decodes from a point to the caller's position. |
//! | `unverified` | Holds back content that has no check of its own. |
//! | `map` | Knows points, and finds the best for a position. |
//! | `indexes` | Reads the indexes at the end of the input. |
//! | `walk` | Follows the frames of one segment to its exit. |
//! | `gap` | Finds the way on where damage hides that exit. |
//! | `input` | Reads the input by offset. |

mod decoder;
mod gap;
mod indexes;
mod input;
mod map;
mod unverified;
mod walk;

pub use decoder::SeekDecoder;
