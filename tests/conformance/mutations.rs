//! The two decoders agree on damaged input, and on limits.

use huffpipe::{Check, Model, Options};

use crate::common::{CODERS, MODELS, Rng};
use crate::encoded::{in_pieces, suiting};
use crate::library;
use crate::reference::{self, Error, Outcome, Settings};

/// Which rule a decoder names is not defined where several are broken, so names are not compared.
#[track_caller]
pub fn agreed(input: &[u8], settings: Settings) -> Outcome {
    let ours = reference::decode(input, settings);
    let theirs = library::decode(input, settings, usize::MAX);
    assert!(
        ours.error.is_some() == theirs.error.is_some()
            && ours.content == theirs.content
            && ours.message_ends == theirs.message_ends,
        "reference: {:?} after {} bytes; library: {:?} after {}; input: {input:02X?}",
        ours.error,
        ours.content.len(),
        theirs.error,
        theirs.content.len(),
    );
    ours
}

pub fn mutated(stream: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = stream.to_vec();
    let at = rng.below(bytes.len());
    match rng.below(10) {
        0 => bytes.truncate(at),
        1 => drop(bytes.remove(at)),
        2 => bytes.insert(at, rng.below(256) as u8),
        3 => bytes[at] = rng.below(256) as u8,
        4 => bytes[at] = [0x00, 0x01, 0x70, 0x71, 0x7F, 0x80, 0xFF][rng.below(7)],
        _ => bytes[at] ^= 1 << rng.below(8),
    }
    bytes
}

/// Without block checks a damaged block is handed out, so its wrong bytes must be the same too.
#[test]
fn damaged_streams_get_the_same_verdict_and_content() {
    let mut rng = Rng(1);
    for (model, coder) in MODELS.into_iter().flat_map(|model| CODERS.map(|coder| (model, coder))) {
        for (check, rounds) in [(Check::Block, 100), (Check::End, 1000)] {
            let base = Options::default().coder(coder).check(check).restart(Some(1024));
            let (options, content) = suiting(model, base, 1500);
            let (stream, _) = in_pieces(&content, &options, 2000);
            for _ in 0..rounds {
                agreed(&mutated(&stream, &mut rng), Settings::default());
            }
        }
    }
}

#[test]
fn limits_refuse_the_same_streams_and_blocks() {
    let (options, content) = suiting(Model::Match, Options::link(), 500);
    let (stream, _) = in_pieces(&content, &options, 200);
    for max_output in 0..=500 {
        let error = agreed(&stream, Settings { max_output, ..Settings::default() }).error;
        assert_eq!(error, (max_output < 500).then_some(Error::OutputLimit));
    }
    for (max_window, error) in [(32_767, Some(Error::WindowLimit)), (32_768, None)] {
        assert_eq!(agreed(&stream, Settings { max_window, ..Settings::default() }).error, error);
    }
}

#[test]
fn skipping_checksums_lets_a_wrong_one_pass() {
    let mut stream = huffpipe::compress(b"content", &Options::default()).unwrap();
    // The checksum of the header, the block's check, and the CRC in the trailer.
    for at in [8, stream.len() - 7, stream.len() - 1] {
        stream[at] ^= 1;
    }
    let skipping = Settings { skip_checksums: true, ..Settings::default() };
    assert_eq!(reference::decode(&stream, skipping).error, None);
    assert_eq!(agreed(&stream, Settings::default()).error, Some(Error::HeaderChecksum));
}
