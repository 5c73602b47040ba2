//! Where bytes come from and where they go. Nothing here knows the flags or the task.

pub mod input;
pub mod output;
pub mod pacing;
pub mod sniff;
pub mod staging;
