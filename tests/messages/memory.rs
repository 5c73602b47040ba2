//! What the two ends of a link hold between messages.

use allocation_counter::measure;
use huffpipe::inspect::Kind;
use huffpipe::raw::{Decoder, Encoder, Status};
use huffpipe::{Options, message};

use crate::common::{Rng, log, noise};
use crate::frames;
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

/// Copies of a few long messages, whose columns change more or less often and by more or less. Now
/// and then a byte takes any value, so that every context meets every symbol.
fn filling(seed: u64, lens: &[usize]) -> Vec<Vec<u8>> {
    let (mut rng, mut messages, mut sent) = (Rng(seed), Vec::new(), 0);
    let mut kinds = [noise(seed, 16 << 10), log(seed, 16 << 10), b"12,3.45 ab6f;".repeat(1261)];
    while sent < 2 << 20 {
        let (kind, len) = (sent / 50_000 % kinds.len(), lens[messages.len() / 30 % lens.len()]);
        // The first bytes tell text from binary.
        for (at, byte) in kinds[kind][..len].iter_mut().enumerate().skip(32).step_by(len / 400 + 1)
        {
            if at % 16 < 5 && rng.below(1 + at % 3) == 0 {
                *byte = match rng.below(8) {
                    0 => rng.below(256) as u8,
                    _ if kind > 0 => b"0123456789abcdef,. "[rng.below(1 + at / 16 % 19)],
                    _ => byte.wrapping_add(rng.below(2 << (at / 16 % 6)) as u8),
                };
            }
        }
        messages.push(kinds[kind][..len].to_vec());
        sent += len;
    }
    messages
}

#[test]
fn content_that_fills_every_context_stays_within_192_kib_after_each_message() {
    for (seed, lens) in [(1, &[300][..]), (2, &[1500, 4095]), (3, &[200, 16_384, 900, 4096, 60])] {
        let (mut ends, mut most) = (None, 0);
        let mut held = measure(|| {
            ends = Some(Box::new((message::Encoder::new(), message::Decoder::new())));
        })
        .bytes_current;
        let (encoder, decoder) = &mut **ends.as_mut().unwrap();
        for message in filling(seed, lens) {
            let exchange = measure(|| {
                let (mut wire, mut content) = (Vec::new(), Vec::new());
                encoder.encode(&message, &mut wire).unwrap();
                decoder.decode(&wire, &mut content).unwrap();
                assert!(content == message);
            });
            held += exchange.bytes_current;
            most = most.max(held);
        }
        assert!((160 * KIB..192 * KIB).contains(&most), "{most} bytes with lengths {lens:?}");
    }
}

/// The sizes of the window and the output depend on the writes, and must not decide where a link restarts.
#[test]
fn write_sizes_change_no_byte_at_the_bound() {
    for (seed, lens) in [(1, &[300, 3000][..]), (4, &[3000]), (5, &[2500, 1500])] {
        let messages = filling(seed, lens);
        let [whole, in_pieces] = [usize::MAX, 97].map(|step| {
            let (mut encoder, mut stream) =
                (Encoder::with_options(Options::messages()), Vec::new());
            for message in &messages {
                for piece in message.chunks(step) {
                    assert_eq!(encoder.push(piece), Ok(piece.len()));
                }
                encoder.end_message().unwrap();
                stream.extend_from_slice(encoder.output());
                encoder.consume(usize::MAX);
            }
            encoder.finish().unwrap();
            [&stream, encoder.output()].concat()
        });
        assert!(frames(&whole).any(|frame| matches!(frame.kind, Kind::Restart { .. })), "{lens:?}");
        assert!(
            whole == in_pieces,
            "{} bytes against {} with {lens:?}",
            whole.len(),
            in_pieces.len()
        );
    }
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
