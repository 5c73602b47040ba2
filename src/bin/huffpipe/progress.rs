//! The progress bar, and sizes as people read them.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::console::Console;
use crate::input::Input;
use crate::output::Output;
use crate::settings::{Settings, Task};
use crate::system::Kind;

/// Work that is over sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);

const OF_KNOWN_LENGTH: &str =
    "{prefix} [{wide_bar}] {percent:>3}%  {msg}  {bytes_per_sec:>12}  {eta:>3} left";
const OF_UNKNOWN_LENGTH: &str = "{prefix} {msg}  {bytes_per_sec}";
const OF_STEPS: &str = "{prefix} [{wide_bar}] {pos}/{len}";
/// Leaves room for the rest of the line in 80 columns.
const NAME_WIDTH: usize = 12;

/// Shows how far one transfer has come, and clears its line when dropped.
#[derive(Debug, Default)]
pub struct Progress(Option<Shown>);

#[derive(Debug)]
struct Shown {
    bar: ProgressBar,
    compresses: bool,
    next_draw: Instant,
}

impl Progress {
    /// A plain filter stays silent, as does a stage of a pipeline, which shares the terminal with
    /// others: they get a bar only with `-v`.
    pub fn new(input: &Input, output: &Output, names_a_file: bool, settings: &Settings) -> Self {
        let stands_alone = names_a_file && !matches!(output.kind, Kind::Pipe | Kind::Socket);
        let is_wanted = settings.console.verbose || stands_alone && !settings.console.quiet;
        let uses_terminal = input.is_terminal || output.is_terminal();
        if !is_wanted || uses_terminal || !io::stderr().is_terminal() {
            return Self::default();
        }
        let length = input.regular().map(|metadata| metadata.len()).filter(|&len| len > 0);
        let template = if length.is_some() { OF_KNOWN_LENGTH } else { OF_UNKNOWN_LENGTH };
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
            .with_style(style(template))
            .with_prefix(shortened(&input.name));
        let compresses = settings.task != Task::Decompress && settings.task != Task::Test;
        Self(Some(Shown { bar, compresses, next_draw: Instant::now() + DELAY }))
    }

    pub fn update(&mut self, read: u64, written: u64) {
        let Some(Shown { bar, compresses, next_draw }) = &mut self.0 else { return };
        let now = Instant::now();
        if now < *next_draw {
            return;
        }
        *next_draw = now + INTERVAL;
        bar.set_position(read);
        if bar.is_hidden() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        let ratio = ratio(read, written, *compresses).unwrap_or_default();
        bar.set_message(format!("{:>11} {ratio:>7}", HumanBytes(read).to_string()));
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.0 {
            Some(shown) => shown.bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Shown {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Goes through `items` under a bar that counts them.
pub fn steps<'a, T>(items: &'a [T], name: &str, console: Console) -> impl Iterator<Item = &'a T> {
    // The bar hides itself where stderr is no terminal.
    let bar =
        if console.quiet { ProgressBar::hidden() } else { ProgressBar::new(items.len() as u64) };
    let bar = bar.with_style(style(OF_STEPS)).with_prefix(shortened(name));
    bar.with_finish(ProgressFinish::AndClear).wrap_iter(items.iter())
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> ")
}

/// Such as `4.00 MiB -> 1.00 MiB (4.00x)`.
pub fn sizes(read: u64, written: u64, compresses: bool) -> String {
    let ratio = ratio(read, written, compresses).map(|ratio| format!(" ({ratio})"));
    format!("{} -> {}{}", HumanBytes(read), HumanBytes(written), ratio.unwrap_or_default())
}

/// Content over compressed bytes, whichever way they go.
fn ratio(read: u64, written: u64, compresses: bool) -> Option<String> {
    let (content, compressed) = if compresses { (read, written) } else { (written, read) };
    (content > 0 && compressed > 0).then(|| format!("{:.2}x", content as f64 / compressed as f64))
}

fn shortened(name: &str) -> String {
    match name.chars().count().saturating_sub(NAME_WIDTH) {
        0 => name.into(),
        excess => "..".chars().chain(name.chars().skip(excess + 2)).collect(),
    }
}
