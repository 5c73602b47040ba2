//! The things that the command can do.

mod batch;
mod compare;
mod files;
mod link;
mod list;
mod manual;
mod packets;
mod progress;
mod report;
mod service;
mod train;
mod transfer;
mod tunnel;

use crate::console::failure::Failure;
use crate::io::output;
use crate::settings::{Settings, Task};

pub fn run(settings: &Settings) -> Result<(), Failure> {
    if matches!(settings.task, Task::Compress | Task::Link(_) | Task::Tunnel(_)) {
        settings.method.warnings().into_iter().for_each(|flag| settings.console.warn(flag));
    }
    match &settings.task {
        Task::Compress | Task::Decompress => files::convert_all(settings),
        Task::Test => files::test_all(settings),
        Task::List => list::run(settings),
        Task::Compare => compare::run(settings),
        Task::Train => train::run(settings),
        Task::Link(endpoint) => link::run(endpoint, settings),
        Task::Tunnel(ends) => tunnel::run(ends, settings),
        Task::Relay(relay) => packets::relay::run(relay, settings),
        Task::Completions(shell) => output::print(manual::completions(*shell)),
        Task::ManPage => output::print(manual::man_page()),
    }
}
