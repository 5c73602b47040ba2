//! `read_exact` decodes into the caller's buffer, and leaves the decoder as other reads would.

use std::io::{ErrorKind, Read};

use huffpipe::{Check, Limits, Model, Options, bufread, compress, read};

use crate::common::{Rng, log, noise, signal};

fn readers(stream: &[u8], limits: Limits) -> [Box<dyn Read + '_>; 2] {
    [
        Box::new(read::Decoder::with_limits(stream, limits.clone())),
        Box::new(bufread::Decoder::with_limits(stream, limits)),
    ]
}

#[test]
fn pieces_of_any_length_join_up() {
    let parts = [log(1, 700_000), noise(2, 200_000), signal(3, 100_000), log(1, 300_000)];
    let content = parts.concat();
    // Unchecked blocks leave it to the comparison to show a wrong history.
    let unchecked = Options::default().check(Check::End);
    let cases =
        [unchecked.clone().restart(Some(500_000)), unchecked.model(Model::None), Options::link()];
    let stream: Vec<_> = cases.iter().flat_map(|it| compress(&content, it).unwrap()).collect();
    let content = content.repeat(cases.len());
    let mut rng = Rng(1);
    for longest in [50_000, 400_000, 1_000_000, 8_000_000] {
        for mut reader in readers(&stream, Limits::default()) {
            let mut rest = &content[..];
            while !rest.is_empty() {
                let mut piece = vec![0xEE; rng.below(longest).min(rest.len())];
                reader.read_exact(&mut piece).unwrap();
                assert!(piece == rest.split_off(..piece.len()).unwrap());
            }
            assert_eq!(reader.read_exact(&mut [0]).unwrap_err().kind(), ErrorKind::UnexpectedEof);
        }
    }
}

#[test]
fn damage_and_limits_are_errors_there_too() {
    let content = log(1, 1_000_000);
    let stream = compress(&content, &Options::default()).unwrap();
    let mut damaged = stream.clone();
    damaged[stream.len() * 3 / 4] ^= 1;
    let cut = &stream[..stream.len() * 3 / 4];
    let limited = Limits::default().max_output(900_000);
    for (stream, limits) in
        [(&damaged[..], Limits::default()), (cut, Limits::default()), (&stream, limited)]
    {
        let expected =
            read::Decoder::with_limits(stream, limits.clone()).read_to_end(&mut Vec::new());
        for mut reader in readers(stream, limits) {
            let error = reader.read_exact(&mut vec![0; content.len()]).unwrap_err();
            assert_eq!(error.to_string(), expected.as_ref().unwrap_err().to_string());
        }
    }
}
