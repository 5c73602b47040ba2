//! A code-length header must be accepted exactly if its code is complete, and every such code must
//! carry symbols, however unlike an encoder's own it is.

#![no_main]

use huffpipe::fuzzing::{lane_round_trip, read_lengths, write_lengths};
use huffpipe_fuzz::noise;

type Lengths = [u8; 256];
const MAX_LENGTH: u8 = 15;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(lengths) = read_lengths(data) {
        assert!(is_complete(&lengths), "accepted {lengths:?}");
        assert_eq!(read_lengths(&write_lengths(&lengths)), Ok(lengths));
        carries_symbols(&lengths, data);
    }

    let mut lengths = grown_from(data);
    assert_eq!(read_lengths(&write_lengths(&lengths)), Ok(lengths));
    carries_symbols(&lengths, data);

    // A header ends where its code is complete, so symbols after that point are not part of it.
    if let [.., symbol, length] = *data {
        lengths[usize::from(symbol)] = length % (MAX_LENGTH + 2);
        match read_lengths(&write_lengths(&lengths)) {
            Ok(read) => {
                let used = read.iter().rposition(|&length| length > 0).unwrap() + 1;
                assert!(is_complete(&read) && read[..used] == lengths[..used]);
            }
            Err(_) => assert!(!is_complete(&lengths), "refused {lengths:?}"),
        }
    }
});

/// Kraft's sum is exactly one.
fn is_complete(lengths: &Lengths) -> bool {
    let used = || lengths.iter().filter(|&&length| length > 0);
    used().all(|&length| length <= MAX_LENGTH)
        && used().map(|&length| 0.5f64.powi(length.into())).sum::<f64>() == 1.0
}

/// A complete code, in which each pair of bytes splits a leaf and names the new one.
fn grown_from(data: &[u8]) -> Lengths {
    let (mut lengths, mut leaves) = ([0; 256], vec![b'a', b'b']);
    lengths[usize::from(b'a')..=usize::from(b'b')].fill(1);
    for &[leaf, symbol] in data.as_chunks().0 {
        let leaf = usize::from(leaves[usize::from(leaf) % leaves.len()]);
        if lengths[usize::from(symbol)] == 0 && lengths[leaf] < MAX_LENGTH {
            lengths[leaf] += 1;
            lengths[usize::from(symbol)] = lengths[leaf];
            leaves.push(symbol);
        }
    }
    lengths
}

fn carries_symbols(lengths: &Lengths, data: &[u8]) {
    let &[.., prefix, seed, len] = data else { return };
    let symbols: Vec<_> = (0..=255).filter(|&symbol| lengths[usize::from(symbol)] > 0).collect();
    let picks = noise(seed).take(usize::from(len) * 5 + 1);
    let lane: Vec<_> = picks.map(|pick| symbols[usize::from(pick) % symbols.len()]).collect();
    for prefix in [0, prefix % MAX_LENGTH + 1] {
        assert_eq!(lane_round_trip(lengths, prefix.into(), &lane).as_ref(), Ok(&lane));
    }
}
