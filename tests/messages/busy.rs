//! Busy links: flushes that hold many messages, and transfers between them.

use huffpipe::inspect::Kind;
use huffpipe::raw::{Decoder, Encoder, Status};
use huffpipe::{Coder, Model, Options, decompress};

use crate::common::{Rng, log, noise, signal};
use crate::frames;
use crate::traffic::{self, Sender, stream_of, traffic};

const KIB: usize = 1 << 10;

fn joined(sender: Sender, count: usize) -> Vec<u8> {
    traffic(sender, 1, count).concat()
}

fn pieces(content: &[u8], len: usize) -> Vec<Vec<u8>> {
    content.chunks(len).map(<[u8]>::to_vec).collect()
}

fn checked_stream(flushes: &[Vec<u8>], options: &Options) -> Vec<u8> {
    let stream = stream_of(flushes, options);
    assert!(decompress(&stream).unwrap() == flushes.concat(), "{options:?}");
    stream
}

/// The size with the preset, as a share of that with `other` options.
fn size_against(flushes: &[Vec<u8>], other: &Options) -> f64 {
    checked_stream(flushes, &Options::messages()).len() as f64
        / stream_of(flushes, other).len() as f64
}

fn without_template() -> Options {
    Options::link().format(2)
}

fn only_template() -> Options {
    Options::messages().model(Model::Template).coder(Coder::Periodic)
}

/// For each block, whether it is `template`'s.
fn template_blocks(flushes: &[Vec<u8>]) -> Vec<bool> {
    let stream = checked_stream(flushes, &Options::messages());
    let blocks = frames(&stream).filter_map(|frame| match frame.kind {
        Kind::Block { method, .. } => Some(matches!(method, Some((Model::Template, _)))),
        _ => None,
    });
    blocks.collect()
}

fn count(blocks: &[bool]) -> usize {
    blocks.iter().filter(|&&is_template| is_template).count()
}

/// A row of a database's reply: text, with a binary length before each field.
fn row(number: usize, rng: &mut Rng) -> Vec<u8> {
    let city = ["Oslo", "Kyoto", "Lisbon"][rng.below(3)];
    let (id, price) = (900 + number, rng.below(100_000) >> rng.below(12));
    let fields =
        [id.to_string(), format!("2024-03-01 {:06}", 7 * number), city.into(), price.to_string()];
    let field = |text: String| [&(text.len() as u32).to_be_bytes(), text.as_bytes()].concat();
    [b"D\0\0".to_vec(), fields.map(field).concat()].concat()
}

/// A frame of a bus on which many senders take turns in no fixed order, each with a few values.
fn bus_frame(_: usize, rng: &mut Rng) -> Vec<u8> {
    let (sender, mut frame) = (rng.below(40) as u64, vec![0xFF; 16]);
    frame[..8].copy_from_slice(&[0x89, 0xF0 + sender as u8 % 4, sender as u8, 0x10, 8, 0, 0, 0]);
    frame[8..13].copy_from_slice(&noise(sender * 4 + rng.below(4) as u64, 5));
    for field in 0..6 {
        let value = [0, 0x20, 0x7F, 0xFF, rng.word() as u8][rng.below(5)];
        frame[8 + (sender as usize + field) % 8] = value;
    }
    frame
}

fn unrelated_numbers(_: usize, rng: &mut Rng) -> Vec<u8> {
    let number = |_| {
        let (decimals, scale) = (rng.below(5), 10f64.powi(rng.below(5) as i32 - 9));
        format!("{:.decimals$}", rng.below(1_000_000_000) as f64 * scale)
    };
    (Vec::from_iter((0..20).map(number)).join(",") + "\n").into_bytes()
}

#[test]
fn a_burst_of_any_length_keeps_the_lead() {
    for sender in [traffic::readings, traffic::counters, row] {
        let content = joined(sender, 5000);
        for len in [300, 2000, 6000, 40 * KIB, content.len()] {
            let size = size_against(&pieces(&content, len), &without_template());
            assert!(size < 0.9, "{size} in flushes of {len}");
        }
    }
}

