//! The options and limits that every binding offers, and what is made from them.

use alloc::vec::Vec;

use huffpipe::{Check, Dictionary, Limits, Options, message, packet, raw};

use crate::{Error, Result};

/// What a caller has asked for. `None` leaves the library's default, and each user of the settings
/// takes those that apply to it.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// See [`Options::level`].
    pub level: Option<i64>,
    /// See [`Options::check`].
    pub check: Check,
    /// See [`Options::window`].
    pub window: Option<u64>,
    /// Streams and messages are decoded with any of these. All else takes the first.
    pub dictionaries: Vec<Dictionary>,
    /// See [`Limits::max_output`].
    pub max_output: Option<u64>,
    /// See [`Limits::max_window`].
    pub max_window: Option<u64>,
    /// See [`Limits::max_message`].
    pub max_message: Option<u64>,
}

impl Settings {
    /// The check that has this name in the command.
    pub fn check_named(name: &str) -> Result<Check> {
        name.parse().map_err(|_| Error::invalid_option("check", name, "block, short or end"))
    }

    /// The settings on top of `preset`. They are checked now, and not at an encoder's first use.
    pub fn options(&self, preset: Options) -> Result<Options> {
        let mut options = preset.check(self.check);
        if let Some(level) = self.level {
            let refusal = |_| Error::invalid_option("level", level, "1 to 9");
            options = options.level(level.try_into().map_err(refusal)?);
        }
        options = self.window.into_iter().fold(options, Options::window);
        raw::Encoder::with_options(options.clone()).flush()?;
        Ok(self.dictionaries.first().cloned().into_iter().fold(options, Options::dictionary))
    }

    /// The limits and dictionaries for a decoder.
    pub fn limits(&self) -> Limits {
        let limits = self.dictionaries.iter().cloned().fold(Limits::default(), Limits::dictionary);
        let limits = self.max_output.into_iter().fold(limits, Limits::max_output);
        let limits = self.max_window.into_iter().fold(limits, Limits::max_window);
        self.max_message.into_iter().fold(limits, Limits::max_message)
    }

    /// An encoder of messages.
    pub fn message_encoder(&self) -> Result<message::Encoder> {
        self.options(Options::messages()).map(message::Encoder::with_options)
    }

    /// A decoder of messages.
    pub fn message_decoder(&self) -> message::Decoder {
        message::Decoder::with_limits(self.limits())
    }

    /// A sender of packets.
    pub fn packet_sender(&self) -> Result<packet::Sender> {
        Ok(packet::Sender::new(self.check, self.dictionaries.first())?)
    }

    /// A receiver of packets.
    pub fn packet_receiver(&self) -> Result<packet::Receiver> {
        Ok(packet::Receiver::new(self.check, self.dictionaries.first())?)
    }
}
