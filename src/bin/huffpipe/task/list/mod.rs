//! `-l`: what compressed inputs hold, read from their frames alone.

mod frame;
mod summary;

use std::path::Path;

use huffpipe::inspect::{Frame, Frames};

use crate::console::failure::Failure;
use crate::io::input::Input;
use crate::io::output;
use crate::settings::Settings;
use crate::task::report::Report;
use summary::Summary;

pub fn run(settings: &Settings) -> Result<(), Failure> {
    let (mut total, mut rows) = (Summary::default(), 0);
    let outcome = Report::on_each(settings, |path, report| {
        let (name, summary) = survey(path, report, settings)?;
        if settings.json {
            return report.fields(summary.fields());
        }
        if rows == 0 || settings.console.verbose {
            report.line(Summary::heading())?;
        }
        total.absorb(&summary);
        rows += 1;
        report.line(summary.row(&name))
    });
    if rows > 1 && !settings.console.verbose {
        output::print(total.row("(total)") + "\n")?;
    }
    outcome
}

/// Walks one input, and with `-v` reports each frame. Gives the input's name too.
fn survey(
    path: &Path,
    report: &mut Report,
    settings: &Settings,
) -> Result<(String, Summary), Failure> {
    let mut input = Input::open_compressed(path, settings.force)?;
    let name = input.name.clone();
    let (mut summary, mut error) = (Summary::default(), None);
    let mut frames = Frames::new(&mut input);
    let frames = std::iter::from_fn(|| {
        let frame = frames.next()?.map_err(|e| error = Some(e)).ok()?;
        summary.add(&frame);
        let layout = settings.console.verbose.then(|| frames.layout()).flatten();
        Some((frame, layout.map(|layout| layout.to_string())))
    });
    match (settings.console.verbose, settings.json) {
        (false, _) => frames.for_each(drop),
        (true, true) => report
            .array("frames", frames.map(|(frame, layout)| Ok(frame::fields(&frame, layout))))?,
        (true, false) => tabulate(frames, &name, report)?,
    }
    error.map_or(Ok((name, summary)), |error| Err(input.failure(&error)))
}

fn tabulate(
    frames: impl Iterator<Item = (Frame, Option<String>)>,
    name: &str,
    report: &mut Report,
) -> Result<(), Failure> {
    for (frame, layout) in frames {
        if frame.offset == 0 {
            report.line(format_args!("{name}:\n{}", frame::heading()))?;
        }
        report.line(frame::row(&frame, layout))?;
    }
    Ok(())
}
