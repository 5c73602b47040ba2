//! What an encoder is told to do.

use crate::coder::CoderId;
use crate::format::{LATEST_VERSION, WINDOW_LOGS};
use crate::model::image::MAX_NEAR;
use crate::model::raster::MAX_WIDTH;
use crate::model::samples::MAX_CHANNELS;
use crate::{Check, Coder, Dictionary, Error, Model, Predictor, model};

const MIN_RESTART: u64 = 1 << 10;
const DEFAULT_RESTART: u64 = 8 << 20;
/// A restart point empties the window, so by default there are at least this many windows between two.
const WINDOWS_PER_SEGMENT: u64 = 8;
const DEFAULT_QUALITY: u8 = 75;

/// The settings of an encoder. A decoder needs none of them: streams describe themselves.
///
/// Builders never fail. A value out of range, or two settings that contradict each other, give
/// [`Error::InvalidOption`] on the encoder's first use.
///
/// ```
/// use huffpipe::{Check, Options};
///
/// let archive = Options::default().level(9);
/// let over_tls = Options::messages().check(Check::End);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) model: Model,
    pub(crate) coder: Coder,
    pub(crate) check: Check,
    pub(crate) level: u8,
    /// Keeps the window and the blocks small.
    pub(crate) link: bool,
    /// Lets `auto` take `template` for messages.
    pub(crate) messages: bool,
    format: Option<u8>,
    pub(crate) window: Option<u64>,
    pub(crate) dictionary: Option<Dictionary>,
    pub(crate) restart: Option<u64>,
    has_chosen_restart: bool,
    omits_index: bool,
    pub(crate) width: Option<u32>,
    pub(crate) channels: Option<u8>,
    pub(crate) predictor: Predictor,
    pub(crate) near: u8,
    pub(crate) quality: Option<u8>,
}

impl Default for Options {
    /// For files and pipes: everything `auto`, level 1, a check on every block.
    fn default() -> Self {
        Self {
            model: Model::Auto,
            coder: Coder::Auto,
            check: Check::Block,
            level: 1,
            link: false,
            messages: false,
            format: None,
            window: None,
            dictionary: None,
            restart: Some(DEFAULT_RESTART),
            has_chosen_restart: false,
            omits_index: false,
            width: None,
            channels: None,
            predictor: Predictor::Median,
            near: 0,
            quality: None,
        }
    }
}

impl Options {
    /// For many small messages in little memory: a 32 KiB window, 16 KiB blocks and no restart
    /// points. It writes format 1, which every release decodes.
    pub fn link() -> Self {
        Self { link: true, restart: None, ..Self::default() }
    }

    /// As [`link`](Self::link), but in format 2 and with the `template` model, which sends about a
    /// quarter fewer bytes when each message is flushed. The peer needs release 1.1 or later.
    pub fn messages() -> Self {
        Self { messages: true, ..Self::link() }
    }

    /// Sets the version of the format, 1 or 2. With 2, `auto` may use its models and coders, and the
    /// decoder needs release 1.1 or later. The default is the lowest that has all that is named.
    ///
    /// Choose 2 for records of a fixed size. Format 1 can be larger than gzip on those, and format 2 is
    /// often less than half as large.
    pub fn format(self, version: u8) -> Self {
        Self { format: Some(version), ..self }
    }

    /// Sets how far back a block may refer, from 1 KiB to 1 GiB, rounded down to a power of two.
    ///
    /// A small window also makes blocks and tables small. A large one makes the default spacing of
    /// restart points eight windows, and above 8 MiB the decoder needs
    /// [`Limits::max_window`](crate::Limits::max_window). Models that never look back ignore it.
    pub fn window(self, bytes: u64) -> Self {
        Self { window: Some(bytes), ..self }
    }

    /// Starts every segment from `dictionary`, in format 2. The decoder needs it too, in its
    /// [`Limits`](crate::Limits::dictionary).
    pub fn dictionary(self, dictionary: Dictionary) -> Self {
        Self { dictionary: Some(dictionary), ..self }
    }

    /// Sets the model. Whichever it is, a block that would grow by more than 16 bytes is stored.
    pub fn model(self, model: Model) -> Self {
        Self { model, ..self }
    }

    /// Sets the coder.
    pub fn coder(self, coder: Coder) -> Self {
        Self { coder, ..self }
    }

    /// Sets where the stream carries checksums.
    pub fn check(self, check: Check) -> Self {
        Self { check, ..self }
    }

    /// Sets how hard the `match` model searches, from 1 (the default) to 9.
    pub fn level(self, level: u8) -> Self {
        Self { level, ..self }
    }

    /// Sets the bytes of content between restart points, at least 1024; `None` sets no restart
    /// points. Threads, recovery and seeking work from one restart point to the next. The default is
    /// 8 MiB.
    ///
    /// A restart point waits for the end of a message that is no longer than the spacing. With the
    /// presets for links, and on a `Duplex`, a flush counts as such an end.
    pub fn restart(self, spacing: Option<u64>) -> Self {
        Self { restart: spacing, has_chosen_restart: true, ..self }
    }

    /// Takes the content as headerless rows of `pixels` pixels. Model `auto` then means `image`.
    pub fn width(self, pixels: u32) -> Self {
        Self { width: Some(pixels), ..self }
    }

    /// Sets the number of interleaved channels: 1 (the default) or 3 for headerless pixels, 1 to 16
    /// for the `samples` model, which otherwise finds it from the data.
    pub fn channels(self, channels: u8) -> Self {
        Self { channels: Some(channels), ..self }
    }

    /// Sets the predictor of the `image` model.
    pub fn predictor(self, predictor: Predictor) -> Self {
        Self { predictor, ..self }
    }

