//! Runs the real `huffpipe` command.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod harness;

mod compare;
mod dictionaries;
mod files;
mod filter;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod link_ends;
mod links;
mod listing;
mod live;
mod messages;
mod packets;
mod range;
mod recovery;
#[cfg(unix)]
mod safety;
#[cfg(unix)]
mod special_files;
mod split;
#[cfg(target_os = "linux")]
mod surroundings;
#[cfg(target_os = "linux")]
mod terminal;
mod threads;
mod tunnel;
mod usage;
