//! Measures the async adapters and live links. `PATH` is a file or a folder of files.
//!
//! ```text
//! links throughput PATH   async against blocking adapters, over memory
//! links heap PATH         an encoder and a decoder after each line was a message
//! links many PATH         2,000 loopback links on one runtime (needs `ulimit -n 4100`)
//! links round-trip PATH   100-byte messages beside plain TCP, deflate and zstd
//! ```

mod contenders;
mod footprint;
mod many;
mod round_trip;
mod throughput;

use std::io;
use std::process::ExitCode;

use huffpipe_bench::files::{self, File};
use huffpipe_bench::table::Table;
use tokio::runtime::{Builder, Runtime};

type Measure = fn(&[File]) -> io::Result<Table>;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (measure, path): (Measure, _) = match &arguments[..] {
        [mode, path] if mode == "throughput" => (throughput::measure, path),
        [mode, path] if mode == "heap" => (footprint::measure, path),
        [mode, path] if mode == "many" => (many::measure, path),
        [mode, path] if mode == "round-trip" => (round_trip::measure, path),
        _ => {
            eprintln!("usage: links throughput|heap|many|round-trip PATH");
            return ExitCode::from(2);
        }
    };
    match files::load(path).and_then(|files| measure(&files)) {
        Ok(table) => {
            println!("{table}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("links: {error}");
            ExitCode::FAILURE
        }
    }
}

/// One thread, with the drivers that a server would have.
fn runtime() -> io::Result<Runtime> {
    Builder::new_current_thread().enable_all().build()
}

fn lines(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    content.split_inclusive(|&byte| byte == b'\n')
}

fn kibibytes(bytes: usize) -> String {
    format!("{:.1}", bytes as f64 / 1024.0)
}
