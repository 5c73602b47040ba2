//! Gathers content and cuts it into blocks and segments.

use core::fmt;

use super::cutter::Cutter;
use super::framer::Framer;
use super::idle::{IdleTrim, KEPT_ROOM_SHARE, MAX_GROWN_HEAP, MAX_LEARNT_HEAP};
use super::parameters::{parameters_for, settings_for};
use super::spacing::Spacing;
use crate::codec::{EncoderBuffers, EncoderState, Hints, Payload, PreparedDictionary};
#[cfg(feature = "std")]
use crate::format::Summary;
use crate::{Dictionary, Error, Options};

/// Compresses a stream, with no I/O.
///
/// [`push`](Self::push) content, [`flush`](Self::flush) wherever the peer must be able to catch up,
/// and [`finish`](Self::finish). After each call, send [`output`](Self::output) on and
/// [`consume`](Self::consume) it. The bytes depend on the content, the options and the flush points
/// alone, never on how the content is divided among calls.
pub struct Encoder {
    options: Options,
    /// Its window holds the history and, after it, `pending` bytes that are in no block yet.
    state: EncoderState,
    pending: usize,
    cutter: Cutter,
    spacing: Spacing,
    buffers: EncoderBuffers,
    idle: IdleTrim,
    /// Whether the state has been freed, and so is ready for the restart point that is due.
    is_freed: bool,
    framer: Framer,
    /// How much of the framer's output has been consumed.
    consumed: usize,
    /// Whether its memory goes once all of it has.
    drops_output: bool,
    total_in: u64,
    /// What `total_in` was at the last flush.
    paused_at: u64,
    total_out: u64,
    /// Why no more content is taken: a failure, or `Error::Finished`.
    closed: Option<Error>,
}

/// Why pending content is being cut into blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cut {
    /// A whole block is waiting.
    Full,
    Flush,
    MessageEnd,
    StreamEnd,
}

