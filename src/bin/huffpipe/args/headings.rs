//! The sections of the help.

pub const TASKS: &str = "Tasks (the default is to compress)";
pub const FILES: &str = "Files";
pub const METHOD: &str = "Compression";
pub const IMAGES: &str = "Images and samples";
pub const LIVE: &str = "Live pipes and links";
pub const SERVICE: &str = "Running a tunnel";
pub const DECODING: &str = "Decompression";
pub const GENERAL: &str = "General";
