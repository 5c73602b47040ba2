//! Turns the flags into what the run is to do, and refuses what makes no sense.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::FromArgMatches;
use clap::error::ErrorKind;
use clap_complete::Shell;
use huffpipe::{Coder, Error, Limits, Model, Options};

use crate::args::{self, Args};
use crate::console::Console;
use crate::link::Endpoint;
use crate::pacing::Flush;

/// The name that stands for stdin or stdout.
pub const STANDARD: &str = "-";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Task {
    Compress,
    Decompress,
    Test,
    Link(Endpoint),
    Completions(Shell),
    ManPage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Next to each input, under a name made from its own.
    Beside,
    Stdout,
    Named(PathBuf),
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub task: Task,
    /// Never empty.
    pub inputs: Vec<PathBuf>,
    pub destination: Destination,
    pub recursive: bool,
    pub force: bool,
    pub remove_source: bool,
    pub options: Options,
    pub is_lossy: bool,
    pub limits: Limits,
    /// `None` leaves it to the kind of input and output.
    pub flush: Option<Flush>,
    pub console: Console,
}

impl Settings {
    /// As in clap, a request for help or the version is an error too.
    pub fn from_args(words: Vec<OsString>) -> Result<Self, clap::Error> {
        refuse_long_levels(&words)?;
        let matches = args::command().try_get_matches_from(words)?;
        let mut args = Args::from_arg_matches(&matches)?;
        args.level = args.level.or(args::level_flag(&matches));

        let task = task(&args);
        if args.recover && !matches!(task, Task::Decompress | Task::Test | Task::Link(_)) {
            return Err(usage("--recover needs -d, -t, --listen or --connect"));
        }
        Ok(Self {
            task,
            destination: destination(&args)?,
            recursive: args.recursive,
            force: args.force,
            remove_source: args.rm,
            options: options(&args)?,
            is_lossy: args.lossy.is_some() || args.near > Some(0) || args.model == Some(Model::Dct),
            limits: limits(&args),
            flush: args.flush,
            console: Console { quiet: args.quiet, verbose: args.verbose },
            inputs: match args.files.is_empty() {
                true => vec![args.input.unwrap_or_else(|| STANDARD.into())],
                false => args.files,
            },
        })
    }
}

/// zstd's `-12` would otherwise pass as `-1 -2`.
fn refuse_long_levels(words: &[OsString]) -> Result<(), clap::Error> {
    let flags = words.iter().filter_map(|word| word.to_str()).take_while(|&word| word != "--");
    let mut numbers = flags.filter_map(|word| word.strip_prefix('-')?.parse::<u32>().ok());
    match numbers.find(|level| !(1..=9).contains(level)) {
        Some(level) => Err(usage(&format!("there is no level -{level}: they run from -1 to -9"))),
        None => Ok(()),
    }
}

fn task(args: &Args) -> Task {
    match args {
        Args { completions: Some(shell), .. } => Task::Completions(*shell),
        Args { man: true, .. } => Task::ManPage,
        Args { listen: Some(address), .. } => Task::Link(Endpoint::Listen(address.clone())),
        Args { connect: Some(address), .. } => Task::Link(Endpoint::Connect(address.clone())),
        Args { test: true, .. } => Task::Test,
        Args { decompress: true, .. } => Task::Decompress,
        _ => Task::Compress,
    }
}

fn destination(args: &Args) -> Result<Destination, clap::Error> {
    match &args.output {
        Some(path) if path.as_os_str() == STANDARD => Ok(Destination::Stdout),
        Some(_) if args.files.len() > 1 => Err(usage(
            "-o takes one input; join several with -c, or keep them apart with `tar -I huffpipe`",
        )),
        Some(path) => Ok(Destination::Named(path.clone())),
        None if args.stdout || args.files.is_empty() => Ok(Destination::Stdout),
        None => Ok(Destination::Beside),
    }
}

fn options(args: &Args) -> Result<Options, clap::Error> {
    let mut options = if args.link { Options::link() } else { Options::default() };
    options = with(options, args.level, Options::level);
    options = with(options, args.model.or(args.delta.then_some(Model::Delta)), Options::model);
    options =
        with(options, args.coder.or(args.adaptive.then_some(Coder::Adaptive)), Options::coder);
    options = with(options, args.check, Options::check);
    options = with(options, args.restart.map(|restart| restart.0), Options::restart);
    options = with(options, args.width, Options::width);
    options = with(options, args.channels, Options::channels);
    options = with(options, args.predictor, Options::predictor);
    options = with(options, args.near, Options::near);
    options = with(options, args.lossy, Options::lossy);

    // The library judges the values, and its builders have the names of the flags.
    match huffpipe::compress(&[], &options) {
        Err(Error::InvalidOption { name, value, expected, .. }) => {
            Err(usage(&format!("invalid value '{value}' for '--{name}': it needs {expected}")))
        }
        _ => Ok(options),
    }
}

fn limits(args: &Args) -> Limits {
    let limits = Limits::default().zero_padding(true).recover(args.recover);
    let limits = with(limits, args.max_output, Limits::max_output);
    with(limits, args.max_window, Limits::max_window)
}

/// Calls a builder method if its flag was given.
fn with<B, T>(builder: B, value: Option<T>, set: fn(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}

fn usage(message: &str) -> clap::Error {
    args::command().error(ErrorKind::ValueValidation, message)
}
