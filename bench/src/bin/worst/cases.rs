//! The hostile inputs. Each grows in proportion to its `scale`.

use std::io::Write;

use huffpipe::inspect::Frames;
use huffpipe::{Check, Coder, Dictionary, Limits, Model, Options, compress, write};

use crate::frames::*;
use crate::{columns, messages};

/// The bytes of input, or of pixels, at scale 1.
const UNIT: usize = 256 << 10;
/// Several times the cost of the dearest sound input.
const MAX_COST: f64 = 20.0;
/// For frames that are never decoded. Even moving each of them in memory costs several times this.
const MAX_SEARCH_COST: f64 = 0.5;

/// What must become of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Decoded,
    /// With this much output before the refusal.
    Refused {
        after: u64,
    },
    /// Read to its end, with gaps.
    Recovered,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Decoded => "decoded",
            Self::Refused { .. } => "refused",
            Self::Recovered => "recovered",
        }
    }
}

pub struct Case {
    pub name: &'static str,
    pub expected: Outcome,
    pub limits: Limits,
    /// How many times the yardstick's time a byte may take. This finds work that is linear with a
    /// huge factor, such as a block's worth for every few bytes.
    pub max_cost: f64,
    pub input: fn(usize) -> Vec<u8>,
}

pub fn all() -> Vec<Case> {
    let case =
        |expected, limits, name, input| Case { name, expected, limits, max_cost: MAX_COST, input };
    let after_blocks = |count| Outcome::Refused { after: count * BLOCK as u64 };
    let refused = |name, input| case(after_blocks(0), Limits::default(), name, input);
    let decoded = |name, input| case(Outcome::Decoded, Limits::default(), name, input);
    let recovered =
        |name, input| case(Outcome::Recovered, Limits::default().recover(true), name, input);
    let searched = |name, input| Case { max_cost: MAX_SEARCH_COST, ..recovered(name, input) };
    let (capped, padded) =
        (Limits::default().max_output(10 << 20), Limits::default().zero_padding(true));
    let warm = Limits::default().dictionary(dictionary());
    vec![
        refused("window of 1 GiB", |scale| declared(&header(CHECK_END, 30, 12), scale)),
        refused("payload of 2^62 bytes", |scale| declared(&opened(&long_tag(1 << 62)), scale)),
        refused("content of 2^62 bytes", |scale| {
            let block = [method(NONE, CANONICAL, &[]), vec![9], varint(1 << 62)].concat();
            declared(&opened(&block), scale)
        }),
        refused("metadata of 2^62 bytes", |scale| {
            declared(&opened(&[vec![0x72, 0], varint(1 << 62)].concat()), scale)
        }),
        case(after_blocks(7), Limits::default(), "every buffer at its largest", |scale| {
            declared(&greedy(), scale)
        }),
        case(after_blocks(2), capped, "largest expansion, 10 MiB allowed", expansion),
        decoded("largest expansion", expansion),
        decoded("empty blocks", |scale| {
            // Each ends a message, and the trailer mixes their number into its CRC.
            let count = scale * UNIT;
            [opened(&vec![0x80; count]), vec![0x7F, 0], (count as u32).to_le_bytes().to_vec()]
                .concat()
        }),
        decoded("empty metadata", |scale| repeated(&[], &sealed(&[0x72, 0, 0], 4), &[], scale)),
        decoded("empty segments", |scale| {
            repeated(&[], &Content::default().restart(&opened(&[])), &[], scale)
        }),
        decoded("empty streams", |scale| {
            opened(&Content::default().trailer()).repeat(scale * UNIT / 16)
        }),
        case(Outcome::Decoded, warm, "empty streams with a dictionary", |scale| {
            let stream = compress(b"", &Options::messages().dictionary(dictionary()));
            stream.expect("valid options").repeat(scale * UNIT / 64)
        }),
        case(Outcome::Decoded, padded, "zero padding", |scale| {
            declared(&opened(&Content::default().trailer()), scale)
        }),
        decoded("one-byte blocks", |scale| repeated(&[], &[1, b'x'], b"x", scale)),
        decoded("a new table for each byte", |scale| {
            // The symbols 0 and 1 with one bit each, and then the code of 0.
            let table = Bits::lanes(&[1]).put(MODE_NEW, 2).put(0, 1).gamma(1).gamma(2);
            let bits = table.put(1 << 13, 14).put(1, 1).put(0, 1);
            repeated(&method(NONE, CANONICAL, &[]), &block(1, &bits.bytes()), &[0], scale)
        }),
        decoded("a table of 256 codes for each byte", |scale| {
            let bits = Bits::lanes(&[1]).put(MODE_FLAT, 2).put(0, 8);
            repeated(&method(NONE, CANONICAL, &[]), &block(1, &bits.bytes()), &[0], scale)
        }),
        decoded("a restart for each tiny block, adaptive", |scale| {
            restarts(Coder::Adaptive, scale)
        }),
        decoded("a restart for each tiny block, arithmetic", |scale| {
            restarts(Coder::Arithmetic, scale)
        }),
        decoded("a restart for each tiny block, periodic", |scale| {
            restarts(Coder::Periodic, scale)
        }),
        decoded("periodic: only escapes, and the most rebuilds", messages::escapes),
        decoded("template: a new kind for each byte", messages::new_kinds),
        decoded("template: thinning after each block", messages::thinning),
        decoded("template: a sequence for each byte", messages::tiny_sequences),
        decoded("template: a long seek for each byte", messages::long_seeks),
        decoded("template: a skipped number for each byte", messages::skipped_numbers),
        decoded("columns: a layout of 256 fields for each byte", columns::new_layouts),
        decoded("columns: one-byte blocks in a row of 256 fields", columns::tiny_blocks),
        decoded("columns: a column for each byte", columns::tiny_columns),
        decoded("columns: an exception for each byte", columns::exceptions),
        decoded("columns: largest expansion", columns::expansion),
        decoded("image, 1 pixel wide", |scale| picture(Model::Image, 1, scale)),
        decoded("image, 16,777,215 pixels wide", |scale| picture(Model::Image, 0xFF_FFFF, scale)),
        decoded("dct, 1 pixel wide", |scale| picture(Model::Dct, 1, scale)),
        decoded("dct, 16,777,215 pixels wide", |scale| picture(Model::Dct, 0xFF_FFFF, scale)),
        recovered("recovery: only magics", |scale| b"\xF8HFP".repeat(scale * UNIT / 4)),
        recovered("recovery: only headers", |scale| decoys(&[], scale)),
        recovered("recovery: overlapping blocks", |scale| {
            decoys(&long_tag(BLOCK as u64), 32 * scale)
        }),
        recovered("recovery: overlapping metadata", |scale| {
            decoys(&[vec![0x72, 0], varint(BLOCK as u64)].concat(), 32 * scale)
        }),
        searched("recovery: blocks that fail before decoding", |scale| {
            let frame = [method(UNKNOWN_MODEL, CANONICAL, &[]), long_tag(BLOCK as u64)].concat();
            [decoys(&frame, scale), vec![0; BLOCK]].concat()
        }),
        searched("recovery: ever longer blocks", |scale| {
            let count = scale * UNIT / 16;
            let decoy = |index| {
                let len = BLOCK / 2 + BLOCK / 2 / count * index;
                let start = [method(UNKNOWN_MODEL, CANONICAL, &[]), long_tag(len as u64)];
                [header(CHECK_BLOCK, 0, BLOCK_LOG), start.concat()].concat()
            };
            // The tail grows too, or linear time for the decoys would look like more.
            (0..count).flat_map(decoy).chain(vec![0; scale * BLOCK]).collect()
        }),
        searched("recovery: blocks that are cut off", |scale| {
            decoys(&long_tag(BLOCK as u64), scale)
        }),
        recovered("recovery: restart points far apart", |scale| {
            // Each gap is tested against the checksums, at a cost for each set bit of its length.
            let (start, spacing) = (header(CHECK_BLOCK, 0, BLOCK_LOG), (1 << 48) - 1);
            let decoy = |index| [Content::claimed(index * spacing).restart(&start), vec![0; 4]];
            (1..(scale * UNIT / 28) as u64).flat_map(|index| decoy(index).concat()).collect()
        }),
        recovered("recovery: long blocks that fail late", |scale| {
            let frame = [method(NONE, ARITHMETIC, &[]), block(BLOCK, &[0]), vec![0; 4]].concat();
            decoys(&frame, scale)
        }),
    ]
}

