//! Turns the flags into what the run is to do, and refuses what makes no sense.

mod packets;

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use clap::FromArgMatches;
use clap::error::ErrorKind;
use clap_complete::Shell;
use huffpipe::{Limits, Options};

use crate::args::method::{self, Method};
use crate::args::service::ServiceFlags;
use crate::args::values::with;
use crate::args::{self, Args};
use crate::console::Console;
use crate::console::failure::Failure;
use crate::console::names::STANDARD;
use crate::io::dictionary::DictionaryFile;
use crate::io::net::{Address, AnyAddress};
use crate::io::pacing::Flush;
use crate::split::{Framing, Rule};
pub use packets::Relay;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Task {
    Compress,
    Decompress,
    Test,
    List,
    Compare,
    Train,
    Link(Endpoint),
    Tunnel(Tunnel),
    /// A link or tunnel of packets.
    Relay(Relay),
    Completions(Shell),
    ManPage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Endpoint {
    Listen(Address),
    Connect(Address),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tunnel {
    pub listen: Address,
    pub connect: Address,
    /// Whether the connections that it accepts are the compressed ones.
    pub decompresses: bool,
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
    pub json: bool,
    pub method: Method,
    /// What `method` comes to.
    pub options: Options,
    /// 0 means all cores.
    pub threads: usize,
    pub limits: Limits,
    dictionary_paths: Vec<PathBuf>,
    /// Empty until they have been loaded. Then `limits` has them all, and `options` the first.
    pub dictionaries: Vec<DictionaryFile>,
    pub has_packets: bool,
    pub baud: Option<u32>,
    /// For packets. Streams have it in `limits`.
    pub max_output: Option<u64>,
    pub recovers: bool,
    /// The part of each input's content that is wanted, if not all.
    pub range: Option<Range<u64>>,
    /// `None` leaves it to the kind of input and output.
    pub flush: Option<Flush>,
    pub framing: Option<Framing>,
    pub service: ServiceFlags,
    pub console: Console,
}

impl Settings {
    /// As in clap, a request for help or the version is an error too.
    pub fn from_args(words: Vec<OsString>) -> Result<Self, clap::Error> {
        if let Some(level) = args::impossible_level(&words) {
            return Err(usage(&format!("there is no level -{level}: they run from -1 to -9")));
        }
        let matches = args::command().try_get_matches_from(words)?;
        let mut args = Args::from_arg_matches(&matches)?;
        args.method.level = args.method.level.or(args::level_flag(&matches));

        let task = task(&args).map_err(usage)?;
        let method = args.method.clone().normalized();
        let is_relay = matches!(task, Task::Relay(_));
        let has_packets = args.packets || is_relay;
        if has_packets {
            packets::check(&task, &args, &method).map_err(|message| usage(&message))?;
        }
        if args.packets && args.train {
            args.split.get_or_insert(Rule::Line);
        }
        if args.baud.is_some() && !matches!(&task, Task::Relay(relay) if relay.has_serial()) {
            return Err(usage("--baud needs a serial: address"));
        }
        if let Task::Tunnel(tunnel) = &task {
            check_tunnel(tunnel, &args, &method).map_err(usage)?;
        } else if !is_relay && args.service != ServiceFlags::default() {
            return Err(usage(
                "--max-connections, --idle-timeout, --grace and --stats need --listen with --connect",
            ));
        }
        if args.recover && !matches!(task, Task::Decompress | Task::Test | Task::Link(_)) {
            return Err(usage("--recover needs -d, -t, --listen or --connect"));
        }
        if args.range.is_some() && !matches!(task, Task::Decompress | Task::Test) {
            return Err(usage("--range needs -d or -t, and takes no --listen or --connect"));
        }
        if matches!(task, Task::Link(_)) && (args.decompress || !args.files.is_empty()) {
            return Err(usage(
                "a link takes no -d or FILE; -i FILE sends one, -o FILE receives one",
            ));
        }
        check_dictionaries(&task, &args, &method).map_err(usage)?;
        let framing = framing(&args, &method).map_err(usage)?;
        let options = method.options(preset(&task, &args));
        method::validate(&options).map_err(|message| usage(&message))?;
        let has_peer = matches!(task, Task::Link(_) | Task::Tunnel(_));
        // An index needs segments of equal length, which would cut lines.
        let restarts_between_lines = framing == Some(Framing::Lines) && method.restart.is_some();
        let options =
            if has_peer || restarts_between_lines { options.without_index() } else { options };
        Ok(Self {
            limits: limits(&args, &task),
            task,
            destination: destination(&args)?,
            dictionary_paths: args.dictionaries.clone(),
            dictionaries: Vec::new(),
            recursive: args.recursive,
            force: args.force,
            remove_source: args.rm,
            json: args.json,
            method,
            options,
            // Recovery reads its input in order.
            threads: if args.recover { 1 } else { args.threads.into() },
            has_packets,
            baud: args.baud,
            max_output: args.max_output,
            recovers: args.recover,
            range: args.range,
            // Whole messages go at once, so not even a socket needs half of one to.
            flush: args.flush.or(args.split.filter(|_| !has_packets).map(|_| Flush::SOON)),
            framing,
            service: args.service,
            console: Console { quiet: args.quiet, verbose: args.verbose },
            inputs: match args.files.is_empty() {
                true => vec![args.input.unwrap_or_else(|| STANDARD.into())],
                false => args.files,
            },
        })
    }

    /// Reads the dictionaries that the flags name.
    pub fn load_dictionaries(mut self) -> Result<Self, Failure> {
        for path in &self.dictionary_paths {
            let file = DictionaryFile::load(path)?;
            if self.dictionaries.is_empty() {
                self.options = self.options.dictionary(file.dictionary.clone());
            }
            self.limits = self.limits.dictionary(file.dictionary.clone());
            self.dictionaries.push(file);
        }
        Ok(self)
    }
}

fn task(args: &Args) -> Result<Task, &'static str> {
    use AnyAddress::{Connection, Lossy};
    let relay = |listen, connect, listens_for_packets| {
        Task::Relay(Relay { listen, connect, listens_for_packets })
    };
    Ok(match (args.listen.clone(), args.connect.clone()) {
        (None, None) => local_task(args),
        (Some(Connection(listen)), Some(Connection(connect))) => {
            Task::Tunnel(Tunnel { listen, connect, decompresses: args.decompress })
        }
        (Some(Connection(address)), None) => Task::Link(Endpoint::Listen(address)),
        (None, Some(Connection(address))) => Task::Link(Endpoint::Connect(address)),
        (Some(Lossy(listen)), Some(Lossy(connect))) => {
            relay(Some(listen), Some(connect), args.decompress)
        }
        (Some(Lossy(listen)), None) => relay(Some(listen), None, true),
        (None, Some(Lossy(connect))) => relay(None, Some(connect), false),
        (Some(_), Some(_)) => return Err(packets::NO_CONNECTIONS),
    })
}

fn local_task(args: &Args) -> Task {
    match args {
        Args { completions: Some(shell), .. } => Task::Completions(*shell),
        Args { man: true, .. } => Task::ManPage,
        Args { compare: true, .. } => Task::Compare,
        Args { train: true, .. } => Task::Train,
        Args { list: true, .. } => Task::List,
        Args { test: true, .. } => Task::Test,
        Args { decompress: true, .. } => Task::Decompress,
        _ => Task::Compress,
    }
}

/// The options that the method flags start from.
fn preset(task: &Task, args: &Args) -> Options {
    let has_messages = matches!(task, Task::Tunnel(_)) || args.split.is_some();
    match (has_messages, args.method.format) {
        (true, Some(1)) => Options::link(),
        (true, _) => Options::messages(),
        (false, _) => Options::default(),
    }
}

fn framing(args: &Args, method: &Method) -> Result<Option<Framing>, &'static str> {
    match (args.split, args.flush) {
        (Some(_), Some(Flush::Line)) => {
            Err("--split and --flush line both say where blocks end; give only --split")
        }
        (Some(_), _) if method.is_lossy() => Err("--split takes no lossy flag"),
        (Some(rule), _) => Ok(Some(Framing::Messages(rule))),
        (None, flush) => Ok((flush == Some(Flush::Line)).then_some(Framing::Lines)),
    }
}