    /// **Lossy** above 0: lets each sample of an image be off by up to `tolerance`, at most 127.
    ///
    /// The content must be binary 8-bit PGM or PPM, or have a [`width`](Self::width).
    pub fn near(self, tolerance: u8) -> Self {
        Self { near: tolerance, ..self }
    }

    /// **Lossy**: selects the `dct` model at a `quality` from 1 to 100, on JPEG's scale. Naming
    /// [`Model::Dct`] alone gives quality 75. Its blocks hold up to 1 MiB, even on a link.
    ///
    /// The content must be binary 8-bit PGM or PPM, or have a [`width`](Self::width).
    pub fn lossy(self, quality: u8) -> Self {
        Self { quality: Some(quality), ..self }
    }

    /// For a stream that goes to a peer, who cannot seek in it. It is public for the command alone.
    #[doc(hidden)]
    pub fn without_index(self) -> Self {
        Self { omits_index: true, ..self }
    }

    pub(crate) fn wants_index(&self) -> bool {
        !self.link && !self.omits_index
    }

    /// Fills in what one setting implies for another.
    pub(crate) fn resolved(mut self) -> Self {
        if self.model == Model::Auto {
            if self.quality.is_some() {
                self.model = Model::Dct;
            } else if self.width.is_some() || self.near > 0 {
                self.model = Model::Image;
            }
        }
        if self.model == Model::Dct {
            self.quality.get_or_insert(DEFAULT_QUALITY);
        }
        if let Some(log) = self.window_log().filter(|_| !self.has_chosen_restart) {
            self.restart = self.restart.map(|spacing| spacing.max(WINDOWS_PER_SEGMENT << log));
        }
        self
    }

    /// The window that has been set, as a stream's header has it.
    pub(crate) fn window_log(&self) -> Option<u8> {
        let log = self.window?.checked_ilog2().unwrap_or(0) as u8;
        Some(log.clamp(*WINDOW_LOGS.start(), *WINDOW_LOGS.end()))
    }

    /// The version of the format to write.
    pub(crate) fn version(&self) -> u8 {
        self.format.unwrap_or(1 + u8::from(self.need_for_format_2().is_some()))
    }

    /// The first setting that format 1 lacks, as an error message names it.
    fn need_for_format_2(&self) -> Option<&'static str> {
        let coder = CoderId::named(self.coder).map_or(1, CoderId::version);
        let needs = [
            (self.messages, "2 for the messages preset"),
            (model::version(self.model) > 1, "2 for this model"),
            (coder > 1, "2 for this coder"),
            (self.check == Check::Short, "2 for the short check"),
            (self.dictionary.is_some(), "2 for a dictionary"),
        ];
        needs.into_iter().find_map(|(is_named, need)| is_named.then_some(need))
    }

    /// The same in format 2 and without a dictionary, if one can be trained for them.
    pub(crate) fn for_training(&self) -> Result<Self, Error> {
        let options = self.clone().resolved();
        options.validate()?;
        let (name, value, expected) = match options {
            Self { format: Some(1), .. } => ("format", 1, "2 for a dictionary"),
            Self { quality: Some(quality), .. } => ("lossy", quality, "no dictionary"),
            Self { near: near @ 1.., .. } => ("near", near, "no dictionary"),
            _ => return Ok(Self { dictionary: None, ..options }.format(2)),
        };
        Err(Error::InvalidOption { name, value: value.into(), expected })
    }

    /// Whether the model is one for pixels alone.
    pub(crate) fn names_image_model(&self) -> bool {
        [Model::Image, Model::Dct].contains(&self.model)
    }

    pub(crate) fn is_lossy(&self) -> bool {
        self.near > 0 || self.quality.is_some()
    }

    /// Checks options that have been [`resolved`](Self::resolved).
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let require = |holds: bool, name, value: u64, expected| match holds {
            true => Ok(()),
            false => Err(Error::InvalidOption { name, value, expected }),
        };
        require(matches!(self.level, 1..=9), "level", self.level.into(), "1 to 9")?;
        if let Some(version) = self.format {
            require(matches!(version, 1..=LATEST_VERSION), "format", version.into(), "1 or 2")?;
            let need = self.need_for_format_2();
            require(version > 1 || need.is_none(), "format", 1, need.unwrap_or_default())?;
        }
        if let Some(bytes) = self.window {
            let sizes = 1 << WINDOW_LOGS.start()..=1 << WINDOW_LOGS.end();
            require(sizes.contains(&bytes), "window", bytes, "1 KiB to 1 GiB")?;
        }
        if let Some(spacing) = self.restart {
            require(spacing >= MIN_RESTART, "restart", spacing, "at least 1024 bytes")?;
        }
        if let Some(width) = self.width {
            require(matches!(width, 1..=MAX_WIDTH), "width", width.into(), "1 to 16777215")?;
        }
        if let Some(channels) = self.channels {
            let pixels = self.names_image_model();
            require(!pixels || matches!(channels, 1 | 3), "channels", channels.into(), "1 or 3")?;
            require(matches!(channels, 1..=MAX_CHANNELS), "channels", channels.into(), "1 to 16")?;
        }
        if self.near > 0 {
            require(self.near <= MAX_NEAR, "near", self.near.into(), "0 to 127")?;
            require(self.model == Model::Image, "near", self.near.into(), "the image model")?;
        }
        if let Some(quality) = self.quality {
            require(matches!(quality, 1..=100), "lossy", quality.into(), "1 to 100")?;
            require(self.model == Model::Dct, "lossy", quality.into(), "the dct model")?;
        }
        Ok(())
    }
}
