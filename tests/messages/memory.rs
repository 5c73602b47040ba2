//! What the two ends of a link hold between messages.

use allocation_counter::measure;
use huffpipe::Options;
use huffpipe::raw::{Decoder, Encoder, Status};

use crate::common::{Rng, log};
use crate::traffic::{self, SENDERS, Sender, send, traffic};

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

/// A coder grows with each rare symbol that it meets, so a short connection would hold too little.
fn long_connection(sender: Sender) -> Vec<Vec<u8>> {
    let (mut rng, mut bytes) = (Rng(1), 0);
    let messages = (0..20_000).map(|number| sender(number, &mut rng));
    let fits = |message: &Vec<u8>| {
        bytes += message.len();
        bytes < 3 << 20
    };
    messages.take_while(fits).collect()
}

/// The two windows are the least that the ends can hold, so a measurement that misses them fails too.
#[track_caller]
fn assert_every_sender_stays_within(most: i64, window: i64) {
    let options = Options::messages().window(window as u64);
    let bytes = SENDERS.map(|sender| held(&long_connection(sender), &options));
    assert!(bytes.iter().all(|bytes| (2 * window..=most).contains(bytes)), "{bytes:?}");
}

#[test]
fn a_link_stays_within_192_kib() {
    assert_every_sender_stays_within(192 * KIB, 32 * KIB);
}

#[test]
fn with_a_small_window_it_stays_within_70_kib() {
    assert_every_sender_stays_within(70 * KIB, 4 * KIB);
}

#[test]
fn the_memory_for_a_large_message_is_given_back() {
    let short = traffic(traffic::readings, 1, 1500);
    for options in [Options::link(), Options::messages()] {
        let usual = held(&short, &options);
        // The tables for long blocks stay until short messages have followed.
        for (len, after, extra) in [(12_000, 0, 12), (1 << 20, 0, 36), (1 << 20, 20, 12)] {
            let bytes = held(&[&short[..], &[log(1, len)], &short[..after]].concat(), &options);
            let most = (usual + extra * KIB).min(192 * KIB);
            assert!(bytes <= most, "{bytes} against {usual} after {len} bytes with {options:?}");
        }
    }
}