#[test]
fn one_more_byte_in_each_flush_changes_little() {
    let contents = [
        log(1, 300 * KIB),
        joined(row, 6000),
        joined(unrelated_numbers, 2000),
        signal(1, 400 * KIB),
        noise(1, 200 * KIB),
    ];
    for (index, content) in contents.iter().enumerate() {
        // From 4,096 bytes to 4,097 the format doubles a block's marks, which no choice evens out.
        for len in [4094, 4095, 16 * KIB - 1, 16 * KIB, 32 * KIB - 1, 32 * KIB] {
            let [size, next] = [len, len + 1]
                .map(|len| checked_stream(&pieces(content, len), &Options::messages()).len());
            assert!(size.abs_diff(next) < size / 20, "content {index} at {len}: {size}, {next}");
        }
    }
}

#[test]
fn batches_that_suit_the_binary_style_badly_go_another_way() {
    for (sender, len) in [(row as Sender, 8 * KIB), (bus_frame, 80), (bus_frame, 320)] {
        let size = size_against(&pieces(&joined(sender, 10_000), len), &only_template());
        assert!(size < 0.95, "{size} in flushes of {len}");
    }
}

#[test]
fn content_on_which_template_does_not_pay_seldom_gets_it() {
    let numbers = traffic(unrelated_numbers, 1, 8000);
    for flushes in [vec![signal(1, 1 << 20)], vec![numbers.concat()], numbers] {
        let blocks = template_blocks(&flushes);
        assert!((1..blocks.len() / 12).contains(&count(&blocks)), "{}", count(&blocks));
        assert!(size_against(&flushes, &without_template()) < 1.03);
    }
}

#[test]
fn messages_after_a_transfer_get_template_again() {
    let transfer = [noise(1, 300_000)];
    let short = template_blocks(&[&transfer[..], &traffic(traffic::readings, 1, 100)].concat());
    assert_eq!(count(&short[short.len() - 90..]), 90);
    let bursts = pieces(&joined(traffic::readings, 8000), 8 * KIB);
    let long = template_blocks(&[&transfer[..], &bursts].concat());
    assert_eq!(count(&long[long.len() - 20..]), 20);
}

/// Content of every kind by turns, so that each leader follows others.
fn changing_traffic() -> Vec<Vec<u8>> {
    let parts = [
        traffic(unrelated_numbers, 1, 1400),
        pieces(&joined(bus_frame, 12_000), 1600),
        pieces(&signal(1, 200 * KIB), 1000),
        traffic(traffic::mixed, 1, 500),
        pieces(&joined(row, 4000), 20_000),
        pieces(&noise(1, 100 * KIB), 16 * KIB),
        traffic(traffic::long, 1, 300),
    ];
    parts.concat()
}

#[test]
fn every_message_keeps_its_end_as_the_leader_changes() {
    let (messages, preset) = (changing_traffic(), Options::messages);
    let variants = [
        preset(),
        preset().window(1 << 10),
        preset().window(1 << 20),
        preset().level(6),
        preset().coder(Coder::Canonical),
        preset().restart(Some(50_000)),
    ];
    for options in variants {
        let (stream, mut decoder) = (stream_of(&messages, &options), Decoder::new());
        let (mut wire, mut received, mut message) = (&stream[..], Vec::new(), Vec::new());
        while received.len() < messages.len() {
            if decoder.decode().unwrap() != Status::Decoded {
                assert!(!wire.is_empty(), "an end is missing with {options:?}");
                wire = &wire[decoder.push(wire)..];
                continue;
            }
            message.extend_from_slice(decoder.output());
            if decoder.ends_message() {
                received.push(std::mem::take(&mut message));
            }
            decoder.consume(usize::MAX);
        }
        assert!(received == messages, "{options:?}");
    }
}

#[test]
fn a_new_stream_remembers_no_trial() {
    let (messages, mut encoder) = (changing_traffic(), Encoder::with_options(Options::messages()));
    traffic::send_all(&mut encoder, &[signal(2, 100 * KIB)]);
    encoder.reset();
    assert!(
        traffic::send_all(&mut encoder, &messages) == stream_of(&messages, &Options::messages())
    );
}
