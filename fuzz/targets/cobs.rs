//! Any bytes as packets on a byte stream, in any pieces, against a decoder written from spec/packet.md.

#![no_main]

#[path = "../../src/bin/huffpipe/split/cobs.rs"]
mod framing;

use framing::{Deframer, LONGEST_FRAME, append};

/// A frame that is refused gives no bytes.
fn reference(mut frame: &[u8]) -> Vec<u8> {
    let mut packet = Vec::new();
    if frame.len() > LONGEST_FRAME {
        return packet;
    }
    while let Some(&code) = frame.split_off_first() {
        let Some(group) = frame.split_off(..usize::from(code) - 1) else { return Vec::new() };
        packet.extend_from_slice(group);
        packet.extend((code != 0xFF && !frame.is_empty()).then_some(0));
    }
    packet
}

// The first byte gives the size of the pieces, and the second how often the rest is repeated.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [piece_len, repeats, bytes @ ..] = input else { return };
    let bytes = bytes.repeat(1 << (repeats % 6));
    // Whatever came before a zero, the next packet is found.
    let packet = [&[0x7C], &bytes[..bytes.len().min(65_540)]].concat();
    let mut wire = [&bytes[..], &[0]].concat();
    append(&packet, &mut wire);
    wire.extend_from_slice(&bytes);

    let (mut deframer, mut found) = (Deframer::default(), Vec::new());
    for piece in wire.chunks(usize::from(*piece_len).pow(2) + 1) {
        deframer.push(piece, &mut found);
    }
    deframer.close(&mut found);

    let frames = wire.split_inclusive(|&byte| byte == 0).filter(|frame| frame != &[0]);
    let expected = frames.map(|frame| frame.strip_suffix(&[0]).map(reference).unwrap_or_default());
    assert!(found.contains(&packet) && found.into_iter().eq(expected));
});
