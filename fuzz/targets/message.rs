//! Messages over a transport that loses, repeats, reorders, cuts, joins and damages them.

#![no_main]

use huffpipe::message::{Decoder, Encoder};
use huffpipe::{Check, Limits, fuzzing};
use huffpipe_fuzz::script::Script;
use huffpipe_fuzz::{noise, with_choices};

libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |data: &[u8]| {
    if let Some((script, &transport)) = data.split_last_chunk() {
        with_choices(script, |choices| Script::choose(choices).map(|script| check(script, transport)));
    }
});

/// A message's bytes, and what a decoder in step makes of them.
struct Sent {
    wire: Vec<u8>,
    message: Vec<u8>,
    is_restart: bool,
}

fn check(mut script: Script, [seed, rate, samples, limit]: [u8; 4]) {
    script.options = script.options.check(Check::Block);
    let dictionary = (samples % 4 == 0).then(|| script.train(samples.into(), None)).flatten();
    let limits = dictionary.into_iter().fold(Limits::default(), Limits::dictionary);
    let mut random = noise(seed).map(usize::from);
    let mut next = || random.next().unwrap_or(0);

    let sent = send(&script, &limits, || next() % 4 == 0);
    let max_message = if limit < 192 { usize::MAX } else { usize::from(limit - 192).pow(2) };
    let mut decoder = Decoder::with_limits(limits.max_message(max_message as u64));
    // The message that a decoder in step needs next, and those that it has handed out.
    let (mut due, mut is_taken, mut number) = (None::<usize>, vec![false; sent.len()], 0);
    for _ in 0..2 * sent.len() {
        let Some(Sent { wire, message, is_restart }) = sent.get(number) else { break };
        let (mut given, mut step) = (wire.clone(), 1);
        let at = (next() << 8 | next()) % wire.len();
        match (next() < usize::from(rate / 2)).then(|| next() % 5) {
            Some(0) => given[at] ^= 1 << (next() % 8),
            Some(1) => given.truncate(at),
            Some(2) => drop(given.drain(..at)),
            Some(3) => given.extend(&sent[(number + 1) % sent.len()].wire),
            Some(_) => step = (next() % 7) as isize - 3,
            None => {}
        }
        let mut content = vec![seed];
        let result = decoder.decode(&given, &mut content);
        let fits = given == *wire && message.len() <= max_message;
        let is_due = due.map_or(*is_restart, |due| due == number) && !is_taken[number];
        assert!(result.is_ok() || !(fits && is_due), "{result:?}");
        if result.is_ok() {
            assert!(content[1..] == *message && message.len() <= max_message);
            if let Some(due) = due.filter(|&due| due != number) {
                // Only after empty messages can two segments stand at the same check.
                return assert!(
                    sent[number - 1].message.is_empty() || sent[due - 1].message.is_empty()
                );
            }
            if given != *wire {
                // The damage has changed only a model's parameter, which may fail a later message.
                return;
            }
            is_taken[number] = true;
        } else {
            assert_eq!(content, [seed]);
        }
        due = result.is_ok().then_some(number + 1);
        number = number.saturating_add_signed(step);
    }
}

/// Makes a message of each piece, and checks that they come back over a sound transport.
fn send(script: &Script, limits: &Limits, mut restarts: impl FnMut() -> bool) -> Vec<Sent> {
    let mut encoder = Encoder::with_options(script.options.clone());
    let mut decoder = Decoder::with_limits(limits.clone());
    let sent = Vec::from_iter(script.pieces().enumerate().map(|(number, (piece, _))| {
        let (mut wire, mut message, is_restart) = (Vec::new(), Vec::new(), restarts());
        if is_restart {
            encoder.restart();
        }
        encoder.encode(piece, &mut wire).unwrap();
        decoder.decode(&wire, &mut message).unwrap();
        assert_eq!(message.len(), piece.len());
        Sent { wire, message, is_restart: is_restart || number == 0 }
    }));
    script.assert_is_content(&Vec::from_iter(sent.iter().flat_map(|it| it.message.clone())));
    sent
}
