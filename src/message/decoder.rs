//! Turns one message's bytes back into the message, and finds the way back in after a failure.

use alloc::vec::Vec;

use crate::format::{Frame, Header, MAGIC, MessageStart, Stop};
use crate::stream::{self, Resumption, Status};
use crate::{Damage, Error, Limits};

/// How many restarts are remembered, so that a decoder which has failed does not take one again.
const REMEMBERED: usize = 32;

/// Decompresses the messages of an [`Encoder`](super::Encoder), one by one.
///
/// With the default check, a lost, repeated, reordered, cut or damaged message gives an error and
/// never a wrong message. [`Check::Short`](crate::Check::Short) misses one fault in 65,536.
/// **[`Check::End`](crate::Check::End) gives this up**: wrong messages are then handed out.
#[derive(Debug)]
pub struct Decoder {
    limits: Limits,
    stream: stream::Decoder,
    /// Whether it has what the next message needs.
    is_in_step: bool,
    /// The number of the next message in its stream.
    number: u64,
    /// The [fingerprints](EntryPoint::fingerprint) of the last restarts that it took, newest first.
    taken: [u64; REMEMBERED],
    /// The bytes given to earlier calls, and the content that they handed out.
    total_in: u64,
    total_out: u64,
}

impl Decoder {
    /// A decoder with the default limits, and messages of up to 8 MiB.
    pub fn new() -> Self {
        Self::with_limits(Limits::default())
    }

    /// A decoder with the given limits. [`Limits::max_message`] is 8 MiB unless they set it.
    /// [`Limits::recover`] and [`Limits::single_stream`] have no effect.
    pub fn with_limits(limits: Limits) -> Self {
        Self {
            limits: limits.for_messages().single_stream(false),
            stream: stream::Decoder::new(),
            is_in_step: false,
            number: 0,
            taken: [0; REMEMBERED],
            total_in: 0,
            total_out: 0,
        }
    }

    /// Appends to `content` the message whose bytes are `wire`: all of them, and no others.
    ///
    /// # Errors
    ///
    /// | Error | Cause |
    /// | --- | --- |
    /// | [`Error::Truncated`] | `wire` ends before its message does. |
    /// | [`Error::ExtraBytes`] | `wire` goes on after its message. |
    /// | [`Error::Damaged`], [`Error::Unsupported`] | It is damaged or out of order, or one before it was lost. |
    /// | [`Error::NeedsRestart`] | The decoder is new or has failed, and this message needs earlier ones. |
    /// | [`Error::Finished`] | `wire` holds a stream's trailer, and no message. |
    ///
    /// Also if it passes a limit or needs a dictionary. After any error `content` is as it was, and
    /// the decoder waits for a [restart](super::Encoder::restart). The message that showed a loss
    /// may itself be one, so it is worth a second call.
    pub fn decode(&mut self, wire: &[u8], content: &mut Vec<u8>) -> Result<(), Error> {
        let start = content.len();
        let result = self.decode_in_step(wire, content).inspect_err(|_| content.truncate(start));
        self.is_in_step = result.is_ok() && !self.stream.is_after_trailer();
        self.total_in += wire.len() as u64;
        self.total_out += (content.len() - start) as u64;
        result
    }

    fn decode_in_step(&mut self, mut wire: &[u8], content: &mut Vec<u8>) -> Result<(), Error> {
        let (offset, end) = (self.total_in, self.total_in + wire.len() as u64);
        let entry = EntryPoint::parse(wire).map_err(|stop| match stop {
            Stop::Needs(_) => Error::Truncated { offset: end },
            Stop::Fault(fault) => fault.at(offset),
        })?;
        match &entry {
            Some(entry) => wire = &wire[self.enter(entry)?..],
            None if self.is_in_step => {}
            None => return Err(Error::NeedsRestart { offset }),
        }

        let start = content.len();
        loop {
            if !self.decode_frame(&mut wire)? {
                return Err(Error::Truncated { offset: end });
            } else if gather(&mut self.stream, content, start) {
                break;
            } else if self.stream.is_after_trailer() {
                return Err(Error::Finished);
            }
        }
        let message_end = self.stream.total_in();
        if message_end < end && !(self.passes_trailer(wire) && self.stream.total_in() == end) {
            return Err(Error::ExtraBytes { offset: message_end });
        }

        if let Some(entry) = entry {
            self.number = entry.number;
            self.taken.rotate_right(1);
            self.taken[0] = entry.fingerprint;
        }
        self.number = self.number.wrapping_add(1);
        Ok(())
    }

