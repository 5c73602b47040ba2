//! The flags that decide the compressed bytes. Each has its field, a line in `options` and a line in
//! `flags`.

use std::fmt::Display;

use clap::value_parser;
use huffpipe::{Check, Coder, Error, Model, Options, Predictor};

use super::choices::{self, CHECKS, CODERS, MODELS, PREDICTORS, Tuning, parser};
use super::headings::{IMAGES, LIVE, METHOD};
use super::values::{self, Restart, with};

/// What a decoder accepts unless it is told otherwise.
const DEFAULT_MAX_WINDOW: u64 = 8 << 20;

// Each field is `None` or `false` unless its flag was given.
#[derive(Clone, Debug, PartialEq, Eq, clap::Args)]
#[group(skip)]
pub struct Method {
    /// Also -1 to -9: from fastest to smallest [default: 1]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    #[arg(value_parser = value_parser!(u8).range(1..=9))]
    pub level: Option<u8>,
    /// How to turn the data into symbols [default: auto]
    #[arg(long, value_parser = parser(Model::ALL, MODELS), help_heading = METHOD)]
    pub model: Option<Model>,
    /// How to turn symbols into bits [default: auto]
    #[arg(long, value_parser = parser(Coder::ALL, CODERS), help_heading = METHOD)]
    pub coder: Option<Coder>,
    /// Short for --model delta
    #[arg(short = 'm', overrides_with = "model", help_heading = METHOD)]
    pub delta: bool,
    /// Short for --coder adaptive
    #[arg(short = 'a', overrides_with = "coder", help_heading = METHOD)]
    pub adaptive: bool,
    /// A checksum after every block, half of one, or one only at the end [default: block]
    #[arg(long, value_name = "WHERE", help_heading = METHOD)]
    #[arg(value_parser = parser(Check::ALL, CHECKS))]
    pub check: Option<Check>,
    /// Spacing of the restart points that -T, --range and --recover work from [default: 8M]
    #[arg(long, value_name = "SIZE|never", value_parser = values::restart, help_heading = METHOD)]
    pub restart: Option<Restart>,
    /// How far back a repeat may lie, from 1k to 1G [default: 256k, 1M from -2 on, 32k with a preset]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = METHOD)]
    pub window: Option<u64>,
    /// Format 2 is far smaller on records of a fixed size, and needs release 1.1 to decode [default: 1,
    /// unless a flag needs 2]
    #[arg(long, value_name = "1|2", help_heading = METHOD)]
    #[arg(value_parser = value_parser!(u8).range(1..=2))]
    pub format: Option<u8>,

    /// Take the input as headerless rows of this width (PGM and PPM need no flag)
    #[arg(short, long, value_name = "PIXELS", help_heading = IMAGES)]
    pub width: Option<u32>,
    /// Interleaved channels: 1 or 3 with -w, up to 16 with --model samples
    #[arg(long, value_name = "N", help_heading = IMAGES)]
    #[arg(value_parser = value_parser!(u8).range(1..=16))]
    pub channels: Option<u8>,
    /// Predict a pixel from: 1 left, 2 above, 3 above left, 4 all three [default: median]
    #[arg(long, value_name = "1|2|3|4|median", hide_possible_values = true)]
    #[arg(value_parser = parser(Predictor::ALL, PREDICTORS), help_heading = IMAGES)]
    pub predictor: Option<Predictor>,
    /// LOSSY: let each sample of an image be off by up to N
    #[arg(long, value_name = "N", conflicts_with = "lossy", help_heading = IMAGES)]
    #[arg(value_parser = value_parser!(u8).range(..=127))]
    pub near: Option<u8>,
    /// LOSSY: code an image as JPEG does, at a quality from 1 to 100
    #[arg(long, value_name = "QUALITY", help_heading = IMAGES)]
    #[arg(value_parser = value_parser!(u8).range(1..=100))]
    pub lossy: Option<u8>,

    /// Suit many short messages: little memory at both ends, no restart points
    #[arg(long, overrides_with = "messages", help_heading = LIVE)]
    pub link: bool,
    /// As --link, but in format 2. With one message in each flush it is a quarter smaller [default for
    /// tunnels]
    #[arg(long, help_heading = LIVE)]
    pub messages: bool,
}

impl Method {
    /// The same, with each short flag replaced by what it stands for.
    pub fn normalized(self) -> Self {
        Self {
            model: self.model.or(self.delta.then_some(Model::Delta)),
            coder: self.coder.or(self.adaptive.then_some(Coder::Adaptive)),
            near: self.near.filter(|&tolerance| tolerance > 0),
            delta: false,
            adaptive: false,
            ..self
        }
    }