fn check_tunnel(tunnel: &Tunnel, args: &Args, method: &Method) -> Result<(), &'static str> {
    let names_file = !args.files.is_empty() || args.input.is_some() || args.output.is_some();
    if names_file || args.stdout || args.rm {
        Err("a tunnel carries connections, and takes no FILE, -i, -o, -c or --rm")
    } else if args.recover || method.is_lossy() {
        Err("a tunnel passes on exactly what it gets, and takes no --recover or lossy flag")
    } else if args.flush == Some(Flush::Never) {
        Err("with --flush never a request would wait for ever; give a time, such as --flush 1s")
    } else if tunnel.connect.has_port_zero() {
        Err("a tunnel cannot connect to port 0")
    } else {
        Ok(())
    }
}

fn check_dictionaries(task: &Task, args: &Args, method: &Method) -> Result<(), &'static str> {
    let encodes = !matches!(task, Task::Decompress | Task::Test | Task::List);
    if args.recursive && args.output.is_some() && !args.train {
        Err("-o takes one input, so it cannot go with -r")
    } else if args.train && args.output.is_none() && !args.stdout {
        Err("--train needs -o DICT")
    } else if args.train && method.is_lossy() {
        Err("--train takes no lossy flag")
    } else if encodes && method.format == Some(1) && (args.train || !args.dictionaries.is_empty()) {
        Err("a dictionary needs --format 2")
    } else if matches!(task, Task::Compress | Task::Compare) && args.dictionaries.len() > 1 {
        Err("compressing takes one dictionary")
    } else {
        Ok(())
    }
}

fn destination(args: &Args) -> Result<Destination, clap::Error> {
    match &args.output {
        Some(path) if path.as_os_str() == STANDARD => Ok(Destination::Stdout),
        Some(_) if args.files.len() > 1 && !args.train => Err(usage(
            "-o takes one input; join several with -c, or keep them apart with `tar -I huffpipe`",
        )),
        Some(path) => Ok(Destination::Named(path.clone())),
        None if args.stdout || args.files.is_empty() => Ok(Destination::Stdout),
        // A part must not take the name of the whole.
        None if args.range.is_some() => Ok(Destination::Stdout),
        None => Ok(Destination::Beside),
    }
}

fn limits(args: &Args, task: &Task) -> Limits {
    // Zeros after a stream come from tapes and `tar`; in a tunnel they are damage.
    let limits =
        Limits::default().zero_padding(!matches!(task, Task::Tunnel(_))).recover(args.recover);
    let limits = with(limits, args.max_output, Limits::max_output);
    with(limits, args.max_window, Limits::max_window)
}

fn usage(message: &str) -> clap::Error {
    args::command().error(ErrorKind::ValueValidation, message)
}
