//! Sends and receives packets over a pretended radio, which loses and damages some of them.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::vec::Vec;

use huffpipe::{Check, Error, packet};
use huffpipe_cortex_m4::{readings, run};
use semihosting::println;

#[cortex_m_rt::entry]
fn main() -> ! {
    run(exchange)
}

fn exchange() -> Result<(), Error> {
    let mut sender = packet::Sender::new(Check::Block, None)?;
    let mut receiver = packet::Receiver::new(Check::Block, None)?;
    let (mut plain, mut sent) = (0, 0);

    for (number, reading) in readings().enumerate() {
        let (mut packet, mut message, mut ack) = (Vec::new(), Vec::new(), Vec::new());
        sender.encode(reading.as_bytes(), &mut packet)?;
        plain += reading.len();
        sent += packet.len();

        match number % 20 {
            7 => continue, // Lost.
            13 => {
                packet[2] ^= 0x10;
                assert!(receiver.decode(&packet, &mut message).is_err());
            }
            _ => {
                receiver.decode(&packet, &mut message)?;
                assert!(message == reading.as_bytes());
            }
        }
        if receiver.ack(&mut ack) {
            sender.take_ack(&ack)?;
        }
    }
    println!("{plain} bytes went as {sent}");
    assert!(sent < plain / 2);
    Ok(())
}
