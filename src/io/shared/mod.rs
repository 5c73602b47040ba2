//! What the blocking and the async adapters have in common.
//!
//! The logic is written once, in terms of `Poll`, against a *peer*: the wrapped reader or writer,
//! lent for one call. A [`Blocking`] peer is never pending. The async one is in `tokio::polled`.

mod blocking;
mod deferred;
mod link;
mod peer;
mod receiving;
mod relay;
mod sender;

pub(crate) use blocking::{Blocking, append_to_end, copy_output, unpoll};
pub(crate) use deferred::{Deferred, Failure};
pub(crate) use link::{End, Link};
pub(crate) use peer::{Inlet, Outlet, Pace};
pub(crate) use receiving::{Loan, fill_exactly, poll_content, poll_feed};
pub(crate) use relay::Relay;
pub(crate) use sender::Sender;
