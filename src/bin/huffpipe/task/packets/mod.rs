//! Packets, for links that lose data.
//!
//! `one_way` serves pipes and files. `relay` serves `udp://` and `serial:`, where acks can come back:
//! it joins two `side`s by `session`s, of which `peers` keeps one for each address.

mod cutter;
pub mod one_way;
mod peers;
pub mod relay;
mod session;
mod side;

use huffpipe::packet::{Receiver, Sender};
use huffpipe::{Check, Dictionary};

use crate::io::sniff;
use crate::settings::Settings;

const IS_STREAM: &str = "it is a stream, not packets; only one end has --packets";
const CHECKED: &str = "the settings allow only the checks that packets have";

/// What both ends must agree on.
struct Agreement {
    check: Check,
    dictionary: Option<Dictionary>,
}

impl Agreement {
    fn new(settings: &Settings) -> Self {
        Self {
            check: settings.method.check.unwrap_or_default(),
            dictionary: settings.dictionaries.first().map(|file| file.dictionary.clone()),
        }
    }

    fn sender(&self) -> Sender {
        Sender::new(self.check, self.dictionary.as_ref()).expect(CHECKED)
    }

    fn receiver(&self) -> Receiver {
        Receiver::new(self.check, self.dictionary.as_ref()).expect(CHECKED)
    }
}

/// Why no packet passes of an input that begins with `head`.
fn likely_cause(head: &[u8]) -> String {
    match sniff::guess(head) {
        _ if sniff::is_stream(head) => IS_STREAM.into(),
        Some(guess) if !head.is_empty() && !sniff::are_packets(head) => {
            format!("it seems to be {guess}")
        }
        _ => "most likely the sender has another --check or another dictionary (-D)".into(),
    }
}