    /// Checks that the message at `entry` may come now, and gets in step there if need be. Returns
    /// how many of its bytes that has used.
    fn enter(&mut self, entry: &EntryPoint) -> Result<usize, Error> {
        let Header { parameters, restart } = entry.header;
        // A header may be like an earlier one, and yet come from a sender that began anew.
        let is_repeat = restart.is_some() && self.taken.contains(&entry.fingerprint);
        if is_repeat || (self.is_in_step && entry.number != self.number) {
            let cause = Damage::MessageOrder { stated: entry.number, expected: self.number };
            return Err(Error::Damaged { offset: self.total_in, cause });
        } else if self.is_in_step {
            return Ok(0);
        }
        self.limits.admit(&parameters, self.total_in)?;
        if restart.is_none() {
            self.taken = [0; REMEMBERED];
        }
        let point = Resumption {
            offset: self.total_in + entry.header_len as u64,
            content: self.total_out,
            stream: parameters,
            before: restart.unwrap_or_default(),
        };
        self.stream.resume(self.limits.clone(), point);
        Ok(entry.header_len)
    }

    /// Decodes one frame, with input from the front of `wire`. False if that runs out first.
    fn decode_frame(&mut self, wire: &mut &[u8]) -> Result<bool, Error> {
        loop {
            match self.stream.decode()? {
                Status::NeedsInput if !wire.is_empty() => *wire = &wire[self.stream.push(wire)..],
                status => return Ok(status == Status::Decoded),
            }
        }
    }

    /// Whether a trailer comes before any more content, as it may from a sender that uses `raw`.
    fn passes_trailer(&mut self, mut wire: &[u8]) -> bool {
        while !self.stream.is_after_trailer() {
            let is_decoded = self.decode_frame(&mut wire) == Ok(true);
            if !is_decoded || self.stream.ends_message() || !self.stream.output().is_empty() {
                return false;
            }
        }
        true
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

/// Moves the content of the frame just decoded to the message that begins at `start` of `content`, and
/// says whether that is now whole. A trailer completes content that no message end has followed.
pub(crate) fn gather(decoder: &mut stream::Decoder, content: &mut Vec<u8>, start: usize) -> bool {
    content.extend_from_slice(decoder.output());
    decoder.consume(usize::MAX);
    decoder.ends_message() || (content.len() > start && decoder.is_after_trailer())
}

/// The start of a message that needs no earlier one: a header, or a restart point between messages.
struct EntryPoint {
    header: Header,
    header_len: usize,
    number: u64,
    /// Tells it from other such messages, also those of another stream.
    fingerprint: u64,
}

impl EntryPoint {
    /// `None` if `wire` begins otherwise.
    fn parse(wire: &[u8]) -> Result<Option<Self>, Stop> {
        if wire.first().is_some_and(|&tag| tag != MAGIC[0]) {
            return Ok(None);
        }
        let (header, header_len) = Header::parse(wire)?;
        let Some(before) = header.restart else {
            return Ok(Some(Self { header, header_len, number: 0, fingerprint: 0 }));
        };
        let (frame, len) = Frame::parse(&wire[header_len..], &header.parameters)?;
        let (frame_bytes, blocks) = wire[header_len..].split_at(len);
        let start = matches!(frame, Frame::Metadata).then(|| MessageStart::parse(frame_bytes));
        Ok(start.flatten().map(|MessageStart { number }| {
            let fingerprint = number << 32 | u64::from(crc32fast::hash(blocks) ^ before.crc);
            Self { header, header_len, number, fingerprint }
        }))
    }
}
