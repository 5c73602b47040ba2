//! What the blocking and the async adapters have in common.
//!
//! The logic is written once, in terms of `Poll`, against a *peer*: the wrapped reader or writer,
//! lent for one call. A [`Blocking`] peer is never pending. The async one is in `tokio::direction`.

mod blocking;
mod link;
mod peer;
mod reading;
mod writing;

pub(crate) use blocking::{Blocking, append_to_end, copy_output, unpoll};
pub(crate) use link::{End, Link};
pub(crate) use peer::{Cooperate, PollRead, PollWrite};
pub(crate) use reading::{Peeked, fill_exactly, poll_compress, poll_content, poll_feed};
#[cfg(feature = "tokio")]
pub(crate) use writing::poll_send_output;
pub(crate) use writing::{Failure, Filter, Step, Writer};
