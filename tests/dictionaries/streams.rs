//! Streams that start from a dictionary, through every way in and out.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use futures_util::{SinkExt, TryStreamExt};
use huffpipe::inspect::{Frames, Kind};
use huffpipe::raw::{Decoder, Encoder};
use huffpipe::{Dictionary, Error, Limits, Model, Options, parallel, read};

use crate::common::{CODERS, MODELS, log, noise};
use crate::{
    assert_round_trip, knowing, readings, receive, receive_with, send, send_with, trained,
};

#[test]
fn a_dictionary_serves_other_options_than_its_own() {
    let mixed = [readings(2, 30), vec![log(3, 9000), noise(4, 200), log(5, 1500)], readings(6, 30)]
        .concat();
    let models = MODELS.into_iter().filter(|&model| model != Model::Dct);
    let grid =
        models.flat_map(|model| CODERS.map(|coder| Options::link().model(model).coder(coder)));
    let windows = [1 << 10, 1 << 13, 1 << 16, 1 << 20]
        .into_iter()
        .flat_map(|window| [Options::messages().window(window), Options::default().window(window)]);
    let levels = (1..=9).map(|level| Options::default().level(level));
    let dictionaries =
        [Options::messages(), Options::default()].map(|options| trained(1, &options));
    for options in grid.chain(windows).chain(levels) {
        dictionaries
            .iter()
            .for_each(|dictionary| _ = assert_round_trip(&mixed, &options, dictionary));
    }
}

#[test]
fn each_header_picks_its_dictionary() {
    let (options, messages) = (Options::messages(), readings(9, 20));
    let [first, second] = [1, 2].map(|seed| trained(seed, &options));
    let with =
        |dictionary: &Dictionary| send(&messages, &options.clone().dictionary(dictionary.clone()));
    let streams = [with(&second), send(&messages, &options), with(&first)].concat();
    let limits = knowing(&first).dictionary(second.clone());
    assert_eq!(receive(&streams, &limits), (messages.concat().repeat(3), vec![]));

    let header = Frames::new(&streams[..]).next().unwrap().unwrap().kind;
    assert!(
        matches!(header, Kind::Header { version: 2, dictionary: Some(id), .. } if id == second.id())
    );
}

#[test]
fn a_missing_or_different_dictionary_is_named_before_any_output() {
    let options = Options::messages();
    let (wanted, other) = (trained(1, &options), trained(2, &options));
    let stream = send(&readings(3, 20), &options.dictionary(wanted.clone()));
    for limits in [Limits::default(), knowing(&other), Limits::default().recover(true)] {
        let (content, errors) = receive(&stream, &limits);
        assert!(content.is_empty());
        assert!(
            matches!(errors[..], [Error::MissingDictionary { offset: 0, id, .. }] if id == wanted.id())
        );
        assert!(errors[0].to_string().contains(&format!("{:08x}", wanted.id())));
    }
}

#[test]
fn format_1_has_no_dictionaries() {
    let options = Options::default().dictionary(trained(1, &Options::default())).format(1);
    assert!(matches!(
        huffpipe::compress(b"a", &options),
        Err(Error::InvalidOption { name: "format", .. })
    ));
}

#[test]
fn every_segment_starts_warm_and_can_be_recovered() {
    let (options, messages) = (Options::messages().restart(Some(1024)), readings(2, 300));
    let dictionary = trained(1, &options);
    let mut stream = send(&messages, &options.clone().dictionary(dictionary.clone()));
    assert!(stream.len() * 5 < send(&messages, &options).len() * 4);

    stream[60] ^= 1;
    let (content, errors) = receive(&stream, &knowing(&dictionary).recover(true));
    let [Error::Lost { start, end: Some(end), .. }] = errors[..] else { panic!("{errors:?}") };
    let all = messages.concat();
    let line_end = 1024 + all[1023..].iter().position(|&byte| byte == b'\n').unwrap();
    assert_eq!(end, line_end as u64);
    assert_eq!(content, [&all[..start as usize], &all[line_end..]].concat());
}

#[test]
fn threads_and_seeking_take_it() {
    let content = readings(2, 3000).concat();
    let dictionary = trained(1, &Options::default());
    let options = Options::default().restart(Some(20_000)).dictionary(dictionary.clone());
    let stream = huffpipe::compress(&content, &options).unwrap();

    let mut encoder = parallel::Encoder::with_options(Vec::new(), options, 3);
    encoder.write_all(&content).unwrap();
    assert!(encoder.finish().unwrap() == stream);
    let mut decoder = parallel::Decoder::with_limits(Vec::new(), knowing(&dictionary), 3);
    decoder.write_all(&stream).unwrap();
    assert!(decoder.finish().unwrap() == content);

    let mut whole = vec![0; content.len()];
    read::Decoder::with_limits(&stream[..], knowing(&dictionary)).read_exact(&mut whole).unwrap();
    assert!(whole == content);
    let mut seeker = read::SeekDecoder::with_limits(Cursor::new(stream), knowing(&dictionary));
    for start in [150_000, 39_990, 0] {
        seeker.seek(SeekFrom::Start(start as u64)).unwrap();
        seeker.read_exact(&mut whole[..100]).unwrap();
        assert_eq!(whole[..100], content[start..][..100]);
    }
}

#[tokio::test]
async fn a_message_socket_takes_it() {
    let (messages, dictionary) = (readings(2, 50), trained(1, &Options::messages()));
    let options = Options::messages().dictionary(dictionary.clone());
    let (near, far) = tokio::io::duplex(1 << 16);
    let [mut near, far] = [near, far].map(|socket| {
        huffpipe::tokio::Messages::with_options_and_limits(
            socket,
            options.clone(),
            knowing(&dictionary),
        )
    });
    for message in &messages {
        near.send(message.clone().into()).await.unwrap();
    }
    near.close().await.unwrap();
    assert_eq!(far.map_ok(Vec::from).try_collect::<Vec<_>>().await.unwrap(), messages);
}

#[test]
fn a_second_connection_starts_from_the_dictionary_again_and_allocates_nothing() {
    for options in [Options::messages(), Options::default()] {
        let (messages, dictionary) = (readings(2, 20), trained(1, &options));
        let mut encoder = Encoder::with_options(options.dictionary(dictionary.clone()));
        let mut decoder = Decoder::with_limits(knowing(&dictionary));
        let (mut stream, mut content) = (Vec::new(), Vec::new());
        send_with(&mut encoder, &messages, &mut stream);
        receive_with(&mut decoder, &stream, &mut content);
        let first = stream.clone();
        let allocations = allocation_counter::measure(|| {
            stream.clear();
            content.clear();
            encoder.reset();
            decoder.reset();
            send_with(&mut encoder, &messages, &mut stream);
            receive_with(&mut decoder, &stream, &mut content);
        });
        assert!(stream == first && content == messages.concat());
        assert_eq!(allocations.count_total, 0);
    }
}
