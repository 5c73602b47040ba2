//! Loading a dictionary, and refusing what is none.

use huffpipe::{Check, Dictionary, Error, Options};

use crate::common::{CODERS, MODELS, log};
use crate::{assert_round_trip, readings, send, trained};

/// A file with a right checksum around any stream.
fn wrapped(stream: &[u8]) -> Vec<u8> {
    let file = [b"\xF8HFD\x01", &(stream.len() as u32).to_le_bytes()[..], stream].concat();
    [&file[..], &crc32fast::hash(&file).to_le_bytes()].concat()
}

fn cause(bytes: &[u8]) -> &'static str {
    match Dictionary::from_bytes(bytes) {
        Err(Error::BadDictionary { cause, .. }) => cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_loaded_dictionary_codes_as_the_trained_one() {
    let (options, messages) = (Options::messages(), readings(2, 50));
    let trained = trained(1, &options);
    let loaded = Dictionary::from_bytes(&trained.to_bytes()).unwrap();
    assert_eq!(loaded.id(), trained.id());
    let [first, second] =
        [trained, loaded].map(|it| send(&messages, &options.clone().dictionary(it)));
    assert_eq!(first, second);
}

#[test]
fn every_cut_and_every_wrong_byte_is_refused() {
    let file = Dictionary::train(readings(1, 30), &Options::messages()).unwrap().to_bytes();
    for at in 1..file.len() {
        assert_eq!(cause(&file[..at]), "it is cut short");
        let mut damaged = file.clone();
        damaged[at] ^= 0x10;
        assert!(at < 9 || cause(&damaged).contains("checksum does not match"));
        assert!(Dictionary::from_bytes(&damaged).is_err());
    }
    assert!(cause(&[&file[..], b"\n"].concat()).contains("follow its end"));
}

#[test]
fn foreign_and_oversized_files_are_named() {
    let stream = |content: &[u8], options: Options| huffpipe::compress(content, &options).unwrap();
    assert!(cause(b"").contains("empty"));
    assert!(cause(b"\x37\xA4\x30\xEC and so on").contains("zstd"));
    assert!(cause(b"some text").contains("no huffpipe dictionary"));
    assert!(cause(&stream(b"abc", Options::default())).contains("compressed stream"));
    assert!(cause(b"\xF8HFD\x02").contains("newer version"));
    assert!(cause(&wrapped(&vec![0; 1 << 20])).contains("larger than 1 MiB"));
    assert!(cause(&wrapped(&stream(&vec![0; 5 << 20], Options::default()))).contains("too large"));
    assert!(
        cause(&wrapped(&stream(b"abc", Options::default().window(1 << 20)))).contains("too large")
    );
}

#[test]
fn a_right_checksum_does_not_make_an_impossible_state_load() {
    let options = Options::messages().check(Check::End);
    let stream = send(&readings(1, 40), &options);
    assert!(Dictionary::from_bytes(&wrapped(&stream)).is_ok());
    let nested = send(&readings(1, 3), &options.clone().dictionary(trained(1, &options)));
    for impossible in [&stream[..stream.len() - 1], &[&stream[..], &stream].concat(), &nested, &[]]
    {
        assert!(cause(&wrapped(impossible)).contains("impossible"));
    }
    for at in 0..stream.len() {
        let mut changed = stream.clone();
        changed[at] ^= 1 << (at % 8);
        // A change that leaves the content as it was makes another dictionary, which must work.
        if let Ok(dictionary) = Dictionary::from_bytes(&wrapped(&changed)) {
            assert_round_trip(&readings(2, 10), &options, &dictionary);
        }
    }
}

#[test]
fn any_stream_makes_a_dictionary() {
    let content = [readings(1, 40), vec![log(2, 6000)], readings(3, 5)].concat();
    for model in MODELS.into_iter().filter(|&model| model != huffpipe::Model::Dct) {
        for (coder, restart) in CODERS.into_iter().zip([None, Some(5000)].into_iter().cycle()) {
            let options = Options::link().model(model).coder(coder).restart(restart);
            let dictionary = Dictionary::from_bytes(&wrapped(&send(&content, &options))).unwrap();
            assert_round_trip(&content, &options, &dictionary);
            assert_round_trip(&content, &Options::messages(), &dictionary);
        }
    }
}
