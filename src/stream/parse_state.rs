//! The order of a stream's parts: what may stand where.

use crate::Damage;
use crate::error::Fault;
use crate::format::{Frame, Header, Parameters, Stop};

/// Where in a row of streams the next byte stands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ParseState {
    /// Before the first header.
    Start,
    Stream(Parameters),
    /// After a trailer.
    Between,
    /// In the zeros after the last trailer.
    Padding,
}

/// A piece of input that has been parsed, but not decoded.
#[derive(Debug)]
pub(crate) enum Part<'a> {
    Header(Parameters),
    /// A frame, and the stream that it is in.
    Frame(Frame<'a>, Parameters),
    /// Some of the padding.
    Zeros,
}

impl ParseState {
    /// Parses what stands here from the front of `input`, and gives its length too.
    #[inline]
    pub(crate) fn parse(self, input: &[u8], zero_padding: bool) -> Result<(Part<'_>, usize), Stop> {
        match (self, input.first()) {
            (Self::Stream(stream), _) => {
                Frame::parse(input, &stream).map(|(frame, len)| (Part::Frame(frame, stream), len))
            }
            (Self::Between | Self::Padding, Some(0)) if zero_padding => {
                Ok((Part::Zeros, input.iter().take_while(|&&byte| byte == 0).count()))
            }
            (Self::Padding, Some(&byte)) => Err(Fault::Magic { index: 0, byte }.into()),
            _ => match Header::parse(input)? {
                (Header { parameters, restart: None }, len) => Ok((Part::Header(parameters), len)),
                _ => Err(Damage::MisplacedHeader.into()),
            },
        }
    }

    /// Whether the input is whole if it ends here.
    pub(crate) fn may_end(self) -> bool {
        matches!(self, Self::Between | Self::Padding)
    }
}

impl Part<'_> {
    /// The state that follows it.
    pub(crate) fn state_after(&self) -> ParseState {
        match *self {
            Self::Frame(Frame::Trailer(_), _) => ParseState::Between,
            Self::Header(stream) | Self::Frame(_, stream) => ParseState::Stream(stream),
            Self::Zeros => ParseState::Padding,
        }
    }
}
