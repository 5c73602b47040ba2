//! The flags. Help, shell completions and the man page are all generated from here.

pub mod choices;
mod headings;
pub mod method;
pub mod service;
pub mod values;

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use clap::value_parser;
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, CommandFactory, Parser, ValueHint};
use clap_complete::Shell;

use crate::io::net::AnyAddress;
use crate::io::pacing::Flush;
use crate::split::Rule;
use headings::{DECODING, FILES, GENERAL, LIVE, TASKS};
use method::Method;
use service::ServiceFlags;

const LEVELS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// Commands, each with what it does.
pub const EXAMPLES: [(&str, &str); 11] = [
    ("huffpipe FILE", "Write FILE.hfp and keep FILE"),
    ("huffpipe -d FILE.hfp", "Get FILE back"),
    ("tar -I huffpipe -cf DIR.tar.hfp DIR", "Pack a folder"),
    ("tail -f LOG | huffpipe --messages >OUT", "Compress lines as they come"),
    ("huffpipe --listen 9000 -o COPY </dev/null", "Receive a file"),
    ("huffpipe --connect 9000 -i FILE", "Send it"),
    ("huffpipe --listen 7000 --connect 7001", "Compress any TCP protocol"),
    ("huffpipe -d --listen 7001 --connect 6379", "Hand it to its server"),
    ("huffpipe --connect udp://HOST:7001 <LOG", "Send lines where some may get lost"),
    ("huffpipe -d --recover DAMAGED.hfp", "Save what can be verified"),
    ("huffpipe --compare FILE", "Find the best method"),
];

pub const SIZES: &str = "A SIZE is a number of bytes, or has a unit as in 64k, 1.5M or 1GiB. \
    Every unit is a power of 1024, and 0x begins a hexadecimal number.";
pub const EXIT_STATUS: &str = "0 done, 1 failed, 2 wrong usage.";

/// Compress files, pipes and live links
#[derive(Debug, Parser)]
#[command(name = "huffpipe", version, max_term_width = 100, args_override_self = true)]
#[command(disable_help_flag = true, disable_version_flag = true)]
#[command(override_usage = "huffpipe [OPTIONS] [FILE]...")]
#[command(group(ArgGroup::new("task")))]
#[command(group(ArgGroup::new("report").conflicts_with("output")))]
pub struct Args {
    /// Each FILE becomes FILE.hfp, and is kept. With no FILE, or with -, stdin goes to stdout
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,

    /// Decompress: FILE.hfp becomes FILE
    #[arg(short, long, alias = "uncompress", help_heading = TASKS)]
    pub decompress: bool,
    /// Decompress and verify, but write nothing
    #[arg(short, long, group = "task", conflicts_with = "output", help_heading = TASKS)]
    pub test: bool,
    /// Show sizes and methods without decompressing; with -v, every block
    #[arg(short, long, groups = ["task", "report"], help_heading = TASKS)]
    pub list: bool,
    /// Try every useful method on each FILE, and print a table
    #[arg(long, groups = ["task", "report"], conflicts_with = "decompress", help_heading = TASKS)]
    pub compare: bool,
    /// Make a dictionary from samples: each FILE, or with --split each message. It will hold pieces
    /// of them
    #[arg(long, group = "task", conflicts_with_all = ["decompress", "rm", "dictionaries"], help_heading = TASKS)]
    pub train: bool,
    /// Print the result of -l, --compare or --stats as JSON
    #[arg(long, requires = "report", help_heading = TASKS)]
    pub json: bool,