/// An ordinary stream for the slowest coder, whose time is the unit for all others.
pub fn yardstick() -> Vec<u8> {
    let options = Options::default().model(Model::None).coder(Coder::Arithmetic);
    let content: Vec<_> = pixels(UNIT).iter().map(|pixel| pixel % 16).collect();
    let stream = huffpipe::compress(&content, &options).expect("the options are valid");
    assert!(stream.len() < content.len(), "stored blocks would not run the coder");
    stream
}

/// `frames` after the most demanding header that the default limits allow.
fn opened(frames: &[u8]) -> Vec<u8> {
    [&header(CHECK_END, WINDOW_LOG, BLOCK_LOG), frames].concat()
}

/// `start`, and zeros for a decoder that would read on.
fn declared(start: &[u8], scale: usize) -> Vec<u8> {
    [start, &vec![0; scale * UNIT]].concat()
}

/// A stream of `first`, and then one `frame` that decodes to `content` over and over.
fn repeated(first: &[u8], frame: &[u8], content: &[u8], scale: usize) -> Vec<u8> {
    let count = scale * UNIT / frame.len();
    [opened(first), frame.repeat(count), Content::of(content, count).trailer()].concat()
}

/// Blocks of the largest size that are one run of zeros. All but the first take eight bytes.
fn runs_of_zeros(count: usize) -> Vec<u8> {
    // A run of 2^22 - 2 is the count symbol 87 and 19 raw bits. A stop bit follows.
    let run = |start: Bits| block(BLOCK, &start.put((1 << 19) - 2, 19).put(1, 1).bytes());
    let long = |block: Vec<u8>| [long_tag(block[0].into()), block[1..].to_vec()].concat();
    let first = long(run(Bits::default().put(0, 8).put(1, 1).put(87, 8)));
    let later = run(Bits::default().put(0b111, 3));
    [method(RUNS, ADAPTIVE, &[]), first, later.repeat(count - 1)].concat()
}

