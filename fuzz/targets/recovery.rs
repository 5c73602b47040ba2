//! Any damage to a sound stream, or to two that are joined, with checksums in force. No loss may be
//! understated, and no whole segment may be lost.

#![no_main]

use std::ops::Range;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Check, Error, fuzzing};
use huffpipe_fuzz::decoding::{Decoded, bounded, decode, decode_in_steps};
use huffpipe_fuzz::script::Script;
use huffpipe_fuzz::{Unstructured, noise, with_choices};

/// The least content between restart points.
const MIN_SPACING: usize = 1024;

libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |data: &[u8]| {
    let Some((script, &[ref faults @ .., join, step])) = data.split_last_chunk::<17>() else {
        return;
    };
    with_choices(script, |choices: &mut Unstructured<'_>| {
        let mut script = Script::choose(choices)?;
        script.options = script.options.check(Check::Block);
        let last = script.encode();
        let first = if join % 2 == 0 { Vec::new() } else { sibling(script, join).encode() };
        let mut input = Input::joined(&first, &last);
        faults.as_chunks().0.iter().for_each(|&fault| input.damage(fault));

        let recovered = decode_in_steps(&input.bytes, bounded().recover(true), usize::from(step) + 1);
        match first.is_empty() {
            true => check_single(&last, &input, recovered),
            false => check_joined([&first, &last], &input, &recovered),
        }
        Ok(())
    });
});

/// A script with the same options and some eighths of the content, which may be altered too.
fn sibling(mut script: Script, choice: u8) -> Script {
    let eighths = usize::from(choice >> 5) + 1;
    let mut len = script.content.len() * eighths / 8;
    if choice & 2 != 0 {
        len -= len % MIN_SPACING;
    }
    script.content.truncate(len);
    script.content.iter_mut().for_each(|byte| *byte ^= choice & 0x1C);
    script.cuts.retain(|&(end, _)| end <= len);
    script
}

struct Input {
    bytes: Vec<u8>,
    /// Where the bytes of the last stream begin.
    seam: usize,
    /// Whether bytes were dropped there, which can leave sound streams with less content.
    is_spliced: bool,
}

impl Input {
    fn joined(first: &[u8], last: &[u8]) -> Self {
        Self { bytes: [first, last].concat(), seam: first.len(), is_spliced: false }
    }

    /// Whether the header of the `last` stream is still there.
    fn has_seam_of(&self, last: &[u8]) -> bool {
        let header = Frames::new(last).next().unwrap().unwrap();
        self.bytes[self.seam..].starts_with(&last[..header.size as usize])
    }

    /// Flips bits of a byte, drops bytes, inserts noise or overwrites with it. Half of the faults
    /// begin shortly before the seam.
    fn damage(&mut self, [kind, low, high, len, seed]: [u8; 5]) {
        let at = match kind & 0x80 {
            0 => usize::from(u16::from_le_bytes([low, high])) % (self.bytes.len() + 1),
            _ => self.seam.saturating_sub(usize::from(low >> (high % 8))),
        };
        let (len, rest) = (usize::from(len), &mut self.bytes[at..]);
        match kind % 5 {
            0 => rest.iter_mut().take(1).for_each(|byte| *byte ^= seed),
            1 => rest.iter_mut().zip(noise(seed)).take(len).for_each(|(byte, new)| *byte = new),
            2 => {
                let end = at + rest.len().min(len << (seed % 6));
                self.bytes.drain(at..end);
                self.is_spliced |= (at..=end).contains(&self.seam);
                self.seam -= self.seam.clamp(at, end) - at;
            }
            3 => {
                self.bytes.splice(at..at, noise(seed).take(len));
                self.seam += if at < self.seam { len } else { 0 };
            }
            _ => {}
        }
    }
}

/// Output and reported gaps together must be exactly the content.
fn check_single(stream: &[u8], input: &Input, recovered: Decoded) {
    let content = decode(stream).content;
    let (mut expected, mut gaps, mut position) = (Vec::new(), Vec::<Range<u64>>::new(), Some(0));
    let is_partial = |(_, error): &_| !matches!(error, Error::Lost { start: 0, end: None, .. });
    let was_found = !recovered.content.is_empty() || recovered.errors.iter().any(is_partial);
    for (delivered, error) in recovered.errors {
        let Error::Lost { mut start, end, .. } = error else { panic!("gave up: {error}") };
        // Bytes before the header or after the trailer count as a stream that is all lost.
        if (start, end) == (0, None) && (was_found || position.is_none()) {
            continue;
        }
        match position {
            Some(position) => expected.extend_from_slice(&content[position..start as usize]),
            // Damage that resembles a seam makes two reports of one gap.
            None if start == 0 => start = gaps.pop().unwrap().start,
            None => panic!("a stream went on after its end: {error}"),
        }
        assert_eq!(delivered, expected.len());
        gaps.push(start..end.unwrap_or(u64::MAX));
        position = end.map(|end| end as usize);
    }
    expected.extend_from_slice(&content[position.unwrap_or(content.len())..]);
    assert!(recovered.content == expected);

    for (bytes, range) in segments(stream) {
        let is_lost = gaps.iter().any(|gap| gap.start.max(range.start) < gap.end.min(range.end));
        assert!(!is_lost || !contains(&input.bytes, bytes));
    }
}

/// The gaps that are called exact must be so, and the others must be there if more is missing.
fn check_joined(streams: [&[u8]; 2], input: &Input, recovered: &Decoded) {
    let contents = streams.map(|stream| decode(stream).content);
    let (mut accounted, mut is_exact) = (recovered.content.len(), true);
    // A gap that leads from one such stream into the same segment of the other cannot be seen.
    let begin_alike = contents[0].get(..MIN_SPACING) == contents[1].get(..MIN_SPACING);
    for (_, error) in &recovered.errors {
        let Error::Lost { start, end, exact, offset, .. } = *error else {
            panic!("gave up: {error}")
        };
        accounted += end.map_or(0, |end| (end - start) as usize);
        let is_in_first = (offset as usize) < input.seam;
        is_exact &= exact && !(is_in_first && begin_alike && !input.has_seam_of(streams[1]));
        // Otherwise an exact gap ends at a restart point of its own stream.
        if exact && is_in_first && !begin_alike && !input.is_spliced {
            assert!(end <= Some(contents[0].len() as u64), "{error}");
        }
    }
    let total = contents[0].len() + contents[1].len();
    assert!(accounted == total || !is_exact || input.is_spliced, "{:?}", recovered.errors);

    for (stream, content) in streams.iter().zip(&contents) {
        for (bytes, range) in segments(stream) {
            let content = &content[range.start as usize..range.end as usize];
            assert!(!contains(&input.bytes, bytes) || contains(&recovered.content, content));
        }
    }
}

fn contains(whole: &[u8], part: &[u8]) -> bool {
    part.is_empty() || whole.windows(part.len()).any(|window| window == part)
}

/// The bytes of each segment, and the range of its content.
fn segments(stream: &[u8]) -> Vec<(&[u8], Range<u64>)> {
    let edges = Frames::new(stream).map(Result::unwrap).filter_map(|frame| match frame.kind {
        Kind::Header { .. } => Some((0, 0)),
        Kind::Restart { length, .. } | Kind::Trailer { length, .. } => {
            Some((frame.offset as usize, length))
        }
        _ => None,
    });
    let edges: Vec<_> = edges.collect();
    edges.windows(2).map(|pair| (&stream[pair[0].0..pair[1].0], pair[0].1..pair[1].1)).collect()
}
