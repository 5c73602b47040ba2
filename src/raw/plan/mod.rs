//! Decides where each block ends and how it is coded.

mod contest;
mod entropy;
mod pnm;
mod probe;

use contest::Contest;
use pnm::{Pixels, Scanner, Span};
use probe::Probe;

use super::sizes::parameters_for;
use crate::model::matching::Syntax;
use crate::model::raster::Raster;
use crate::model::samples::Layout;
use crate::model::{Content, Spec, dct, image};
use crate::{Coder, Error, Model, Options};

/// Blocks shorter than this cannot pay for code tables, nor for the time that a choice takes.
const SHORT_BLOCK: usize = 4096;
/// The same for a stream's only block, where trees have no later blocks to pay back their learning.
const SHORT_STREAM: usize = 512;
/// For `auto`, smaller images do not pay for blocks of their own.
const SMALL_IMAGE: u64 = 256;
/// The most content that `samples` codes before it looks for the layout again.
const LAYOUT_TERM: u64 = 1 << 18;

/// How to code the next block.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// How much of the waiting content goes into it: at least one byte.
    pub(super) len: usize,
    pub(super) coder: Coder,
    pub(super) first: Spec,
    /// Whether [`Planner::rival`] may name a second model.
    pub(super) is_provisional: bool,
    /// Whether `first` is `match`, and is worth coding only if it finds repeats.
    pub(super) needs_repeats: bool,
    /// For pixels, their model.
    image: Option<Spec>,
}

#[derive(Clone)]
pub(super) struct Planner {
    /// All that outlasts a segment.
    scanner: Scanner,
    contest: Contest,
    /// For the `samples` model: a layout for the segment's start, and the position until which it holds.
    layout: Option<(Spec, u64)>,
}

impl Planner {
    pub(super) fn new(options: &Options) -> Self {
        let channels = options.channels.unwrap_or(1);
        Self::at(options.width.map_or_else(Scanner::new, |width| {
            Scanner::headerless(Raster { width, channels, max: u8::MAX })
        }))
    }

    fn at(scanner: Scanner) -> Self {
        Self { scanner, contest: Contest::default(), layout: None }
    }

    pub(super) fn restart(&mut self) {
        *self = Self::at(self.scanner);
    }

    /// Moves past content that another encoder codes.
    #[cfg(feature = "std")]
    pub(super) fn skip(&mut self, content: &[u8]) {
        self.scanner.skip(content);
    }

    /// Plans a block at the front of the block of `content`. `is_last` says that no more follows.
    pub(super) fn plan(
        &mut self,
        options: &Options,
        content: Content<'_>,
        is_last: bool,
    ) -> Result<Plan, Error> {
        let waiting = content.block();
        let (len, image) = match options.model {
            Model::Auto | Model::Image | Model::Dct => self.divide(options, waiting, is_last)?,
            _ => (waiting.len(), None),
        };
        let content = content.shortened(len);
        let is_only = is_last && content.position() == 0 && len == waiting.len();
        let coder = match options.coder {
            Coder::Auto if len < if is_only { SHORT_STREAM } else { SHORT_BLOCK } => {
                Coder::Adaptive
            }
            Coder::Auto => Coder::Canonical,
            named => named,
        };
        let named = match options.model {
            Model::Auto => None,
            Model::None => Some(Spec::None),
            Model::Delta => Some(Spec::Delta),
            Model::Match => Some(match_for(coder)),
            Model::Runs => Some(Spec::Runs),
            Model::Lzw => Some(Spec::Lzw),
            Model::Samples => Some(self.samples(content, options.channels)),
            Model::Image | Model::Dct => image,
        };
        let is_provisional = named.is_none() && len >= SHORT_BLOCK;
        let first =
            if is_provisional { self.contest.favourite(content, image) } else { named.or(image) };
        let needs_repeats =
            is_provisional && first.is_none() && self.contest.is_noise(content.block());
        let first = first.unwrap_or(match_for(coder));
        Ok(Plan { len, coder, first, is_provisional, needs_repeats, image })
    }

    /// A second model for a provisional plan, whose first one gave `size` bytes.
    pub(super) fn rival(
        &mut self,
        options: &Options,
        plan: &Plan,
        block: &[u8],
        size: usize,
    ) -> Option<Spec> {
        let is_match = matches!(plan.first, Spec::Match(_));
        match self.contest.is_due(plan.len, size, is_match && plan.image.is_some()) {
            false => None,
            true if is_match => {
                plan.image.or_else(|| contest::challenger(block, size, options.channels))
            }
            true => Some(match_for(plan.coder)),
        }
    }

