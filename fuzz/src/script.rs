//! Options, content and flush points, chosen by the fuzzer.

use huffpipe::{Check, Coder, Dictionary, Model, Options, Predictor, raw};

use crate::{Result, Unstructured, noise};

/// Enough to slide a link's window.
const MAX_CONTENT: usize = 48 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    Flush,
    MessageEnd,
}

#[derive(Debug)]
pub struct Script {
    pub options: Options,
    /// How far a decoded byte may be off.
    pub tolerance: u8,
    pub content: Vec<u8>,
    /// Each with the length of the content before it.
    pub cuts: Vec<(usize, Cut)>,
}

impl Script {
    /// Takes all the choices that are left. The options are always valid, and take any content.
    pub fn choose(choices: &mut Unstructured<'_>) -> Result<Self> {
        let (options, tolerance) = choose_options(choices)?;
        let (mut content, mut cuts) = (Vec::new(), Vec::new());
        while !choices.is_empty() && content.len() < MAX_CONTENT {
            let piece: [u8; 5] = choices.arbitrary()?;
            match piece[0] % 8 {
                5 if piece[0] >= 0x80 => add_rows(piece, &mut content),
                6.. => add_messages(piece, &mut content, &mut cuts),
                _ => add_piece(piece, choices, &mut content)?,
            }
            let cut = choices.choose(&[None, None, Some(Cut::Flush), Some(Cut::MessageEnd)])?;
            cuts.extend(cut.map(|cut| (content.len(), cut)));
        }
        Ok(Self { options, tolerance, content, cuts })
    }

    /// The content between the cuts, each with the cut that follows it.
    pub fn pieces(&self) -> impl Iterator<Item = (&[u8], Option<Cut>)> {
        let ends = self.cuts.iter().map(|&(end, cut)| (end, Some(cut)));
        ends.chain([(self.content.len(), None)]).scan(0, |start, (end, cut)| {
            Some((&self.content[std::mem::replace(start, end)..end], cut))
        })
    }

    /// Trains a dictionary on the first `count` pieces, for these options or for `others`, and makes
    /// the stream start from it. `None` if there can be none.
    pub fn train(&mut self, count: usize, others: Option<&Options>) -> Option<Dictionary> {
        let samples = self.pieces().take(count).map(|(piece, _)| piece);
        let dictionary = Dictionary::train(samples, others.unwrap_or(&self.options)).ok()?;
        self.options = self.options.clone().dictionary(dictionary.clone());
        Some(dictionary)
    }

    /// Turns message ends into flushes, for adapters that know no messages.
    pub fn without_messages(mut self) -> Self {
        self.cuts.iter_mut().for_each(|(_, cut)| *cut = Cut::Flush);
        self
    }

    pub fn encode(&self) -> Vec<u8> {
        self.encode_in_steps(usize::MAX, |_, _| {})
    }

    /// Pushes `step` bytes at a time. After each cut, `on_cut` gets the stream so far and the length
    /// of its content.
    pub fn encode_in_steps(&self, step: usize, mut on_cut: impl FnMut(&[u8], usize)) -> Vec<u8> {
        let (mut encoder, mut stream) = (raw::Encoder::with_options(self.options.clone()), vec![]);
        let drain = |encoder: &mut raw::Encoder, stream: &mut Vec<u8>| {
            stream.extend_from_slice(encoder.output());
            encoder.consume(usize::MAX);
        };
        for (mut piece, cut) in self.pieces() {
            while !piece.is_empty() {
                piece = &piece[encoder.push(&piece[..step.min(piece.len())]).unwrap()..];
                drain(&mut encoder, &mut stream);
            }
            match cut {
                Some(Cut::Flush) => encoder.flush().unwrap(),
                Some(Cut::MessageEnd) => encoder.end_message().unwrap(),
                None => encoder.finish().unwrap(),
            }
            drain(&mut encoder, &mut stream);
            on_cut(&stream, encoder.total_in() as usize);
        }
        stream
    }

    /// Checks that `decoded` is the content, as nearly as the options promise.
    #[track_caller]
    pub fn assert_is_content(&self, decoded: &[u8]) {
        assert_eq!(decoded.len(), self.content.len(), "{:?}", self.options);
        let worst = decoded.iter().zip(&self.content).map(|(a, b)| a.abs_diff(*b)).max();
        assert!(worst <= Some(self.tolerance), "off by {worst:?} with {:?}", self.options);
    }
}

