//! The `huffpipe` command. It uses the library's public API only.

#![forbid(unsafe_code)]

mod args;
mod batch;
mod compare;
mod console;
mod failure;
mod files;
mod input;
mod link;
mod list;
mod manual;
mod method;
mod names;
mod output;
mod pacing;
mod progress;
mod report;
mod settings;
mod sniff;
mod staging;
mod system;
mod transfer;
mod values;

use std::process::ExitCode;

use console::Console;
use failure::Failure;
use settings::{Settings, Task};

const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    let settings = match Settings::from_args(std::env::args_os().collect()) {
        Ok(settings) => settings,
        Err(help) if !help.use_stderr() => {
            return exit_code(Console::default().conclude(output::print(help.to_string())));
        }
        Err(error) => {
            console::usage_error(&error.to_string());
            return ExitCode::from(WRONG_USAGE);
        }
    };
    exit_code(settings.console.conclude(run(&settings)))
}

fn run(settings: &Settings) -> Result<(), Failure> {
    match &settings.task {
        Task::Compress | Task::Decompress => files::convert_all(settings),
        Task::Test => files::test_all(settings),
        Task::List => list::run(settings),
        Task::Compare => compare::run(settings),
        Task::Link(endpoint) => link::run(endpoint, settings),
        Task::Completions(shell) => output::print(manual::completions(*shell)),
        Task::ManPage => output::print(manual::man_page()),
    }
}

fn exit_code(succeeded: bool) -> ExitCode {
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
