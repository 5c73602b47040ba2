//! Decodes hostile inputs at two sizes. It fails if one ends otherwise than it must, takes more
//! than linear time, takes far longer for each byte than an ordinary stream, or needs more memory
//! than docs/limits.md allows. Times are only compared with others of the same run.
//!
//! It also fails if some messages take far longer to encode with the preset for messages than with the
//! one for links.
//!
//! An argument picks the cases whose names contain it.

mod cases;
mod columns;
mod encoding;
mod frames;
mod messages;
#[allow(dead_code, reason = "only its coder and models are used")]
#[path = "../../../../tests/conformance/reference/mod.rs"]
mod reference;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use huffpipe::{Error, Limits, parallel};
use huffpipe_bench::table::Table;
use huffpipe_bench::{heap, timing};

use cases::{Case, Outcome};
use frames::{BLOCK, WINDOW_LOG};

const MIB: usize = 1 << 20;
const GROWTH: usize = 4;
/// Quadratic time would grow by `GROWTH` for each byte.
const MAX_SLOWDOWN: f64 = 2.5;
/// The work that recovery allows whatever the input's length.
const RECOVERY_BUDGET: usize = 16 * MIB;
/// A busy machine can spoil a measurement, while a real fault shows every time.
const ATTEMPTS: usize = 3;
/// The decoder's memory formula, at the default limits.
const MAX_HEAP: usize = 2 * (1 << WINDOW_LOG) + 13 * BLOCK + 5 * MIB / 2;
/// What two threads may hold beside their decoders.
const MAX_QUEUES: usize = 20 * (2 + 1) * MIB;

struct Run {
    outcome: Outcome,
    input: usize,
    output: u64,
    seconds: f64,
    heap: usize,
}

impl Run {
    fn nanos_per_byte(&self) -> f64 {
        1e9 * self.seconds / (self.input as u64 + self.output) as f64
    }
}

/// One case at both sizes, on two threads, and beside the yardstick.
struct Trial {
    small: Run,
    large: Run,
    threaded: Run,
    yardstick: Run,
}

impl Trial {
    fn of(case: &Case, yardstick: &[u8]) -> Self {
        let (inputs, ordinary) = ([1, GROWTH].map(case.input), Limits::default());
        let jobs =
            [(&inputs[0][..], &case.limits), (&inputs[1], &case.limits), (yardstick, &ordinary)];
        let mut runs = [None, None, None];
        let seconds = timing::race(jobs.len(), |index| {
            runs[index] = Some(run(jobs[index].0, jobs[index].1, 1));
        });
        let [small, large, yardstick] = std::array::from_fn(|index| Run {
            seconds: seconds[index],
            ..runs[index].take().expect("each had its turn")
        });
        Self { small, large, threaded: run(&inputs[1], &case.limits, 2), yardstick }
    }

    /// The time for each byte that may be worked on, as a multiple of the yardstick's.
    fn cost(&self) -> f64 {
        let Run { outcome, input, output, seconds, .. } = self.large;
        let budget = if outcome == Outcome::Recovered { RECOVERY_BUDGET } else { 0 };
        1e9 * seconds / ((input + budget) as u64 + output) as f64 / self.yardstick.nanos_per_byte()
    }

    fn fault(&self, case: &Case) -> Option<&'static str> {
        let Self { small, large, threaded, .. } = self;
        if [small, large, threaded].iter().any(|run| run.outcome != case.expected) {
            Some("wrong outcome")
        } else if large.heap > MAX_HEAP || threaded.heap > 2 * MAX_HEAP + MAX_QUEUES {
            Some("more memory than stated")
        } else {
            self.slowness(case)
        }
    }

    fn slowness(&self, case: &Case) -> Option<&'static str> {
        if self.large.nanos_per_byte() > MAX_SLOWDOWN * self.small.nanos_per_byte() {
            Some("more than linear time")
        } else {
            (self.cost() > case.max_cost).then_some("too much time for each byte")
        }
    }
}

fn main() -> ExitCode {
    let wanted = std::env::args().nth(1).unwrap_or_default();
    let columns = [
        "case",
        "outcome",
        "input",
        "output",
        "ms",
        "ns/B",
        "ns/B at 1/4",
        "cost",
        "MiB",
        "MiB, 2 threads",
    ];
    let (mut table, mut faults) = (Table::new("Worst cases", &columns), Vec::new());
    let yardstick = cases::yardstick();
    for case in cases::all().iter().filter(|case| case.name.contains(&wanted)) {
        let mut trial = Trial::of(case, &yardstick);
        for _ in 1..ATTEMPTS {
            if trial.slowness(case).is_some() {
                trial = Trial::of(case, &yardstick);
            }
        }
        faults.extend(trial.fault(case).map(|fault| (case.name, fault)));
        let Trial { small, large, threaded, .. } = &trial;
        let mebibytes = |run: &Run| format!("{:.1}", run.heap as f64 / MIB as f64);
        table.row([
            case.name.to_owned(),
            large.outcome.name().to_owned(),
            large.input.to_string(),
            large.output.to_string(),
            format!("{:.1}", 1e3 * large.seconds),
            format!("{:.2}", large.nanos_per_byte()),
            format!("{:.2}", small.nanos_per_byte()),
            format!("{:.2}", trial.cost()),
            mebibytes(large),
            mebibytes(threaded),
        ]);
    }
    println!("{table}\n{}", encoding::race(&wanted, &mut faults));
    faults.iter().for_each(|(name, fault)| eprintln!("{name}: {fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(input: &[u8], limits: &Limits, threads: usize) -> Run {
    let start = Instant::now();
    let ((outcome, output), heap) = heap::peak_of(|| {
        let mut decoder = parallel::Decoder::with_limits(io::sink(), limits.clone(), threads);
        (feed(&mut decoder, input), decoder.total_out())
    });
    Run { outcome, input: input.len(), output, seconds: start.elapsed().as_secs_f64(), heap }
}

fn feed(decoder: &mut parallel::Decoder<io::Sink>, mut input: &[u8]) -> Outcome {
    let mut outcome = Outcome::Decoded;
    loop {
        let result = match input {
            [] => decoder.try_finish().map(|()| None),
            _ => decoder.write(input).map(Some),
        };
        match result.as_ref().map_err(Error::from_io) {
            Ok(&Some(count)) => input = &input[count..],
            Ok(None) => return outcome,
            Err(Some(Error::Lost { .. })) => outcome = Outcome::Recovered,
            Err(_) => return Outcome::Refused { after: decoder.total_out() },
        }
    }
}
