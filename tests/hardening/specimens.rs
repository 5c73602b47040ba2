//! Small streams of every model with every coder.

use std::io::Write;

use huffpipe::inspect::Kind;
use huffpipe::{Check, Coder, Model, Options, write};

use crate::common::{self, CODERS, MODELS, Rng};

pub const SPACING: usize = 1024;
const WIDTH: usize = 32;

pub struct Specimen {
    pub name: String,
    pub method: (Model, Coder),
    pub stream: Vec<u8>,
    /// What it decodes to, which a lossy model makes differ from its input.
    pub content: Vec<u8>,
}

/// Streams of `len` bytes of content, with two blocks in each full segment.
pub fn all(check: Check, len: usize) -> impl Iterator<Item = Specimen> {
    let lossless = MODELS.into_iter().map(|model| (model, 0));
    lossless.chain([(Model::Image, 2)]).flat_map(move |(model, near)| {
        CODERS.map(|coder| {
            let options = Options::default().model(model).coder(coder).check(check).near(near);
            let options = options.restart(Some(SPACING as u64));
            let is_picture = matches!(model, Model::Image | Model::Dct);
            let options = if is_picture { options.width(WIDTH as u32) } else { options };
            let stream = flushed(&suiting(model, len), options, SPACING / 2);
            let content = huffpipe::decompress(&stream).unwrap();
            let name = format!("{model} + {coder}, near {near}, check {check}");
            Specimen { name, method: (model, coder), stream, content }
        })
    })
}

/// Compresses `content` with a flush after each `step` bytes.
pub fn flushed(content: &[u8], options: Options, step: usize) -> Vec<u8> {
    let mut encoder = write::Encoder::with_options(Vec::new(), options);
    for piece in content.chunks(step) {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// Content that `model` shrinks even in short blocks, so that it is not stored.
fn suiting(model: Model, len: usize) -> Vec<u8> {
    let mut rng = Rng(7);
    match model {
        Model::Match => common::log(1, len),
        Model::Columns => common::records(1, len),
        Model::Image | Model::Dct => common::pixels(1, WIDTH, len / WIDTH, 1),
        _ => {
            let runs =
                std::iter::repeat_with(|| vec![b'a' + rng.below(16) as u8; 1 + rng.below(24)]);
            runs.flatten().take(len).collect()
        }
    }
}

#[test]
fn specimens_hold_the_methods_that_they_stand_for() {
    let lacking = all(Check::Block, SPACING).filter(|specimen| {
        // `local-path` writes `canonical` blocks unless prefixes save enough, and in blocks this
        // short they do so only on plain bytes.
        let wanted = match specimen.method {
            (model, Coder::LocalPath) if model != Model::None => {
                [Some(specimen.method), Some((model, Coder::Canonical))]
            }
            method => [Some(method); 2],
        };
        let mut kinds = crate::frames(&specimen.stream).into_iter().map(|(_, kind)| kind);
        !kinds.any(|kind| matches!(kind, Kind::Block { method, .. } if wanted.contains(&method)))
    });
    assert_eq!(lacking.map(|specimen| specimen.name).collect::<Vec<_>>(), [""; 0]);
}
