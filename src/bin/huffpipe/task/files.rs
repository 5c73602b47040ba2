//! What happens to each file: where its output goes, and whether its source may be removed.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use super::batch::Batch;
use super::progress::{self, Direction, Progress};
use super::transfer::{self, Outcome};
use crate::console::failure::{About, Failure};
use crate::console::names;
use crate::io::input::{self, Input};
use crate::io::output::{Output, Protection};
use crate::io::sniff;
use crate::settings::{Destination, Settings, Task};
use crate::system;
use crate::system::Kind;

pub fn convert_all(settings: &Settings) -> Result<(), Failure> {
    let batch = Batch::gather(settings);
    let protection = batch.protection(settings);
    batch.for_each(settings, |path| convert(path, settings, &protection))
}

pub fn test_all(settings: &Settings) -> Result<(), Failure> {
    Batch::gather(settings).for_each(settings, |path| {
        let mut input = Input::open_compressed(path, settings.force)?;
        let mut output = Output::nowhere();
        let progress = meter(path, &input, &output, settings);
        transfer::decompress(&mut input, &mut output, settings, progress)?.into_result()?;
        let sizes = progress::sizes(input.total, output.total, Direction::Decompress);
        settings.console.detail(format_args!("{}: OK, {sizes}", input.name));
        Ok(())
    })
}

fn convert(path: &Path, settings: &Settings, protection: &Protection) -> Result<(), Failure> {
    let compresses = settings.task == Task::Compress;
    let is_named = !input::is_stdin(path);
    let beside = settings.destination == Destination::Beside && is_named;
    let derived = beside.then(|| derive_name(path, settings)).transpose()?;
    let mut input = Input::open_compressed(path, compresses || settings.force)?;
    let mut output = match (&derived, &settings.destination) {
        (Some(target), _) => Output::derived(target, protection)?,
        (None, Destination::Named(target)) => Output::named(target, protection)?,
        (None, _) => Output::stdout(protection)?,
    };
    if compresses && output.is_terminal() && !settings.force {
        let cause = "compressed data goes to a terminal only with -f; see --help";
        return Err(Failure::new(&output.name, cause));
    }

    let progress = meter(path, &input, &output, settings);
    let outcome = match compresses {
        true => transfer::compress(&mut input, &mut output, settings, progress)?,
        false => transfer::decompress(&mut input, &mut output, settings, progress)?,
    };

    let sizes = progress::sizes(input.total, output.total, direction(settings));
    let summary = format!("{}: {sizes}, {}", input.name, output.name);
    let source = input.regular().filter(|_| is_named);
    let wants_removal = settings.remove_source && is_named;
    let objection = wants_removal.then(|| objection(path, &output, outcome, settings)).flatten();
    let removes = wants_removal && objection.is_none();
    output.commit(source, removes)?;
    settings.console.detail(summary);

    if let Some(objection) = objection {
        settings.console.warn(format_args!("{}: not removed, because {objection}", input.name));
    } else if removes {
        remove(path, &input)?;
    }
    outcome.into_result()
}

fn direction(settings: &Settings) -> Direction {
    if settings.task == Task::Compress { Direction::Compress } else { Direction::Decompress }
}

/// A plain filter stays silent, as does a stage of a pipeline, which shares the terminal with
/// others: they get a bar only with `-v`.
fn meter(path: &Path, input: &Input, output: &Output, settings: &Settings) -> Progress {
    let is_filter = input::is_stdin(path) && !output.is_own_file();
    let is_stage = matches!(output.kind, Kind::Pipe | Kind::Socket);
    match settings.console.verbose || !(is_filter || is_stage) {
        true => Progress::new(input, output, direction(settings), settings.console),
        false => Progress::default(),
    }
}

/// The name of the output that goes beside `path`.
fn derive_name(path: &Path, settings: &Settings) -> Result<PathBuf, Failure> {
    let name = names::printable(path);
    // Asked before opening, which would block on a FIFO.
    let metadata = fs::metadata(path).about(&name)?;
    if metadata.is_dir() {
        return Err(Failure::folder(name));
    } else if !metadata.is_file() {
        return Err(Failure::new(name, "is not a regular file; choose an output with -c or -o"));
    }
    match settings.task {
        Task::Compress if names::is_compressed(path) && !settings.force => Err(Failure::new(
            name,
            "already ends in .hfp; -d decompresses it, -f compresses it again",
        )),
        Task::Compress => Ok(names::compressed(path)),
        _ => names::decompressed(path).ok_or_else(|| {
            let guess = sniff::guess_file(path).map(|guess| format!(", and seems to be {guess}"));
            let rest = guess.unwrap_or("; choose an output with -c or -o".into());
            Failure::new(name, format_args!("does not end in .hfp{rest}"))
        }),
    }
}

/// Why `output` cannot take the place of the source at `path`.
fn objection(
    path: &Path,
    output: &Output,
    outcome: Outcome,
    settings: &Settings,
) -> Option<&'static str> {
    if !output.is_own_file() {
        Some("the output is not a file of its own")
    } else if settings.method.is_lossy() && settings.task == Task::Compress {
        Some("the output is lossy")
    } else if outcome == Outcome::Gaps {
        Some("not all of it was recovered")
    } else if !fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_file()) {
        Some("it is not a regular file")
    } else {
        None
    }
}

/// Removes the source, unless it now holds something that the output does not.
fn remove(path: &Path, input: &Input) -> Result<(), Failure> {
    let state = |metadata: &Metadata| {
        (system::identity(Some(path), metadata), metadata.len(), metadata.modified().ok())
    };
    let now = fs::symlink_metadata(path).about(&input.name)?;
    if input.regular().map(state) != Some(state(&now)) {
        return Err(Failure::new(&input.name, "not removed, because it changed while it was read"));
    }
    fs::remove_file(path).about(format_args!("{}: cannot remove", input.name))
}
