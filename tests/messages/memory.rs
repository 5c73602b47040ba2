//! What the two ends of a link hold between messages.

use allocation_counter::measure;
use huffpipe::Options;
use huffpipe::raw::{Decoder, Encoder, Status};

use crate::common::log;
use crate::traffic::{self, SENDERS, send, traffic};

const KIB: i64 = 1 << 10;

/// The bytes that an encoder and a decoder hold after carrying `messages`.
fn held(messages: &[Vec<u8>], options: &Options) -> i64 {
    let mut ends = None;
    let exchange = measure(|| {
        let (encoder, decoder) =
            ends.insert((Encoder::with_options(options.clone()), Decoder::new()));
        for message in messages {
            let (wire, mut taken) = (send(encoder, message), 0);
            loop {
                match decoder.decode().unwrap() {
                    Status::Decoded => decoder.consume(usize::MAX),
                    _ if taken < wire.len() => taken += decoder.push(&wire[taken..]),
                    _ => break,
                }
            }
        }
        assert_eq!(decoder.total_out(), encoder.total_in());
    });
    exchange.bytes_current
}

#[test]
fn a_link_stays_within_192_kib() {
    for (number, sender) in SENDERS.into_iter().enumerate() {
        let bytes = held(&traffic(sender, 1, 2000), &Options::messages());
        assert!(bytes <= 192 * KIB, "sender {number}: {bytes}");
    }
}

#[test]
fn with_a_small_window_it_stays_within_64_kib() {
    for (number, sender) in SENDERS.into_iter().enumerate() {
        let bytes = held(&traffic(sender, 1, 2000), &Options::messages().window(4096));
        assert!(bytes <= 64 * KIB, "sender {number}: {bytes}");
    }
}

#[test]
fn the_memory_for_a_large_message_is_given_back() {
    let short = traffic(traffic::readings, 1, 1500);
    for options in [Options::link(), Options::messages()] {
        let with = |large: Vec<u8>, after: usize| {
            held(&[&short[..], &[large], &short[..after]].concat(), &options)
        };
        for (len, after) in [(12_000, 0), (1 << 20, 0), (1 << 20, 20)] {
            let bytes = with(log(1, len), after);
            assert!(bytes <= 192 * KIB, "{bytes} after {len} bytes with {options:?}");
        }
    }
}