/// The first two bytes choose the model and the coder.
fn choose_options(choices: &mut Unstructured<'_>) -> Result<(Options, u8)> {
    let (model, coder) = (*choices.choose(Model::ALL)?, *choices.choose(Coder::ALL)?);
    let presets =
        [Options::default(), Options::link(), Options::messages(), Options::default().format(2)];
    let mut options = choices.choose(&presets)?.clone();
    if let Some(window) =
        choices.choose(&[None, None, None, Some(10), Some(12), Some(17), Some(22)])?
    {
        options = options.window(1 << window);
    }
    let options = options
        .model(model)
        .coder(coder)
        .check(*choices.choose(&[Check::Block, Check::End, Check::Short])?)
        .level(*choices.choose(&[1, 1, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9])?)
        .restart(*choices.choose(&[None, Some(1024), Some(1501), Some(9000), Some(33_000)])?);
    let shaped = |options: Options, choices: &mut Unstructured<'_>| -> Result<Options> {
        let width = match choices.int_in_range(0..=255)? {
            0 => choices.int_in_range(1..=0x00FF_FFFF)?,
            narrow => narrow,
        };
        Ok(options.width(width).channels(*choices.choose(&[1, 3])?))
    };
    Ok(match model {
        Model::Samples if choices.arbitrary()? => {
            (options.channels(choices.int_in_range(1..=16)?), 0)
        }
        Model::Image => {
            let near = *choices.choose(&[0, 0, 0, 1, 2, 9, 127])?;
            (shaped(options, choices)?.predictor(*choices.choose(Predictor::ALL)?).near(near), near)
        }
        Model::Dct => (shaped(options, choices)?.lossy(choices.int_in_range(1..=100)?), u8::MAX),
        _ => (options, 0),
    })
}

/// Messages that each differ a little from one of the last few, which is what heats `template`'s marks.
fn add_messages(
    [kind, count, spread, a, b]: [u8; 5],
    content: &mut Vec<u8>,
    cuts: &mut Vec<(usize, Cut)>,
) {
    const NUMERALS: &[u8] = b"0123456789019.af";
    let is_text = kind % 2 == 0;
    let line = format!("t={a}.{b} id={a:02x}{b:02x} n={count},{spread}\n").into_bytes();
    let first = if is_text { line } else { noise(b).take(4 + usize::from(a)).collect() };
    let (mut sent, mut random) = (vec![first], noise(a ^ b).map(usize::from));
    let mut below = |bound: usize| random.next().unwrap_or(0) % bound;
    for _ in 0..count % 64 {
        let mut message =
            sent[sent.len() - 1 - below(sent.len().min(1 + usize::from(b % 4)))].clone();
        for field in 0..=usize::from(spread % 16) {
            let at = (2 + field * usize::from(spread / 16 + 1)) % message.len();
            match below(8) {
                0 => {}
                1 if is_text => message.insert(at, NUMERALS[below(NUMERALS.len())]),
                2 if is_text && message.len() > 1 => drop(message.remove(at)),
                _ if is_text => message[at] = NUMERALS[below(NUMERALS.len())],
                1 => message[at] = below(256) as u8,
                _ => message[at] = message[at].wrapping_add(1),
            }
        }
        content.extend(&message);
        cuts.push((content.len(), if b < 128 { Cut::Flush } else { Cut::MessageEnd }));
        sent.push(message);
    }
}

/// Up to 16 KiB of rows, whose fields have each their own size, byte order, differences and factor, and
/// now and then a stray value.
fn add_rows([kind, count, fraction, a, b]: [u8; 5], content: &mut Vec<u8>) {
    let (mut random, end) = (noise(a), content.len() + 64 * usize::from(fraction));
    let mut next = || random.next().unwrap_or(0);
    let fields = (0..=count >> (kind / 8 % 8)).map(|_| ([next(), next(), next()], [0u64; 3]));
    let mut fields: Vec<_> = fields.collect();
    while content.len() < end {
        for ([form, factor, spread], sums) in &mut fields {
            let (size, order) = ([1, 2, 3, 4, 8][usize::from(*form % 5)], usize::from(*spread % 4));
            let factor = u64::from(*factor).pow(u32::from(*form / 8 % 4));
            let mut number =
                (i64::from(next() as i8 >> (*spread / 32)) as u64).wrapping_mul(factor);
            for sum in &mut sums[..order] {
                *sum = sum.wrapping_add(number);
                number = *sum;
            }
            if next() == 0 && next() < b {
                number = u64::from_le_bytes(std::array::from_fn(|_| next()));
            }
            match *form >= 0x80 {
                true => content.extend(&number.to_be_bytes()[8 - size..]),
                false => content.extend(&number.to_le_bytes()[..size]),
            }
        }
    }
}

/// A few choices make up to 8 KiB, so that short inputs reach long blocks.
fn add_piece(
    [kind, scale, fraction, a, b]: [u8; 5],
    choices: &mut Unstructured<'_>,
    content: &mut Vec<u8>,
) -> Result<()> {
    let len = (usize::from(fraction) << (scale % 10)) / 16;
    match kind % 8 {
        0 => content.extend(choices.bytes(usize::from(fraction).min(choices.len()))?),
        1 => content.resize(content.len() + len, a),
        2 if !content.is_empty() => {
            let from = content.len() - 1 - usize::from(u16::from_le_bytes([a, b])) % content.len();
            (from..from + len).for_each(|at| content.push(content[at]));
        }
        // Evenly spread symbols, very unequal ones, and interleaved channels that drift.
        3 => content.extend(noise(a).take(len).map(|byte| byte & b)),
        4 => content.extend(noise(a).zip(noise(!a)).take(len).map(|(x, y)| x >> (y % 8) ^ b)),
        _ => {
            for step in noise(a).take(len) {
                let before = content.len().checked_sub(usize::from(b % 4) + 1);
                let before = before.map_or(a, |at| content[at]);
                content.push(before.wrapping_add(step % 5).wrapping_sub(2));
            }
        }
    }
    Ok(())
}
