//! Moves one input through the codec into one output.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};

use huffpipe::inspect::{Frame, Frames, Kind};
use huffpipe::{Error, Options, parallel, read};

use super::packets::one_way;
use super::progress::Progress;
use crate::args::values::with;
use crate::console;
use crate::console::failure::Failure;
use crate::io::input::Input;
use crate::io::net;
use crate::io::output::Output;
use crate::io::pacing::{Flush, Paced};
use crate::settings::Settings;
use crate::split::{Framing, SplitEncoder};

/// How much is read at a time for the threads, or to be split.
const PIECE: usize = 128 << 10;
/// How far threads that keep up are behind their input: a share that is being filled, and one whose
/// result is fetched when the next is dealt.
const THREAD_LAG: u64 = 512 << 10;
/// How long a live input may idle before the threads hand over what they have decoded.
const IDLE: Duration = Duration::from_millis(10);

/// How a transfer reached the end of its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    Whole,
    /// Something was lost, and the user has been told what. The output is worth keeping.
    Gaps,
}

impl Outcome {
    pub fn into_result(self) -> Result<(), Failure> {
        if self == Self::Whole { Ok(()) } else { Err(Failure::Reported) }
    }
}

pub fn compress(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    progress: Progress,
) -> Result<Outcome, Failure> {
    if settings.has_packets {
        return one_way::compress(input, output, settings, progress);
    }
    let flush = Flush::between(input.kind, output.kind, settings.flush);
    let (options, block) = (settings.options.clone(), block_limit(settings));
    let outcome = if let Some(Framing::Messages(_)) = settings.framing {
        split(input, flush, SplitEncoder::new(&options, settings.framing), output, progress)
    } else if settings.threads == 1 {
        let encoder = read::Encoder::with_options(Paced::new(input, flush, block), options);
        pull(encoder, read::Encoder::get_ref, output, progress)
    } else {
        let source = Paced::new(input, flush, block + THREAD_LAG);
        let encoder = parallel::Encoder::with_options(output, options, settings.threads);
        push(source, encoder, parallel::Encoder::get_ref, parallel::Encoder::try_finish, progress)
    };
    input.warn_if_shrunk(settings.console);
    outcome
}

pub fn decompress(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    progress: Progress,
) -> Result<Outcome, Failure> {
    if settings.has_packets {
        return one_way::decompress(input, output, settings, progress);
    }
    let limits = settings.limits.clone();
    input.ends_at_fault = true;
    input.dictionaries.clone_from(&settings.dictionaries);
    let outcome = if let Some(range) = &settings.range {
        let mut decoder =
            read::SeekDecoder::with_limits(Paced::new(input, Flush::Never, 0), limits);
        decoder.seek(SeekFrom::Start(range.start)).expect("any position from the start is valid");
        let part = decoder.take(range.end - range.start);
        pull(part, |part| part.get_ref().get_ref(), output, progress)
    } else if settings.threads == 1 {
        let decoder = read::Decoder::with_limits(Paced::new(input, Flush::Never, 0), limits);
        pull(decoder, read::Decoder::get_ref, output, progress)
    } else {
        let flush = Flush::between(input.kind, output.kind, Some(Flush::After(IDLE)));
        let source = Paced::new(input, flush, THREAD_LAG);
        let decoder = parallel::Decoder::with_limits(output, limits, settings.threads);
        push(source, decoder, parallel::Decoder::get_ref, parallel::Decoder::try_finish, progress)
    };
    input.warn_if_shrunk(settings.console);
    match &input.fault {
        None => outcome,
        // A peer that leaves something unread closes with a reset, and its trailer came before that.
        Some(fault) if net::is_reset(fault) && matches!(outcome, Ok(Outcome::Whole)) => outcome,
        Some(fault) if settings.recovers => {
            settings.console.conclude(Err(input.failure(fault)));
            outcome.map(|_| Outcome::Gaps)
        }
        Some(fault) => outcome.and(Err(input.failure(fault))),
    }
}

