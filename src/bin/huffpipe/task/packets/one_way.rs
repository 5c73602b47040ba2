//! `--packets` on pipes and files, which have no way back for acks.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use huffpipe::packet::MAX_MESSAGE;

use super::cutter::Cutter;
use super::{Agreement, likely_cause};
use crate::console;
use crate::console::failure::Failure;
use crate::io::input::Input;
use crate::io::output::Output;
use crate::io::sniff;
use crate::settings::Settings;
use crate::split::cobs;
use crate::task::progress::Progress;
use crate::task::transfer::Outcome;

/// How much is read at a time, and how much output is gathered for one write.
const PIECE: usize = 64 << 10;
/// A live input may never end, so the user is told when nothing has passed for this long.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn compress(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    progress: Progress,
) -> Result<Outcome, Failure> {
    let (mut sender, mut packet) = (Agreement::new(settings).sender(), Vec::new());
    let cutter = Cutter::of_messages(settings, MAX_MESSAGE);
    convert(input, cutter, output, progress, |input, message, out| {
        packet.clear();
        sender.encode(message, &mut packet).map_err(|error| Failure::new(&input.name, error))?;
        cobs::append(&packet, out);
        Ok(())
    })?;
    input.warn_if_shrunk(settings.console);
    Ok(Outcome::Whole)
}

pub fn decompress(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    progress: Progress,
) -> Result<Outcome, Failure> {
    let mut receiver = Agreement::new(settings).receiver();
    let (mut total, mut refused, mut content) = (0u64, 0u64, 0u64);
    let mut warning_time = input.regular().is_none().then(|| Instant::now() + PATIENCE);
    convert(input, Cutter::of_packets(), output, progress, |input, packet, out| {
        let (start, name) = (out.len(), &input.name);
        total += 1;
        refused += u64::from(receiver.decode(packet, out).is_err());
        content += (out.len() - start) as u64;
        if let Some(limit) = settings.max_output.filter(|&limit| content > limit) {
            out.truncate(start);
            return Err(Failure::new(
                name,
                format_args!("the content passes --max-output {limit}"),
            ));
        }
        if refused == total && sniff::is_stream(input.head()) {
            return Err(Failure::new(name, likely_cause(input.head())));
        }
        // Whoever joins midway loses the first packet.
        if refused == total
            && total > 1
            && warning_time.take_if(|time| *time < Instant::now()).is_some()
        {
            let cause = likely_cause(input.head());
            settings.console.warn(format_args!("{name}: no packet has passed so far; {cause}"));
        }
        Ok(())
    })?;
    input.warn_if_shrunk(settings.console);
    let summary = format!("{}: refused {refused} of {total} packets", input.name);
    if refused == 0 {
        Ok(Outcome::Whole)
    } else if refused == total {
        Err(Failure::Message(format!("{summary}; {}", likely_cause(input.head()))))
    } else {
        console::error(summary);
        Ok(Outcome::Gaps)
    }
}

/// Lets `code` append the output for each packet or message, and writes that before it reads on.
fn convert(
    input: &mut Input,
    mut cutter: Cutter,
    output: &mut Output,
    mut progress: Progress,
    mut code: impl FnMut(&Input, &[u8], &mut Vec<u8>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (mut piece, mut out) = (vec![0; PIECE], Vec::new());
    loop {
        let has_ended =
            feed(input, &mut piece, &mut cutter).map_err(|error| input.failure(&error))?;
        let mut next = cutter.pop();
        while let Some(unit) = next {
            let coded = code(input, &unit, &mut out);
            next = cutter.pop();
            if next.is_none() || coded.is_err() || out.len() >= PIECE {
                output.write_all(&out).map_err(|error| output.failure(&error))?;
                out.clear();
            }
            coded?;
        }
        progress.update(input.total, output.total);
        if has_ended {
            return Ok(());
        }
    }
}

/// Gives whether the input has ended.
fn feed(input: &mut Input, piece: &mut [u8], cutter: &mut Cutter) -> io::Result<bool> {
    if let Some(deadline) = cutter.deadline().filter(|_| input.regular().is_none())
        && !input.is_ready_within(deadline.saturating_duration_since(Instant::now()))?
    {
        cutter.pause();
        return Ok(false);
    }
    let count = input.read(piece)?;
    match count {
        0 => cutter.close(),
        _ => cutter.push(&piece[..count]),
    }
    Ok(count == 0)
}
