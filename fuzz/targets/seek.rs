//! Seeks against plain decoding, with checksums in force: in joined streams, with indexes that may lie,
//! and with damage. A read gives the right bytes or an error, and only damage may cause an error.

#![no_main]

#[path = "../../tests/common/index.rs"]
mod index;

use std::io::{Cursor, Read, Seek, SeekFrom};

use huffpipe::fuzzing;
use huffpipe::inspect::{Frames, Kind};
use huffpipe::read::SeekDecoder;
use huffpipe_fuzz::decoding::{decode, fault};
use huffpipe_fuzz::script::Script;
use huffpipe_fuzz::{Result, Unstructured, with_choices};

/// The last bytes of an input choose what happens to the streams that the others describe.
const PLAN: usize = 64;

libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |data: &[u8]| {
    let Some((script, plan)) = data.split_last_chunk::<PLAN>() else { return };
    with_choices(script, |choices| check(Script::choose(choices)?, &mut Unstructured::new(plan)));
});

fn check(mut script: Script, plan: &mut Unstructured<'_>) -> Result<()> {
    let (mut input, mut content, mut lengths_are_true) = (Vec::new(), Vec::new(), true);
    for _ in 0..plan.int_in_range(1..=3)? {
        let stream = script.encode();
        content.extend(decode(&stream).content);
        let numbers = some_index(&stream, input.is_empty(), plan)?;
        lengths_are_true &= numbers.as_ref().is_none_or(|it| it[1] == script.content.len() as u64);
        input.extend(numbers.map(|numbers| index::with_index(&stream, &numbers)).unwrap_or(stream));
        // The next stream has other content, and less.
        let len = script.content.len() * plan.int_in_range(0..=8)? / 8;
        script.content.truncate(len);
        script.content.iter_mut().for_each(|byte| *byte ^= 1);
        script.cuts.retain(|&(end, _)| end <= len);
    }
    let sound = input.clone();
    // An index and a trailer that are wrong alike would be a forgery.
    if lengths_are_true {
        damage(&mut input, plan)?;
    }
    let (is_sound, plain) = (input == sound, decode(&input));
    // A cut between two streams leaves sound ones.
    if plain.errors.is_empty() {
        content.truncate(plain.content.len());
    }

    let mut decoder = SeekDecoder::new(Cursor::new(&input));
    while !plan.is_empty() {
        let start = plan.int_in_range(0..=content.len() + 1)?;
        let len = usize::from(plan.arbitrary::<u8>()?).pow(2) / 4;
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        let mut got = Vec::new();
        let error = fault(decoder.by_ref().take(len as u64).read_to_end(&mut got));
        let wanted = &content[start.min(content.len())..content.len().min(start + len)];
        match error {
            None => assert!(got == wanted, "{len} bytes at {start}"),
            Some(error) => assert!(!is_sound && wanted.starts_with(&got), "{error} at {start}"),
        }
    }
    let length = decoder.content_len().ok();
    assert!(!is_sound || length == Some(content.len() as u64));
    Ok(())
}

/// Streams this short get no index from the encoder. This gives none, a true one, or one that lies.
fn some_index(
    stream: &[u8],
    is_first: bool,
    plan: &mut Unstructured<'_>,
) -> Result<Option<Vec<u64>>> {
    let spacing = Frames::new(stream).find_map(|frame| match frame.unwrap().kind {
        Kind::Restart { length, .. } => Some(length),
        _ => None,
    });
    let mut numbers = index::numbers_for(stream, spacing.unwrap_or(u64::MAX));
    let (at, other) = (plan.choose_index(numbers.len())?, plan.choose_index(numbers.len())?);
    let amount = u64::from(plan.arbitrary::<u16>()?);
    match plan.int_in_range(0..=4)? {
        0 => return Ok(None),
        1 => {}
        // An index that gives an earlier stream's header as its own is a forgery, which no reader can
        // find without walking. Only the first stream has none to give.
        2 if is_first => numbers[at] = amount << plan.int_in_range(0..=63)?,
        _ => {
            let moved = amount.min(numbers[at]);
            numbers[at] -= moved;
            if is_first || at % 2 == other % 2 && at.min(other) >= 2 {
                numbers[other] = numbers[other].saturating_add(moved);
            }
        }
    }
    Ok(Some(numbers))
}

/// Flips bits of a byte, zeroes a run, cuts the end off, or does nothing.
fn damage(input: &mut Vec<u8>, plan: &mut Unstructured<'_>) -> Result<()> {
    let frames = Vec::from_iter(Frames::new(&input[..]).map(|frame| frame.unwrap()));
    let frame = plan.choose(&frames)?;
    let at = (frame.offset + plan.int_in_range(0..=frame.size - 1)?) as usize;
    let amount: u8 = plan.arbitrary()?;
    match plan.int_in_range(0..=4)? {
        0 => input[at] ^= amount,
        1 => {
            input[frame.offset as usize + usize::from(amount) % frame.size.min(8) as usize] ^=
                amount
        }
        2 => {
            input[at..].iter_mut().take(usize::from(amount).pow(2) / 16).for_each(|byte| *byte = 0)
        }
        3 => input.truncate(at),
        _ => {}
    }
    Ok(())
}