/// The most content of one block, which is what an encoder holds back. Each header states it.
fn block_limit(settings: &Settings) -> u64 {
    // A lossy mode takes no empty input unless it has a width.
    let width = settings.method.is_lossy().then_some(1);
    let stream = huffpipe::compress(&[], &with(settings.options.clone(), width, Options::width));
    match Frames::new(&stream.unwrap_or_default()[..]).next() {
        Some(Ok(Frame { kind: Kind::Header { block_limit, .. }, .. })) => block_limit,
        // Options that give no stream fail at the first read.
        _ => 0,
    }
}

/// The way of one thread. The codec reads into its own buffer and lends its output, so no byte is
/// copied here.
fn pull<'a, C: BufRead>(
    mut codec: C,
    source: fn(&C) -> &Paced<'a>,
    output: &mut Output,
    mut progress: Progress,
) -> Result<Outcome, Failure> {
    let mut outcome = Outcome::Whole;
    loop {
        match codec.fill_buf() {
            Ok([]) => break,
            Ok(bytes) => {
                let count = bytes.len();
                output.write_all(bytes).map_err(|error| output.failure(&error))?;
                codec.consume(count);
            }
            // A flush was due, and nothing was held.
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => {
                let input = source(&codec).input();
                let Some(gap @ Error::Lost { .. }) = Error::from_io(&error) else {
                    return Err(input.failure(&error));
                };
                outcome = Outcome::Gaps;
                console::error(format_args!("{}: {gap}", input.name));
            }
        }
        source(&codec).input().note_content(output.total);
        progress.update(source(&codec).input().total, output.total);
    }
    if outcome == Outcome::Gaps && output.total == 0 {
        return Err(Failure::new(&source(&codec).input().name, "nothing could be recovered"));
    }
    Ok(outcome)
}

/// The way of `--split`. Whole messages are written at once, so `flush` concerns only half a one.
fn split(
    input: &mut Input,
    flush: Flush,
    mut encoder: SplitEncoder,
    output: &mut Output,
    mut progress: Progress,
) -> Result<Outcome, Failure> {
    let (mut piece, mut stream, mut waited) = (vec![0; PIECE], Vec::new(), Duration::ZERO);
    // Gives whether the input has ended.
    let mut step = |input: &mut Input, stream: &mut Vec<u8>| -> io::Result<bool> {
        if let (Flush::After(limit), 1..) = (flush, encoder.waiting()) {
            let start = Instant::now();
            if !input.is_ready_within(limit.saturating_sub(waited))? {
                encoder.flush(stream)?;
                return Ok(false);
            }
            waited += start.elapsed();
        }
        let count = input.read(&mut piece)?;
        match count {
            0 => encoder.finish(stream)?,
            _ => encoder.write(&piece[..count], stream)?,
        }
        if encoder.waiting() <= count as u64 {
            waited = Duration::ZERO;
        }
        Ok(count == 0)
    };
    loop {
        let has_ended = step(input, &mut stream).map_err(|error| input.failure(&error))?;
        output.write_all(&stream).map_err(|error| output.failure(&error))?;
        stream.clear();
        progress.update(input.total, output.total);
        if has_ended {
            return Ok(Outcome::Whole);
        }
    }
}

/// The way of several threads.
fn push<'a, C: Write>(
    mut source: Paced<'_>,
    mut codec: C,
    sink: fn(&C) -> &&'a mut Output,
    finish: fn(&mut C) -> io::Result<()>,
    mut progress: Progress,
) -> Result<Outcome, Failure> {
    let mut piece = vec![0; PIECE];
    let error = loop {
        let step = match source.read(&mut piece) {
            Ok(0) => match finish(&mut codec) {
                Ok(()) => return Ok(Outcome::Whole),
                failed => failed,
            },
            Ok(count) => codec.write_all(&piece[..count]),
            Err(error) if error.kind() == ErrorKind::WouldBlock => codec.flush(),
            Err(error) => {
                // What came before the fault is still due, as it is with one thread.
                let _ = codec.flush();
                return Err(source.input().failure(&error));
            }
        };
        if let Err(error) = step {
            break error;
        }
        source.input().note_content(sink(&codec).total);
        progress.update(source.input().total, sink(&codec).total);
    };
    Err(match Error::from_io(&error) {
        Some(_) => source.input().failure(&error),
        None => sink(&codec).failure(&error),
    })
}