fn expansion(scale: usize) -> Vec<u8> {
    let count = 16 * scale;
    [opened(&runs_of_zeros(count)), Content::of(&vec![0; BLOCK], count).trailer()].concat()
}

/// Fills the window, the input buffer and the planes of both models, and then announces the longest lane.
fn greedy() -> Vec<u8> {
    let lone = |bits: Bits| bits.put(MODE_LONE, 2).put(0, 8);
    let planes = lone(lone(Bits::lanes(&[BLOCK / 2, 0, BLOCK / 2, 0]))).put(0, 2);
    let lane = Bits::lanes(&[2 * BLOCK + 256, 0, 0, 0, 0, 0]).put(MODE_FLAT, 2);
    let frames = [
        [long_tag(BLOCK as u64), vec![0; BLOCK]].concat(),
        runs_of_zeros(4),
        [method(SAMPLES, CANONICAL, &[2, 0, 0, 0]), block(BLOCK, &planes.bytes())].concat(),
        columns::widest_block(),
        [method(MATCH, CANONICAL, &[0]), block(BLOCK, &lane.bytes())].concat(),
    ];
    [header_of_format_2(), frames.concat()].concat()
}

/// Pixels whose residuals are few, and spread over many contexts.
fn pixels(len: usize) -> Vec<u8> {
    (0..len).map(|at| (at / 3 + at.pow(2) % 13 / 11 * (at % 64)) as u8).collect()
}

/// Each block makes a fresh state for many contexts, which the next restart point drops.
fn restarts(coder: Coder, scale: usize) -> Vec<u8> {
    let options = Options::default().width(4).channels(3).coder(coder).check(Check::End);
    let (pixels, mut content) = (pixels(48), Content::default());
    // A block that is flushed may grow, while a stream's last one would be stored.
    let mut encoder = write::Encoder::with_options(Vec::new(), options);
    encoder.write_all(&pixels).and_then(|()| encoder.flush()).expect("the options are valid");
    let mut stream = encoder.into_inner();
    let header = Frames::new(&stream[..]).flatten().next().expect("it has a header");
    let block = stream[header.size as usize..].to_vec();
    loop {
        content.add(&pixels);
        if stream.len() >= scale * UNIT {
            return [stream, content.trailer()].concat();
        }
        stream.extend([content.restart(&stream), block.clone()].concat());
    }
}

fn picture(model: Model, width: u32, scale: usize) -> Vec<u8> {
    let options = Options::default().model(model).width(width).channels(3);
    huffpipe::compress(&pixels(scale * UNIT), &options).expect("the options are valid")
}

/// Headers over and over, each with the start of a `frame`.
fn decoys(frame: &[u8], scale: usize) -> Vec<u8> {
    let decoy = [&header(CHECK_BLOCK, 0, BLOCK_LOG), frame].concat();
    decoy.repeat(scale * UNIT / decoy.len() + 1)
}

/// One that fills a link's window and uses many contexts, so that starting from it copies much.
fn dictionary() -> Dictionary {
    let sample =
        |number: u32| format!("id={:08x} t={number} ok\n", number.wrapping_mul(0x9E37_79B1));
    Dictionary::train((0..4000).map(sample), &Options::messages()).expect("there are samples")
}
