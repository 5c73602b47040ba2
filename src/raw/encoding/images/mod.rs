//! Cuts content into blocks that are all pixels of one image, or hold none.

mod pnm;

use pnm::{Pixels, Scanner, Span};

use super::choice::SHORT_BLOCK;
use super::parameters_for;
use crate::model::raster::Raster;
use crate::model::{Spec, dct, image};
use crate::{Error, Model, Options};

/// For `auto`, smaller images do not pay for blocks of their own.
const SMALL_IMAGE: u64 = 256;

/// All that an encoder carries across a restart point.
#[derive(Clone, Copy)]
pub(in crate::raw) struct Cutter {
    scanner: Scanner,
}

impl Cutter {
    pub(in crate::raw) fn new(options: &Options) -> Self {
        let channels = options.channels.unwrap_or(1);
        let headerless = |width| Scanner::headerless(Raster { width, channels, max: u8::MAX });
        Self { scanner: options.width.map_or_else(Scanner::new, headerless) }
    }

    /// Moves past content that another encoder codes.
    #[cfg(feature = "std")]
    pub(super) fn skip(&mut self, content: &[u8]) {
        self.scanner.skip(content);
    }

    /// Moves past a block at the front of `waiting`, and gives its length, which is at least 1, and
    /// its pixels' model. `is_last` says that no more content follows what is waiting.
    pub(in crate::raw) fn cut(
        &mut self,
        options: &Options,
        waiting: &[u8],
        is_last: bool,
    ) -> Result<(usize, Option<Spec>), Error> {
        if options.model != Model::Auto && !options.names_image_model() {
            return Ok((waiting.len(), None));
        }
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
        Spec::Image(image::Prediction {
            raster,
            phase: phase as u8,
            predictor: options.predictor,
            near,
        })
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
        return (samples.len() / unit * unit, Spec::Dct(dct::Tiling { raster, quality }));
    }
    // A part of a row is kept exactly, unless it is long enough to be a rectangle of its own.
    match samples.len().min(stride - column) {
        len @ ..SHORT_BLOCK => (len, predicted(exact, 0)),
        _ if phase > 0 => (channels - phase, predicted(exact, 0)),
        len => {
            let raster = Raster { width: (len / channels) as u32, ..raster };
            (raster.stride(), Spec::Dct(dct::Tiling { raster, quality }))
        }
    }
}
