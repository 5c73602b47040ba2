//! The flags that decide the compressed bytes.

use huffpipe::{Check, Coder, Error, Model, Options, Predictor};

use crate::args::{Args, with};
use crate::values::Restart;

/// Each field is `None` unless its flag was given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Method {
    pub link: bool,
    pub level: Option<u8>,
    pub model: Option<Model>,
    pub coder: Option<Coder>,
    pub check: Option<Check>,
    pub restart: Option<Restart>,
    pub width: Option<u32>,
    pub channels: Option<u8>,
    pub predictor: Option<Predictor>,
    pub near: Option<u8>,
    pub lossy: Option<u8>,
}

impl Method {
    pub fn from_args(args: &Args) -> Self {
        let &Args { link, level, check, restart, width, channels, predictor, lossy, .. } = args;
        let model = args.model.or(args.delta.then_some(Model::Delta));
        let coder = args.coder.or(args.adaptive.then_some(Coder::Adaptive));
        let near = args.near.filter(|&tolerance| tolerance > 0);
        Self { link, level, model, coder, check, restart, width, channels, predictor, near, lossy }
    }

    pub fn is_lossy(&self) -> bool {
        self.near.is_some() || self.lossy.is_some() || self.model == Some(Model::Dct)
    }

    pub fn options(&self) -> Options {
        let mut options = if self.link { Options::link() } else { Options::default() };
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

    /// The library judges the values, and its builders have the names of the flags.
    pub fn validate(&self) -> Result<(), String> {
        match huffpipe::compress(&[], &self.options()) {
            Err(Error::InvalidOption { name, value, expected, .. }) => {
                Err(format!("invalid value '{value}' for '--{name}': it needs {expected}"))
            }
            _ => Ok(()),
        }
    }
}
