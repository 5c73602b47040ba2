//! Cuts content into blocks that are all pixels of one image, or hold none.

use super::parameters_for;
use super::pnm::{self, Pixels, Scanner, Span};
use crate::codec::SHORT_BLOCK;
use crate::model::raster::Raster;
use crate::model::{Spec, dct, image};
use crate::{Error, Model, Options};

/// For `auto`, smaller images do not pay for blocks of their own.
const SMALL_IMAGE: u64 = 256;

/// All that an encoder carries across a restart point.
#[derive(Clone, Copy)]
pub(super) struct Cutter {
    scanner: Scanner,
}

impl Cutter {
    pub(super) fn new(options: &Options) -> Self {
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
    pub(super) fn cut(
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
        self.admit(options, waiting, is_last).map(|()| (len, None))
    }

    /// Judges the end of the content, which may come after all of it has been cut.
    pub(super) fn end(&self, options: &Options) -> Result<(), Error> {
        self.admit(options, &[], true)
    }

    /// Refuses content for a lossy mode, once it is known not to begin with an image.
    fn admit(&self, options: &Options, scanned: &[u8], has_ended: bool) -> Result<(), Error> {
        let refusal = self.scanner.refusal(has_ended).filter(|_| options.is_lossy());
        refusal.map_or(Ok(()), |found| {
            Err(Error::NotAnImage {
                offset: 0,
                found: pnm::foreign_format(scanned).unwrap_or(found),
            })
        })
    }
}

/// The length and the model of a block at the front of `samples`, which begin at `pixels`.
fn pixel_block(options: &Options, pixels: Pixels, samples: &[u8]) -> (usize, Spec) {
    let (raster, column, predictor) = (pixels.raster, pixels.column(), options.predictor);
    let (stride, channels) = (raster.stride(), usize::from(raster.channels));
    let phase = column % channels;
    let exact = Spec::Image(image::Prediction::exact(raster, phase as u8, predictor));
    let Some(quality) = options.quality else {
        let near = options.near;
        let predicted = || {
            let raster = covering(raster, samples);
            Spec::Image(image::Prediction { raster, phase: phase as u8, predictor, near })
        };
        return (samples.len(), if near > 0 { predicted() } else { exact });
    };
    let tiled = |raster, len: usize| {
        let rows = &samples[..len];
        let tiling = dct::Tiling::with_quality(covering(raster, rows), quality, rows);
        (len, tiling.map_or(exact, Spec::Dct))
    };

    if column == 0 && samples.len() >= stride {
        // Rows that fill no tile wait for those that follow, if any do.
        let band = dct::SIDE * stride;
        let is_full = samples.len() == parameters_for(options).block_limit();
        let is_end = !is_full || samples.len() as u64 == pixels.left();
        let unit = if is_end || samples.len() < band { stride } else { band };
        return tiled(raster, samples.len() / unit * unit);
    }
    // A part of a row is kept exactly, unless it is long enough to be a rectangle of its own.
    match samples.len().min(stride - column) {
        len @ ..SHORT_BLOCK => (len, exact),
        _ if phase > 0 => (channels - phase, exact),
        len => {
            let raster = Raster { width: (len / channels) as u32, ..raster };
            tiled(raster, raster.stride())
        }
    }
}

/// A file whose samples pass its stated maximum must not have them cut down to it.
fn covering(raster: Raster, samples: &[u8]) -> Raster {
    match raster.max {
        u8::MAX => raster,
        stated => Raster { max: samples.iter().copied().fold(stated, u8::max), ..raster },
    }
}
