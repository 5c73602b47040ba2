//! What the programs share: readings to send, a heap, and a report of the memory that they took.

#![no_std]

extern crate alloc;

mod memory;

use alloc::format;
use alloc::string::String;
use core::ffi::CStr;

pub use memory::run;

/// The host's file that stands for a link from `encoder` to `decoder`.
pub const LINK: &CStr = c"target/link";

/// The lines that a made-up sensor sends, one a second.
pub fn readings() -> impl Iterator<Item = String> {
    (0..1000u32).map(|second| {
        let noise = second.wrapping_mul(0x9E37_79B9) >> 29;
        let (time, pascals, millivolts) = (86_400 + second, 101_300 + noise, 3300 - second / 40);
        format!(r#"{{"station":"north","time":{time},"pa":{pascals},"battery_mv":{millivolts}}}"#)
    })
}
