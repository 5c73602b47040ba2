//! Any bytes as packets and acks, with checksums bypassed, on a link that has keys in use.

#![no_main]

use std::sync::LazyLock;

use huffpipe::packet::{MAX_MESSAGE, Receiver, Sender};
use huffpipe::{Check, Dictionary, Options};

fn reading(count: u32) -> Vec<u8> {
    match count % 3 {
        0 => [&[7, 0][..], &count.to_le_bytes(), &(count * count).to_be_bytes()].concat(),
        _ => format!("t={} level={}.5 ok\n", 990 + count, count * 7 % 120).into_bytes(),
    }
}

static DICTIONARY: LazyLock<Dictionary> =
    LazyLock::new(|| Dictionary::train((0..300).map(reading), &Options::messages()).unwrap());

// After a byte of settings, each step is a byte that says what to do, and that many bytes divided by 4.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&settings, mut input)) = input.split_first() else { return };
    let check = if settings & 1 == 0 { Check::Block } else { Check::Short };
    let dictionary = (settings & 2 != 0).then(|| &*DICTIONARY);
    let mut sender = Sender::new(check, dictionary).unwrap();
    // One gets only the sender's packets, and the other the fuzzer's too.
    let [mut spared, mut exposed] = [(); 2].map(|()| Receiver::new(check, dictionary).unwrap());
    let mut count = 0;
    while let Some(&step) = input.split_off_first() {
        let bytes = input.split_off(..usize::from(step / 4).min(input.len())).unwrap();
        let (mut packet, mut out, mut ack) = (Vec::new(), Vec::new(), Vec::new());
        match step % 4 {
            0 => {
                let is_decoded = exposed.decode(bytes, &mut out).is_ok();
                assert!(out.len() <= if is_decoded { MAX_MESSAGE } else { 0 });
            }
            // Every key has arrived, so no ack can make the sender use one that is missing.
            1 => _ = sender.take_ack(bytes),
            action => {
                count += 1;
                let message = match action {
                    2 => [reading(count), bytes.to_vec()].concat(),
                    _ => bytes.repeat(1 << (bytes.first().unwrap_or(&0) % 10)),
                };
                sender.encode(&message, &mut packet).unwrap();
                spared.decode(&packet, &mut out).unwrap();
                assert!(out == message);
                _ = exposed.decode(&packet, &mut out);
                while spared.ack(&mut ack) {
                    sender.take_ack(&std::mem::take(&mut ack)).unwrap();
                }
            }
        }
        exposed.ack(&mut ack);
    }
});
