//! Where bytes come from and where they go. Nothing here knows the flags or the task.

pub mod activity;
pub mod dictionary;
pub mod file;
pub mod input;
pub mod line;
pub mod net;
pub mod output;
pub mod pacing;
pub mod sniff;
