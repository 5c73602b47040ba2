//! How long a short message takes to go to the far end of a loopback link and back.

use std::io;
use std::time::{Duration, Instant};

use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;

use crate::contenders::{CONTENDERS, echo};
use crate::runtime;

const MESSAGE_LEN: usize = 100;
/// The contenders take turns of this many messages, so that a change in the machine meets them all.
const TURN: usize = 200;
const MAX_MESSAGES: usize = 40_000;

pub fn measure(files: &[File]) -> io::Result<Table> {
    let share = MAX_MESSAGES.div_ceil(files.len());
    let pieces = files.iter().flat_map(|file| file.content.chunks_exact(MESSAGE_LEN).take(share));
    let messages: Vec<_> = pieces.collect();
    if messages.is_empty() {
        return Err(io::Error::other("the input is shorter than one message"));
    }
    let times = runtime()?.block_on(sorted_times(&messages))?;

    let mut table = Table::new(
        format!(
            "Round trips of {} {MESSAGE_LEN}-byte messages, both ends on one thread",
            messages.len()
        ),
        &["link", "median us", "p99 us", "median / TCP", "p99 / TCP"],
    );
    let percentiles = |times: &[Duration]| {
        [50, 99].map(|percent| times[times.len() * percent / 100].as_secs_f64() * 1e6)
    };
    let plain = percentiles(&times[0]);
    for (contender, times) in CONTENDERS.iter().zip(&times) {
        let [median, p99] = percentiles(times);
        table.row([
            contender.name.to_owned(),
            format!("{median:.1}"),
            format!("{p99:.1}"),
            format!("{:.2}", median / plain[0]),
            format!("{:.2}", p99 / plain[1]),
        ]);
    }
    Ok(table)
}

/// For each contender, the time of every message over one link.
async fn sorted_times(messages: &[&[u8]]) -> io::Result<Vec<Vec<Duration>>> {
    let mut links = Vec::new();
    for contender in &CONTENDERS {
        links.extend(contender.connect(1).await?);
    }
    let (mut times, mut buffers) = (vec![Vec::new(); links.len()], Default::default());
    for turn in messages.chunks(TURN) {
        for (link, times) in links.iter_mut().zip(&mut times) {
            for message in turn {
                let start = Instant::now();
                echo(link, message, &mut buffers).await?;
                times.push(start.elapsed());
            }
        }
    }
    times.iter_mut().for_each(|times| times.sort_unstable());
    Ok(times)
}
