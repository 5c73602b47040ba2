//! Decompresses the messages that `encoder` has left in a file of the host, and compares them.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::vec::Vec;

use huffpipe::{Error, message};
use huffpipe_cortex_m4::{LINK, readings, run};
use semihosting::fs::File;
use semihosting::io::Read;

#[cortex_m_rt::entry]
fn main() -> ! {
    run(receive)
}

fn receive() -> Result<(), Error> {
    let mut link = File::open(LINK).expect("the encoder has run");
    let mut decoder = message::Decoder::new();
    for reading in readings() {
        let (mut len, mut buffer, mut content) = ([0], [0; 255], Vec::new());
        link.read_exact(&mut len).expect("another message follows");
        let wire = &mut buffer[..len[0].into()];
        link.read_exact(wire).expect("the message is whole");
        decoder.decode(wire, &mut content)?;
        assert!(content == reading.as_bytes());
    }
    Ok(())
}
