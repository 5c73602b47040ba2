//! Progress bars, and sizes as people read them.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::console::{BARS, Console};
use crate::io::input::Input;
use crate::io::output::Output;

/// Work that is over sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);

const OF_KNOWN_LENGTH: &str =
    "{prefix} [{wide_bar}] {percent:>3}% {msg} {bytes_per_sec:>13} {eta:>3} left";
const OF_UNKNOWN_LENGTH: &str = "{prefix} {msg} {bytes_per_sec:>13}";
const OF_STEPS: &str = "{prefix} [{wide_bar}] {pos}/{len}";
/// Leaves room for the rest of the line in 80 columns.
const NAME_WIDTH: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

/// Shows how far one transfer has come, and clears its line when dropped.
#[derive(Debug, Default)]
pub struct Progress(Option<Meter>);

#[derive(Debug)]
struct Meter {
    bar: ProgressBar,
    direction: Direction,
    is_shown: bool,
    next_draw: Instant,
}

impl Progress {
    /// Shows nothing where the transfer itself uses the terminal.
    pub fn new(input: &Input, output: &Output, direction: Direction, console: Console) -> Self {
        let uses_terminal = input.is_terminal || output.is_terminal();
        if console.quiet || uses_terminal || !io::stderr().is_terminal() {
            return Self::default();
        }
        let length = input.regular().map(|metadata| metadata.len()).filter(|&len| len > 0);
        let template = if length.is_some() { OF_KNOWN_LENGTH } else { OF_UNKNOWN_LENGTH };
        let bar = hidden_bar(length, template, &input.name);
        Self(Some(Meter { bar, direction, is_shown: false, next_draw: Instant::now() + DELAY }))
    }

    pub fn update(&mut self, read: u64, written: u64) {
        let Some(meter) = self.0.as_mut().filter(|meter| meter.next_draw <= Instant::now()) else {
            return;
        };
        meter.next_draw = Instant::now() + INTERVAL;
        let ratio = ratio(read, written, meter.direction).unwrap_or_default();
        meter.bar.set_message(format!("{:>11} {ratio:>7}", HumanBytes(read).to_string()));
        meter.bar.set_position(read);
        if !std::mem::replace(&mut meter.is_shown, true) {
            BARS.add(meter.bar.clone()).tick();
        }
    }
}

/// Goes through `items` under a bar that counts them.
pub fn steps<'a, T>(items: &'a [T], name: &str, console: Console) -> impl Iterator<Item = &'a T> {
    let bar = hidden_bar(Some(items.len() as u64), OF_STEPS, name);
    if console.quiet { bar } else { BARS.add(bar) }.wrap_iter(items.iter())
}

/// Such as `4.00 MiB -> 1.00 MiB (4.00x)`.
pub fn sizes(read: u64, written: u64, direction: Direction) -> String {
    let ratio = ratio(read, written, direction).map(|ratio| format!(" ({ratio})"));
    format!("{} -> {}{}", HumanBytes(read), HumanBytes(written), ratio.unwrap_or_default())
}

fn hidden_bar(length: Option<u64>, template: &str, name: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
        .with_style(style.progress_chars("=> "))
        .with_prefix(shortened(name))
        .with_finish(ProgressFinish::AndClear)
}

/// Content over compressed bytes, whichever way they go.
fn ratio(read: u64, written: u64, direction: Direction) -> Option<String> {
    let (content, compressed) = match direction {
        Direction::Compress => (read, written),
        Direction::Decompress => (written, read),
    };
    (content > 0 && compressed > 0).then(|| format!("{:.2}x", content as f64 / compressed as f64))
}

fn shortened(name: &str) -> String {
    match name.chars().count().saturating_sub(NAME_WIDTH) {
        0 => name.into(),
        excess => "..".chars().chain(name.chars().skip(excess + 2)).collect(),
    }
}
