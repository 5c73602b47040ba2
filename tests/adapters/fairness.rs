//! An adapter whose peer is always ready still lets other tasks run.

use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use futures_util::{SinkExt, TryStreamExt};
use huffpipe::tokio::{Duplex, Messages, bufread, read, write};
use huffpipe::{Limits, Model, Options, compress};
use tokio::io::{self, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

/// Checks that a sibling on a one-thread runtime gets at least `least` turns while `work` runs.
/// Tokio's own budget is off, so that all of them are the adapter's doing.
#[track_caller]
fn assert_yields(least: usize, work: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let turns = Arc::new(AtomicUsize::new(0));
    let counter = turns.clone();
    runtime.spawn(async move {
        loop {
            counter.fetch_add(1, Ordering::Relaxed);
            tokio::task::yield_now().await;
        }
    });
    runtime.block_on(tokio::task::coop::unconstrained(work));
    let turns = turns.load(Ordering::Relaxed);
    assert!(turns >= least, "the sibling got {turns} turns");
}

async fn read_all(mut reader: impl AsyncRead + Unpin) {
    let mut buf = vec![0; 1 << 20];
    while reader.read(&mut buf).await.unwrap() > 0 {}
}

async fn write_all(mut writer: impl AsyncWrite + Unpin, input: &[u8]) {
    writer.write_all(input).await.unwrap();
    writer.shutdown().await.unwrap();
}

fn assert_decoders_yield(least: usize, stream: &[u8], limits: Limits) {
    let socket = Cursor::new(stream.to_vec());
    let duplex = Duplex::with_options_and_limits(socket, Options::link(), limits.clone());
    assert_yields(least, read_all(duplex));
    let socket = Cursor::new(stream.to_vec());
    let messages = Messages::with_options_and_limits(socket, Options::link(), limits.clone());
    assert_yields(least, async { drop(messages.try_collect::<Vec<_>>().await.unwrap()) });
    assert_yields(least, read_all(bufread::Decoder::with_limits(stream, limits.clone())));
    assert_yields(least, read_all(read::Decoder::with_limits(stream, limits.clone())));
    assert_yields(least, write_all(write::Decoder::with_limits(Vec::new(), limits), stream));
}

#[test]
fn a_huge_copy_yields_at_least_once_a_mebibyte() {
    let content = vec![7; 8 << 20];
    for options in [Options::default(), Options::default().model(Model::None)] {
        assert_yields(8, read_all(read::Encoder::with_options(&content[..], options.clone())));
        let encoder = write::Encoder::with_options(Vec::new(), options.clone());
        assert_yields(8, write_all(encoder, &content));
        let duplex = Duplex::with_options(Cursor::new(Vec::new()), options.clone());
        assert_yields(8, write_all(duplex, &content));
        let mut messages = Messages::with_options(Cursor::new(Vec::new()), options.clone());
        assert_yields(8, async { messages.send(content.clone().into()).await.unwrap() });
        assert_decoders_yield(8, &compress(&content, &options).unwrap(), Limits::default());
    }
}

/// A sibling that calls `yield_now` runs only when the runtime sees to timers and sockets. A spawned
/// task that merely woke itself would let it do so once in 61 turns.
#[test]
fn a_spawned_copy_lets_the_runtime_see_to_its_timers() {
    let copy = async { write_all(write::Encoder::new(Vec::new()), &vec![7; 8 << 20]).await };
    assert_yields(16, async {
        tokio::spawn(tokio::task::coop::unconstrained(copy)).await.unwrap()
    });
}

#[test]
fn a_run_of_empty_streams_yields() {
    let streams = compress(&[], &Options::default()).unwrap().repeat(50_000);
    assert_decoders_yield(10, &streams, Limits::default());
}

#[test]
fn a_run_of_padding_yields() {
    let padded = [compress(&[], &Options::default()).unwrap(), vec![0; 8 << 20]].concat();
    assert_decoders_yield(8, &padded, Limits::default().zero_padding(true));
}

#[tokio::test]
async fn a_timeout_stops_an_endless_source() {
    let stream = compress(&[], &Options::default()).unwrap();
    let endless = Cursor::new(stream).chain(io::repeat(0));
    let decoder = read::Decoder::with_limits(endless, Limits::default().zero_padding(true));
    let work = tokio::task::coop::unconstrained(read_all(decoder));
    assert!(tokio::time::timeout(std::time::Duration::from_millis(20), work).await.is_err());
}

/// Checks that `call` fails every time, and that a loop over it leaves the runtime its turns.
#[track_caller]
fn assert_fails_fairly<T>(mut call: impl AsyncFnMut() -> io::Result<T>) {
    assert_yields(50, async {
        for _ in 0..1000 {
            assert!(call().await.is_err());
        }
    });
}

#[test]
fn a_loop_that_goes_on_after_an_error_yields() {
    let stream = compress(b"content", &Options::link()).unwrap();
    let socket = |input| io::join(input, io::sink());
    for input in [b"foreign", &stream[..12]] {
        let mut messages = Messages::new(socket(input));
        assert_fails_fairly(async || messages.try_next().await);
        let mut duplex = Duplex::new(socket(input));
        assert_fails_fairly(async || duplex.read(&mut [0]).await);
        assert_fails_fairly(async || duplex.close().await);
        assert_fails_fairly(async || duplex.write(b"late").await);
        let mut decoder = read::Decoder::new(input);
        assert_fails_fairly(async || decoder.read(&mut [0]).await);
        let mut decoder = bufread::Decoder::new(input);
        assert_fails_fairly(async || decoder.read(&mut [0]).await);
    }
    let mut messages = Messages::new(socket(&stream)).max_message(3);
    assert_fails_fairly(async || messages.try_next().await);
    assert_fails_fairly(async || messages.send("long".into()).await);
    let mut decoder = write::Decoder::new(io::sink());
    assert_fails_fairly(async || decoder.shutdown().await);

    let invalid = Options::default().level(10);
    let mut encoder = write::Encoder::with_options(io::sink(), invalid.clone());
    assert_fails_fairly(async || encoder.flush().await);
    let mut encoder = read::Encoder::with_options(io::empty(), invalid);
    assert_fails_fairly(async || encoder.read(&mut [0]).await);
}