    pub fn is_lossy(&self) -> bool {
        *self != self.lossless()
    }

    /// The same without the flags that lose something.
    pub fn lossless(&self) -> Self {
        let model = self.model.filter(|&model| !choices::is_lossy(model));
        Self { model, near: None, lossy: None, ..self.clone() }
    }

    /// The same with `model`, and without the flags that it has no use for.
    pub fn with_model(&self, model: Model) -> Self {
        let heeds = |tuning| choices::heeds(model, tuning);
        Self {
            model: Some(model),
            window: self.window.filter(|_| heeds(Tuning::Window)),
            level: self.level.filter(|_| heeds(Tuning::Level)),
            width: self.width.filter(|_| heeds(Tuning::Width)),
            channels: self.channels.filter(|_| heeds(Tuning::Channels)),
            predictor: self.predictor.filter(|_| heeds(Tuning::Predictor)),
            ..self.clone()
        }
    }

    /// What the user should know before these flags are used.
    pub fn warnings(&self) -> Vec<String> {
        let is_heeded = self.with_model(self.model.unwrap_or_default()).window.is_some();
        let window = self.window.filter(|_| is_heeded).map(|bytes| 1u64 << bytes.max(1).ilog2());
        let large = window
            .filter(|&bytes| bytes > DEFAULT_MAX_WINDOW)
            .map(|bytes| format!("decompressing this will need --max-window {}M", bytes >> 20));
        self.idle_flags().into_iter().chain(large).collect()
    }

    /// A warning for each flag that the model ignores.
    fn idle_flags(&self) -> Vec<String> {
        let implied = self.lossy.map(|_| Model::Dct).or(self.width.map(|_| Model::Image));
        let named = self.model.filter(|&model| model != Model::Auto);
        let Some(model) = named.or(implied) else { return Vec::new() };
        let mut heeded = self.with_model(model);
        if model == Model::Image && self.width.is_some() {
            // All of the input is pixels, so nothing is left to `auto`.
            heeded.level = None;
        }
        let heeded = Self { model: self.model, ..heeded }.flags();
        let idle = self.flags().into_iter().filter(|flag| !heeded.contains(flag));
        idle.map(|flag| format!("{flag} has no effect on the {model} model")).collect()
    }

    /// `preset` holds unless a flag names another.
    pub fn options(&self, preset: Options) -> Options {
        let mut options = match (self.messages, self.link) {
            (true, _) => Options::messages(),
            (false, true) => Options::link(),
            (false, false) => preset,
        };
        options = with(options, self.format, Options::format);
        options = with(options, self.window, Options::window);
        options = with(options, self.level, Options::level);
        options = with(options, self.model, Options::model);
        options = with(options, self.coder, Options::coder);
        options = with(options, self.check, Options::check);
        options = with(options, self.restart.map(|restart| restart.0), Options::restart);
        options = with(options, self.width, Options::width);
        options = with(options, self.channels, Options::channels);
        options = with(options, self.predictor, Options::predictor);
        options = with(options, self.near, Options::near);
        with(options, self.lossy, Options::lossy)
    }

    /// What selects this on the command line.
    pub fn flags(&self) -> Vec<String> {
        fn flag(prefix: &str, value: Option<impl Display>) -> Option<String> {
            value.map(|value| format!("{prefix}{value}"))
        }
        let flags = [
            flag("--link", self.link.then_some("")),
            flag("--messages", self.messages.then_some("")),
            flag("--format ", self.format),
            flag("--model ", self.model),
            flag("--coder ", self.coder),
            flag("-", self.level),
            flag("-w ", self.width),
            flag("--channels ", self.channels),
            flag("--predictor ", self.predictor),
            flag("--near ", self.near),
            flag("--lossy ", self.lossy),
            flag("--check ", self.check),
            flag("--restart ", self.restart),
            flag("--window ", self.window),
        ];
        flags.into_iter().flatten().collect()
    }
}

/// The library judges the values, and its builders have the names of the flags.
pub fn validate(options: &Options) -> Result<(), String> {
    match huffpipe::compress(&[], options) {
        Err(Error::InvalidOption { name, value, expected, .. }) => {
            Err(format!("invalid value '{value}' for '--{name}': it needs {expected}"))
        }
        _ => Ok(()),
    }
}
