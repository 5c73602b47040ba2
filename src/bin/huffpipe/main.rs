//! The `huffpipe` command. It uses the library's public API only.
//!
//! Imports point down this table.
//!
//! | Module | Job |
//! | --- | --- |
//! | `task` | Does what the settings say: files, listing, comparing, links, tunnels. |
//! | `settings` | Turns the flags into one task, and refuses what makes no sense. |
//! | `args` | The flags and their values. |
//! | `io` | Inputs and outputs, and when to flush between them. |
//! | `split` | Where the messages of a byte stream end. |
//! | `console` | What the user is told. |
//! | `system` | What differs between operating systems. |

#![forbid(unsafe_code)]

mod args;
mod console;
mod io;
mod settings;
mod split;
mod system;
mod task;

#[cfg(not(windows))]
use std::env::args_os;
use std::process::ExitCode;

use console::Console;
use io::output;
use settings::Settings;
// Windows shells leave wildcards to the program.
#[cfg(windows)]
use wild::args_os;

const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    system::obey_signals();
    let settings = match Settings::from_args(args_os().collect()) {
        Ok(settings) => settings,
        Err(help) if !help.use_stderr() => {
            return exit_code(Console::default().conclude(output::print(help.to_string())));
        }
        Err(error) => {
            console::usage_error(&error.to_string());
            return ExitCode::from(WRONG_USAGE);
        }
    };
    let console = settings.console;
    exit_code(
        console.conclude(settings.load_dictionaries().and_then(|settings| task::run(&settings))),
    )
}

fn exit_code(succeeded: bool) -> ExitCode {
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