impl Encoder {
    /// An encoder with the default options.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(options: Options) -> Self {
        let options = options.resolved();
        let parameters = parameters_for(&options);
        Self {
            state: EncoderState::new(settings_for(&options, &parameters), dictionary_of(&options)),
            pending: 0,
            cutter: Cutter::new(&options),
            spacing: Spacing::new(&options),
            buffers: EncoderBuffers::default(),
            idle: IdleTrim::default(),
            is_freed: false,
            framer: Framer::new(parameters, options.wants_index()),
            consumed: 0,
            drops_output: false,
            total_in: 0,
            paused_at: 0,
            total_out: 0,
            closed: options.validate().err(),
            options,
        }
    }

    /// Takes content from the front of `input`, at most one block of it, and returns how much.
    ///
    /// That is 0 only if `input` is empty or [`output`](Self::output) is not.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`], [`Error::NotAnImage`], or [`Error::Finished`] after `finish`. Every
    /// later call fails the same way.
    #[must_use = "the content that it did not take must be pushed again"]
    pub fn push(&mut self, input: &[u8]) -> Result<usize, Error> {
        self.ensure_open()?;
        if input.is_empty() || !self.output().is_empty() {
            return Ok(0);
        }
        self.restart_if_due();
        let block_len = self.block_len();
        let input = &input[..input.len().min(block_len - self.pending)];
        if input.len() == block_len && self.framer.parameters.window() == 0 {
            // With no history to keep, a whole block needs no copy.
            let taken = self.encode_block(Cut::Full, Some(input))?;
            self.total_in += taken as u64;
            return Ok(taken);
        }
        self.room(input.len()).copy_from_slice(input);
        self.commit(input.len())?;
        Ok(input.len())
    }

    /// Adds all content pushed so far to the output. A second flush adds nothing, nor does one after
    /// `finish`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] or [`Error::NotAnImage`].
    pub fn flush(&mut self) -> Result<(), Error> {
        if self.is_finished() {
            return Ok(());
        }
        self.ensure_open()?;
        self.cut(Cut::Flush)
    }

    /// Flushes, and marks the end of a message, which may be empty. See
    /// [`Decoder::ends_message`](super::Decoder::ends_message).
    ///
    /// # Errors
    ///
    /// As for [`push`](Self::push).
    pub fn end_message(&mut self) -> Result<(), Error> {
        self.ensure_open()?;
        if self.pending == 0 {
            // An empty block goes after a restart point, since only later checks can show its loss.
            self.spacing.note_message_end(self.framer.tally.segment_length());
            self.restart_if_due();
            self.framer.block(Payload::stored(&[]), &[], true);
        }
        self.cut(Cut::MessageEnd)
    }

    /// Puts a restart point before the next message. No content may be pending.
    pub(crate) fn restart(&mut self) {
        self.spacing.end_segment(self.framer.tally.segment_length());
    }

    /// Flushes and adds the trailer. A second call adds nothing.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] or [`Error::NotAnImage`].
    pub fn finish(&mut self) -> Result<(), Error> {
        if self.is_finished() {
            return Ok(());
        }
        self.ensure_open()?;
        self.cut(Cut::StreamEnd)?;
        self.framer.trailer();
        self.closed = Some(Error::Finished);
        Ok(())
    }

    /// Whether the trailer has been added to the output.
    pub fn is_finished(&self) -> bool {
        self.closed == Some(Error::Finished)
    }

    /// The compressed bytes that have not been consumed yet.
    #[inline]
    pub fn output(&self) -> &[u8] {
        &self.framer.output[self.consumed..]
    }

    /// Drops the first `count` bytes of the output, or all of it if it is shorter.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        let count = count.min(self.output().len());
        self.consumed += count;
        self.total_out += count as u64;
        if self.output().is_empty() {
            self.framer.output.clear();
            self.consumed = 0;
            if core::mem::take(&mut self.drops_output) {
                self.framer.output.shrink_to_fit();
            }
        }
    }

    /// The bytes of content taken.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The bytes of output consumed.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// Abandons the stream and starts a new one with the same options. The memory is kept, so a
    /// stream like the last one allocates nothing, unless it is a link whose messages are long or
    /// shrink little.
    pub fn reset(&mut self) {
        self.state.restart(dictionary_of(&self.options));
        self.framer.reset();
        (self.idle, self.is_freed, self.paused_at) = (IdleTrim::default(), false, 0);
        (self.cutter, self.spacing) = (Cutter::new(&self.options), Spacing::new(&self.options));
        (self.pending, self.consumed, self.total_in, self.total_out) = (0, 0, 0, 0);
        self.closed = self.options.validate().err();
    }

    /// Room for an adapter to read into once the output is consumed, which saves the copy that `push`
    /// makes. It is never empty, and grows with the content pending.
    #[cfg(feature = "std")]
    pub(crate) fn space(&mut self) -> Result<&mut [u8], Error> {
        self.ensure_open()?;
        self.restart_if_due();
        let batch = (self.framer.parameters.block_limit() / 8).max(self.pending);
        Ok(self.room(batch.min(self.block_len() - self.pending)))
    }

    /// Takes the first `count` bytes of [`space`](Self::space) as content.
    pub(crate) fn commit(&mut self, count: usize) -> Result<(), Error> {
        self.pending += count;
        if self.pending == self.block_len() {
            self.cut(Cut::Full)?;
        }
        self.total_in += count as u64;
        Ok(())
    }

    /// The `len` bytes after the pending content.
    fn room(&mut self, len: usize) -> &mut [u8] {
        &mut self.state.window.block(self.pending, self.pending + len)[self.pending..]
    }

    fn ensure_open(&self) -> Result<(), Error> {
        self.closed.clone().map_or(Ok(()), Err)
    }

    fn fail<T>(&mut self, error: Error) -> Result<T, Error> {
        self.closed = Some(error.clone());
        Err(error)
    }

    /// The content left in this segment, counting what is pending.
    fn segment_left(&self) -> u64 {
        self.spacing.left(self.framer.tally.segment_length())
    }

    /// How much content makes the next block full.
    fn block_len(&self) -> usize {
        self.segment_left().min(self.framer.parameters.block_limit() as u64) as usize
    }

    fn restart_if_due(&mut self) {
        if self.segment_left() == 0 {
            self.framer.restart(self.framer.tally.summary());
            self.spacing.begin_segment();
            if !core::mem::take(&mut self.is_freed) {
                self.state.restart(dictionary_of(&self.options));
            }
        }
    }

    /// Encodes pending content. A block may end early; what is left then stays pending unless the
    /// reason for the cut, or the end of the segment, needs all of it.
    fn cut(&mut self, reason: Cut) -> Result<(), Error> {
        while self.pending > 0 {
            self.pending -= self.encode_block(reason, None)?;
            if reason == Cut::Full && self.pending < self.block_len() {
                break;
            }
        }
        let len = self.framer.tally.segment_length();
        match reason {
            Cut::Full => return Ok(()),
            Cut::Flush => self.spacing.note_flush(len),
            Cut::MessageEnd => self.spacing.note_message_end(len),
            Cut::StreamEnd => return self.cutter.end(&self.options).or_else(|e| self.fail(e)),
        }
        self.pause();
        Ok(())
    }

    /// Gives back what a long message took, since nothing more may come for a long time.
    ///
    /// Trimming the models and restarting change the bytes that follow. So the buffers have no say in
    /// those, since their sizes depend on how the content was written and the output consumed.
    fn pause(&mut self) {
        if self.total_in == core::mem::replace(&mut self.paused_at, self.total_in) {
            return;
        }
        let (is_due, learnt) = (self.idle.pause(), self.learnt_heap());
        let buffers =
            self.state.window.heap() + self.buffers.heap() + self.framer.output.capacity();
        if is_due || learnt > Some(MAX_LEARNT_HEAP) {
            self.state.trim_models();
            if self.learnt_heap() > Some(MAX_LEARNT_HEAP) {
                self.state.free();
                self.is_freed = true;
                self.restart();
            }
        } else if learnt.is_none_or(|learnt| learnt + buffers <= MAX_GROWN_HEAP) {
            return;
        }
        self.state.window.trim(self.framer.parameters.window() / KEPT_ROOM_SHARE);
        self.buffers = EncoderBuffers::default();
        match self.output().is_empty() {
            true => self.framer.output.shrink_to_fit(),
            false => self.drops_output = true,
        }
    }

    /// What it and its decoder hold for having learnt, if they must stay within the memory of a link.
    #[inline]
    fn learnt_heap(&self) -> Option<usize> {
        // A dictionary would bring its contexts back, and threads must know where segments end.
        let may_restart = self.options.dictionary.is_none() && self.options.restart.is_none();
        may_restart.then(|| self.state.link_heap()).flatten()
    }

    /// Cuts a block off the pending content, or off `direct`, codes it and frames it. Returns its length.
    fn encode_block(&mut self, reason: Cut, direct: Option<&[u8]>) -> Result<usize, Error> {
        let waiting = direct.unwrap_or_else(|| self.state.window.block(self.pending, self.pending));
        let (available, is_ending) = (waiting.len(), reason == Cut::StreamEnd);
        let (len, image) =
            self.cutter.cut(&self.options, waiting, is_ending).or_else(|error| self.fail(error))?;
        let is_all = len == available;
        let hints = Hints { image, is_last: is_ending && is_all, is_ending };
        let is_bulk = self.state.is_bulk(len);
        let block = (len, direct.map(|direct| &direct[..len]));
        let (payload, content) = self.state.encode(block, hints, &mut self.buffers);
        self.framer.block(payload, content, reason == Cut::MessageEnd && is_all);
        self.idle.note_block(len, &self.framer.parameters);
        self.idle.note_tables(is_bulk, &self.framer.parameters);
        Ok(len)
    }
}

fn dictionary_of(options: &Options) -> Option<&PreparedDictionary> {
    options.dictionary.as_ref().map(Dictionary::prepared)
}

#[cfg(feature = "std")]
impl Encoder {
    /// An encoder for the one segment that begins at `start`. Its output is that segment's blocks,
    /// without a header, restart point or trailer. It must be given no more than the segment holds.
    pub(crate) fn for_segment(start: &super::SegmentStart) -> Self {
        let mut encoder = Self::with_options(start.options.clone());
        encoder.cutter = start.cutter;
        encoder.framer.begin_within_stream(Summary { length: start.offset, crc: 0 });
        encoder
    }

    /// Flushes, and returns the length and CRC of what this segment alone decodes to. `is_last` says
    /// that the stream ends here; for a full segment it changes no byte.
    pub(crate) fn end_segment(&mut self, is_last: bool) -> Result<Summary, Error> {
        self.ensure_open()?;
        self.cut(if is_last { Cut::StreamEnd } else { Cut::Flush })?;
        Ok(self.framer.tally.segment())
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("options", &self.options)
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .finish_non_exhaustive()
    }
}