    /// Write to stdout
    #[arg(short = 'c', long, alias = "to-stdout", help_heading = FILES)]
    pub stdout: bool,
    /// Write to FILE, even with -c
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = FILES)]
    pub output: Option<PathBuf>,
    /// Read FILE in place of stdin
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["files", "recursive"], help_heading = FILES)]
    pub input: Option<PathBuf>,
    /// Keep each source (the default)
    #[arg(short, long, overrides_with = "rm", help_heading = FILES)]
    pub keep: bool,
    /// Remove each source once its output file is safely on disk
    #[arg(long, help_heading = FILES)]
    pub rm: bool,
    /// Overwrite files, compress .hfp files again, and allow compressed data on a terminal
    #[arg(short, long, help_heading = FILES)]
    pub force: bool,
    /// Take the files in each named folder and below it, one by one
    #[arg(short, long, requires = "files", help_heading = FILES)]
    pub recursive: bool,

    #[command(flatten)]
    pub method: Method,
    /// Start from a dictionary that --train has made (format 2). Decoding takes several, and a link
    /// sends with the first
    #[arg(short = 'D', long = "dictionary", value_name = "DICT", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = headings::METHOD)]
    pub dictionaries: Vec<PathBuf>,

    /// The longest that a byte may wait, in milliseconds or as in 1s [default: 100 for pipes and
    /// terminals, 0 for sockets and links, never for files]
    #[arg(long, value_name = "MS|line|never", value_parser = values::flush, help_heading = LIVE)]
    pub flush: Option<Flush>,
    /// Where messages end: line, byte:N, size:N, a length prefix (u16le, u16be, u32le, u32be, varint),
    /// mavlink or ubx. Each ends a block. Implies --messages
    #[arg(long, value_name = "RULE", value_parser = values::rule, help_heading = LIVE)]
    pub split: Option<Rule>,
    /// Make a packet of each message, so that damage costs only the messages that it touches. Both ends
    /// need this flag, and the same --check and -D. --split is line by default
    #[arg(long, help_heading = LIVE)]
    pub packets: bool,
    /// Accept one connection; send stdin to it and write what it sends to stdout. ADDRESS is a PORT
    /// on loopback, [tcp://]HOST:PORT or unix:PATH, or for packets udp://HOST:PORT or serial:PATH.
    /// Neither encrypted nor authenticated
    #[arg(long, value_name = "ADDRESS", value_parser = values::listen_address)]
    #[arg(group = "task", help_heading = LIVE)]
    pub listen: Option<AnyAddress>,
    /// The same, but connect to a peer that listens. With --listen, a tunnel: compress each
    /// connection that comes in and pass it on to here, or with -d decompress it
    #[arg(long, value_name = "ADDRESS", value_parser = values::connect_address)]
    #[arg(conflicts_with_all = ["test", "list", "compare", "train"], help_heading = LIVE)]
    pub connect: Option<AnyAddress>,
    /// The speed of a serial: port [default: the one that it has]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..), help_heading = LIVE)]
    pub baud: Option<u32>,

    #[command(flatten)]
    pub service: ServiceFlags,

    /// With -d or -t: only these bytes of the content, to stdout unless -o is given. END is excluded,
    /// and may be left out
    #[arg(long, value_name = "START:END", value_parser = values::range, help_heading = DECODING)]
    #[arg(conflicts_with_all = ["recover", "rm"])]
    pub range: Option<Range<u64>>,
    /// After damage or a missing start, go on from the next restart point and name what was lost
    #[arg(long, help_heading = DECODING)]
    pub recover: bool,
    /// Refuse an input that decompresses to more than SIZE
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = DECODING)]
    pub max_output: Option<u64>,
    /// Refuse a stream that needs a window above SIZE [default: 8M]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = DECODING)]
    pub max_window: Option<u64>,

    /// Use N threads, or all cores with 0; the bytes are the same for every N
    #[arg(short = 'T', long, value_name = "N", default_value_t = 1, help_heading = GENERAL)]
    #[arg(value_parser = value_parser!(u16).range(..=1024))]
    pub threads: u16,
    /// Print errors only: no warnings, no progress bar
    #[arg(short, long, overrides_with = "verbose", help_heading = GENERAL)]
    pub quiet: bool,
    /// Report the sizes of each input
    #[arg(short, long, help_heading = GENERAL)]
    pub verbose: bool,
    /// Print a completion script
    #[arg(long, value_name = "SHELL", exclusive = true, help_heading = GENERAL)]
    pub completions: Option<Shell>,
    /// Print the man page
    #[arg(long, exclusive = true, help_heading = GENERAL)]
    pub man: bool,
    /// Print this help
    #[arg(short, long, action = ArgAction::HelpShort, help_heading = GENERAL)]
    help: (),
    /// Print the version
    #[arg(short = 'V', long, action = ArgAction::Version, help_heading = GENERAL)]
    version: (),
}

/// The whole definition: [`Args`], the flags `-1` to `-9`, and the end of the help.
pub fn command() -> Command {
    let levels = LEVELS.into_iter().zip('1'..).map(|(id, digit)| {
        let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue).hide(true);
        let flag = flag.overrides_with_all(LEVELS).overrides_with("level");
        match digit {
            '1' => flag.long("fast"),
            '9' => flag.long("best"),
            _ => flag,
        }
    });
    let examples: String =
        EXAMPLES.iter().map(|(command, effect)| format!("  {command:<43}{effect}\n")).collect();
    let ending = format!("Examples:\n{examples}\n{SIZES}\nExit status: {EXIT_STATUS}");
    Args::command().args(levels).after_help(ending)
}

/// A number among the short flags that is no level. zstd's `-12` or `-c12` would pass as `-1 -2`.
pub fn impossible_level(words: &[OsString]) -> Option<String> {
    let command = command();
    let with_value = command.get_arguments().filter(|flag| flag.get_action().takes_values());
    let with_value = Vec::from_iter(with_value.filter_map(Arg::get_short));
    let words = words.iter().skip(1).map(|word| word.to_string_lossy());
    words.take_while(|word| word != "--").find_map(|word| {
        let flags = word.strip_prefix('-').filter(|flags| !flags.starts_with('-'))?;
        // What follows a flag such as `-T` is its value.
        let flags = flags.split(&with_value[..]).next()?;
        let mut numbers = flags.split(|flag: char| !flag.is_ascii_digit());
        numbers.find(|number| !number.is_empty() && !LEVELS.contains(number)).map(String::from)
    })
}

/// The level that one of `-1` to `-9` selects.
pub fn level_flag(matches: &ArgMatches) -> Option<u8> {
    LEVELS.into_iter().zip(1..).find_map(|(id, level)| matches.get_flag(id).then_some(level))
}
