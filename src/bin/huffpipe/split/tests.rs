use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

/// The messages of `content` when it comes `step` bytes at a time, with or without a pause after each.
fn split(rule: Rule, content: &[u8], step: usize, pauses: bool) -> Vec<Vec<u8>> {
    split_reads(rule, content.chunks(step), pauses)
}

fn split_reads<'a>(
    rule: Rule,
    reads: impl Iterator<Item = &'a [u8]>,
    pauses: bool,
) -> Vec<Vec<u8>> {
    let (mut splitter, mut messages) = (Splitter::new(rule), vec![Vec::new()]);
    let mut drain = |splitter: &mut Splitter| {
        while let Some(piece) = splitter.next_piece() {
            messages.last_mut().unwrap().extend(piece.bytes);
            messages.extend(piece.ends_message.then(Vec::new));
        }
    };
    for read in reads {
        splitter.push(read);
        drain(&mut splitter);
        if pauses {
            splitter.pause();
            drain(&mut splitter);
            assert_eq!(splitter.given, splitter.buffer.len());
        }
    }
    splitter.close();
    drain(&mut splitter);
    assert_eq!(messages.pop(), Some(Vec::new()));
    messages
}

#[track_caller]
fn expect(rule: Rule, messages: &[&[u8]]) {
    for (step, pauses) in [(usize::MAX, false), (1, false), (1, true), (3, true), (8, true)] {
        assert_eq!(split(rule, &messages.concat(), step, pauses), messages, "{step} {pauses}");
    }
}

fn hex(text: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len()).step_by(2).map(byte).collect()
}

/// As pymavlink writes them: a HEARTBEAT in version 1, in version 2 and signed, and an ATTITUDE whose
/// payload has start bytes.
fn mavlink_frames() -> [Vec<u8>; 4] {
    [
        "fe0900010100040000000203510403e16d",
        "fd0900000001010000000400000002035104037bae",
        "fd0901000001010000000400000002035104039c560115cd5b070000f5aefb3a9fe2",
        "fd1c00000001011e0000fe00fd00cdcccc3dcdcc4cbe0000c03f0ad7233c0ad7a33c8fc2f53c3870",
    ]
    .map(hex)
}

/// As pyubx2 and pynmeagps write them: a poll, a NAV-POSLLH whose payload has start bytes, and a line.
fn ubx_frames() -> [Vec<u8>; 3] {
    [
        hex("b5620a0400000e34"),
        hex("b56201021c00b562240040ff10054068311c20a10700d0dd0600c4090000ac0d0000a4aa"),
        b"$GNTXT,01,01,02,ANTSTATUS=OK*25\r\n".into(),
    ]
}

#[test]
fn simple_rules_end_where_the_manual_says() {
    expect(Rule::Line, &[b"a\n", b"b\r\n", b"c\r", b"\r", b"\r\n", b"\n", b"d\r", b"e"]);
    expect(Rule::Byte(0), &[b"a\n\0", b"\0", b"rest"]);
    expect(Rule::Size(NonZeroU64::new(2).unwrap()), &[b"ab", b"cd", b"e"]);
    expect(Rule::Prefixed(Prefix::U16Le), &[b"\x02\0ab", b"\0\0", b"\x01"]);
    expect(Rule::Prefixed(Prefix::U16Be), &[b"\0\x02ab", b"\0\x09cut"]);
    expect(Rule::Prefixed(Prefix::U32Le), &[b"\x01\0\0\0a", b"\xff\xff\xff\xffcut"]);
    expect(Rule::Prefixed(Prefix::U32Be), &[b"\0\0\0\x01a", b"\0\0\0\0"]);
    let long = [&[0xac, 0x02][..], &[0xff; 300]].concat();
    expect(Rule::Prefixed(Prefix::Varint), &[b"\x01a", b"\0", &long, &[0xff; 10], b"\x01b"]);
}

#[test]
fn a_long_message_is_not_kept() {
    for rule in Rule::PLAIN {
        let mut splitter = Splitter::new(rule);
        for _ in 0..100 {
            splitter.push(&[0x7f; 1000]);
            while splitter.next_piece().is_some() {}
            assert_eq!(splitter.buffer.capacity(), 0, "{rule}");
        }
    }
}

#[test]
fn real_frames_are_found_among_garbage() {
    let [old, new, signed, attitude] = &mavlink_frames();
    expect(Rule::Mavlink, &[b"boot", old, new, signed, attitude, b"\0", old, b"\xfd\x01\x02", new]);
    let [poll, position, line] = &ubx_frames();
    expect(Rule::Ubx, &[b"boot\r\n", poll, line, position, b"\xb5", poll, b"$GNR", line, b"\xb5b"]);
}

#[test]
fn the_frames_after_a_cut_one_are_found() {
    let [old, new, _, attitude] = mavlink_frames();
    for (rule, frames) in [(Rule::Mavlink, [old, new, attitude]), (Rule::Ubx, ubx_frames())] {
        let whole = || frames.iter().chain(&frames).map(Vec::as_slice);
        for cut in frames.iter().flat_map(|frame| (1..frame.len()).map(|len| &frame[..len])) {
            let reads = Vec::from_iter(whole().chain([cut]).chain(whole()));
            for pauses in [false, true] {
                assert_eq!(split_reads(rule, reads.iter().copied(), pauses), reads, "{pauses}");
            }
        }
    }
}

#[test]
fn a_frame_within_a_frame_is_payload() {
    let [inner, ..] = &ubx_frames();
    let mut outer = [&[0xb5, 0x62, 0x04, 0x02, inner.len() as u8, 0], &inner[..]].concat();
    let sums =
        |[a, b]: [u8; 2], &byte| [a.wrapping_add(byte), b.wrapping_add(a).wrapping_add(byte)];
    outer.extend(outer[2..].iter().fold([0, 0], sums));
    assert_eq!(split(Rule::Ubx, &outer, 1, false), [outer]);
}

#[test]
fn a_known_id_must_fit_its_own_crc_extra() {
    let [frame, ..] = &mavlink_frames();
    // It claims the first byte of the next frame, with a checksum that fits some other `CRC_EXTRA`.
    let checked = &frame[..frame.len() - 2];
    let crc = checked[1..].iter().fold(0xffff, |crc, &byte| mavlink::crc_step(crc, byte));
    let checksums = (0..=255).map(|extra| mavlink::crc_step(crc, extra).to_le_bytes());
    let [low, _] = { checksums }.find(|checksum| checksum[1] == frame[0]).unwrap();
    let messages = [frame, frame, &[checked, &[low]].concat(), frame].map(Vec::clone);
    assert_eq!(split(Rule::Mavlink, &messages.concat(), 1, false), messages);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_content_comes_back_and_reads_move_no_end(
        rule in select(Rule::PLAIN.to_vec()),
        content in vec(select(&b"\0\0\0\x01\x02\r\n$GG\xb5b\xfd\xfe\x80"[..]), 0..600),
        step in 1..40usize,
    ) {
        let messages = split(rule, &content, usize::MAX, false);
        prop_assert_eq!(&messages.concat(), &content);
        prop_assert!(messages.iter().all(|message| !message.is_empty()));
        prop_assert_eq!(&split(rule, &content, step, false), &messages);
        let paused = split(rule, &content, step, true);
        prop_assert_eq!(&paused.concat(), &content);
        // Only a frame that begins within a refused one can be found too late.
        prop_assert!(paused == messages || matches!(rule, Rule::Mavlink | Rule::Ubx));
    }
}
