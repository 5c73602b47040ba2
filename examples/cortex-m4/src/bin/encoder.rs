//! Compresses messages into a file of the host, each after a byte with its length.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::vec::Vec;

use huffpipe::{Error, message};
use huffpipe_cortex_m4::{LINK, readings, run};
use semihosting::fs::File;
use semihosting::io::Write;

#[cortex_m_rt::entry]
fn main() -> ! {
    run(send)
}

fn send() -> Result<(), Error> {
    let mut link = File::create(LINK).expect("the host makes the file");
    let mut encoder = message::Encoder::new();
    for reading in readings() {
        let mut wire = Vec::new();
        encoder.encode(reading.as_bytes(), &mut wire)?;
        wire.insert(0, wire.len().try_into().expect("a reading is short"));
        link.write_all(&wire).expect("the host takes the message");
    }
    Ok(())
}