    /// Notes that the block of a provisional plan took `size` bytes, with the model `winner`.
    pub(super) fn note(&mut self, plan: &Plan, content: Content<'_>, winner: Spec, size: usize) {
        self.contest.note(content, plan.first, winner, size);
    }

    /// Moves past a block that is all pixels or holds none, and gives its length and its pixels' model.
    fn divide(
        &mut self,
        options: &Options,
        waiting: &[u8],
        is_last: bool,
    ) -> Result<(usize, Option<Spec>), Error> {
        let is_wanted =
            |pixels: &Pixels| options.model != Model::Auto || pixels.total >= SMALL_IMAGE;
        let mut len = 0;
        while len < waiting.len() {
            let mut ahead = self.scanner;
            let Span { len: span_len, pixels } = ahead.next_span(&waiting[len..]);
            match pixels.filter(is_wanted) {
                Some(_) if len > 0 => break,
                Some(pixels) => {
                    let (len, spec) = pixel_block(options, pixels, &waiting[..span_len]);
                    self.scanner.skip(&waiting[..len]);
                    return Ok((len, Some(spec)));
                }
                None => (self.scanner, len) = (ahead, len + span_len),
            }
        }
        match self.scanner.refusal(is_last).filter(|_| options.is_lossy()) {
            Some(found) => Err(Error::NotAnImage {
                offset: 0,
                found: pnm::foreign_format(waiting).unwrap_or(found),
            }),
            None => Ok((len, None)),
        }
    }

    /// The layout is looked for at growing intervals, so that short blocks need not each pay for it.
    fn samples(&mut self, content: Content<'_>, channels: Option<u8>) -> Spec {
        let (position, len) = (content.position(), content.block().len());
        if let Some((spec, _)) = self.layout.filter(|&(_, until)| position + len as u64 <= until) {
            return spec.moved(position);
        }
        let start = content.data.len().saturating_sub(len.max(SHORT_BLOCK));
        let usual =
            Layout { size: 2, is_big_endian: false, distance: channels.unwrap_or(1), lead: 0 };
        let spec = match Probe::new(&content.data[start..]) {
            Some(probe) => Spec::Samples(probe.layout(channels))
                .moved((content.origin + start as u64).wrapping_neg()),
            None => Spec::Samples(usual),
        };
        let end = position + len as u64;
        self.layout = Some((spec, end + end.min(LAYOUT_TERM) - 1));
        spec.moved(position)
    }
}

fn match_for(coder: Coder) -> Spec {
    let in_order = matches!(coder, Coder::Adaptive | Coder::Arithmetic);
    Spec::Match(if in_order { Syntax::Message } else { Syntax::Bulk })
}

/// The length and the model of a block at the front of `samples`, which begin at `pixels`.
fn pixel_block(options: &Options, pixels: Pixels, samples: &[u8]) -> (usize, Spec) {
    let (exact, column) = (Raster { max: u8::MAX, ..pixels.raster }, pixels.column());
    let (stride, channels) = (exact.stride(), usize::from(exact.channels));
    let phase = column % channels;
    // A file whose samples pass its stated maximum must not have them cut down to it.
    let is_capped = options.is_lossy()
        && pixels.raster.max < u8::MAX
        && samples.iter().all(|&sample| sample <= pixels.raster.max);
    let raster = if is_capped { pixels.raster } else { exact };
    let predicted = |raster, near| {
        Spec::Image(image::Setup { raster, phase: phase as u8, predictor: options.predictor, near })
    };
    let Some(quality) = options.quality else {
        return (samples.len(), predicted(raster, options.near));
    };

    if column == 0 && samples.len() >= stride {
        // Rows that fill no tile wait for those that follow, if any do.
        let band = dct::SIDE * stride;
        let is_full = samples.len() == parameters_for(options).block_limit();
        let is_end = !is_full || samples.len() as u64 == pixels.left();
        let unit = if is_end || samples.len() < band { stride } else { band };
        return (samples.len() / unit * unit, Spec::Dct(dct::Setup { raster, quality }));
    }
    // A part of a row is kept exactly, unless it is long enough to be a rectangle of its own.
    match samples.len().min(stride - column) {
        len @ ..SHORT_BLOCK => (len, predicted(exact, 0)),
        _ if phase > 0 => (channels - phase, predicted(exact, 0)),
        len => {
            let raster = Raster { width: (len / channels) as u32, ..raster };
            (raster.stride(), Spec::Dct(dct::Setup { raster, quality }))
        }
    }
}
