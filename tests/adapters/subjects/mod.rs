//! Every adapter, behind two traits.

mod driven;
mod messages;

use std::io::{self, BufRead, BufReader, Write};

use huffpipe::tokio::{self as tk, Duplex, MessageCodec};
use huffpipe::{Error, Limits, Options, bufread, parallel, raw, read, write};
use tokio::io::AsyncWriteExt;

use crate::peers::{Peer, Pipe, Trouble, receive, retry, send};
use crate::polling::{Async, Polled, poll_once};
use crate::streams::fault;
use driven::{Pulled, Pushed};
use messages::Joined;

pub trait Adapter {
    /// The bytes taken in and given out, where the adapter counts both for one direction.
    fn totals(&self) -> Option<(u64, u64)>;
    fn reset(&mut self, peer: Peer);
    /// What a decoder has taken in and not decoded.
    fn unread(&self) -> Vec<u8> {
        Vec::new()
    }
}

pub trait Reader: Adapter + BufRead {}

impl<T: Adapter + BufRead> Reader for T {}

pub trait Writer: Adapter + Write {
    fn try_finish(&mut self) -> io::Result<()>;
    fn shutdown(&mut self) -> io::Result<()> {
        panic!("only async writers shut down");
    }
}

/// The adapters share their methods' names, and no trait.
macro_rules! adapter {
    ($type:ty, |$this:ident| $adapter:expr, totals: $has_totals:literal $(, $unread:ident)?) => {
        impl Adapter for $type {
            fn totals(&self) -> Option<(u64, u64)> {
                let $this = self;
                $has_totals.then(|| ($adapter.total_in(), $adapter.total_out()))
            }

            fn reset(&mut self, peer: Peer) {
                let $this = self;
                $adapter.reset(peer.into());
            }

            $(fn $unread(&self) -> Vec<u8> {
                let $this = self;
                $adapter.unread().to_vec()
            })?
        }
    };
}

adapter!(read::Encoder<Peer>, |this| this, totals: true);
adapter!(read::Decoder<Peer>, |this| this, totals: true, unread);
adapter!(write::Encoder<Peer>, |this| this, totals: true);
adapter!(write::Decoder<Peer>, |this| this, totals: true, unread);
adapter!(parallel::Encoder<Peer>, |this| this, totals: true);
adapter!(huffpipe::Duplex<Peer>, |this| this, totals: false, unread);
adapter!(Polled<tk::read::Encoder<Async>>, |this| this.0, totals: true);
adapter!(Polled<tk::read::Decoder<Async>>, |this| this.0, totals: true, unread);
adapter!(Polled<tk::write::Encoder<Async>>, |this| this.0, totals: true);
adapter!(Polled<tk::write::Decoder<Async>>, |this| this.0, totals: true, unread);
adapter!(Polled<Duplex<Async>>, |this| this.0, totals: false, unread);

/// What the source's buffer holds counts as unread.
macro_rules! buffered_adapter {
    ($type:ty, |$this:ident| $adapter:expr, $buffer:ident) => {
        impl Adapter for $type {
            fn totals(&self) -> Option<(u64, u64)> {
                let $this = self;
                Some(($adapter.total_in(), $adapter.total_out()))
            }

            fn reset(&mut self, peer: Peer) {
                let $this = self;
                $adapter.reset($buffer(peer));
            }

            fn unread(&self) -> Vec<u8> {
                let $this = self;
                [$adapter.unread(), $adapter.get_ref().buffer()].concat()
            }
        }
    };
}

const SOURCE_BUFFER: usize = 2048;

fn buffer(peer: Peer) -> BufReader<Peer> {
    BufReader::with_capacity(SOURCE_BUFFER, peer)
}

fn async_buffer(peer: Peer) -> tokio::io::BufReader<Async> {
    tokio::io::BufReader::with_capacity(SOURCE_BUFFER, peer.into())
}

buffered_adapter!(bufread::Decoder<BufReader<Peer>>, |this| this, buffer);
buffered_adapter!(
    Polled<tk::bufread::Decoder<tokio::io::BufReader<Async>>>,
    |this| this.0,
    async_buffer
);

macro_rules! writers {
    (blocking: $($blocking:ty),+; polled: $($polled:ty),+) => {
        $(impl Writer for $blocking {
            fn try_finish(&mut self) -> io::Result<()> {
                self.try_finish()
            }
        })+
        $(impl Writer for Polled<$polled> {
            fn try_finish(&mut self) -> io::Result<()> {
                poll_once(self.0.try_finish())
            }

            fn shutdown(&mut self) -> io::Result<()> {
                poll_once(self.0.shutdown())
            }
        })+
    };
}

writers!(
    blocking: write::Encoder<Peer>, write::Decoder<Peer>, parallel::Encoder<Peer>,
        huffpipe::Duplex<Peer>;
    polled: tk::write::Encoder<Async>, tk::write::Decoder<Async>, Duplex<Async>
);

/// An adapter's name and constructor.
pub type Subject<Settings, Kind> = (&'static str, fn(Peer, Settings) -> Box<Kind>);

pub const WRITE_ENCODERS: [Subject<Options, dyn Writer>; 8] = [
    ("raw", |peer, options| Box::new(Pushed::new(raw::Encoder::with_options(options), peer))),
    ("codec", |peer, options| Box::new(Pushed::new(MessageCodec::with_options(options), peer))),
    ("messages", |peer, options| Box::new(Joined::new(peer, options, Limits::default()))),
    ("duplex", |peer, options| Box::new(huffpipe::Duplex::with_options(peer, options))),
    ("write", |peer, options| Box::new(write::Encoder::with_options(peer, options))),
    ("parallel", |peer, options| Box::new(parallel::Encoder::with_options(peer, options, 2))),
    ("tokio write", |peer, options| {
        Box::new(Polled(tk::write::Encoder::with_options(Async::from(peer), options)))
    }),
    ("tokio duplex", |peer, options| {
        Box::new(Polled(Duplex::with_options(Async::from(peer), options)))
    }),
];

pub const READ_ENCODERS: [Subject<Options, dyn Reader>; 2] = [
    ("read", |peer, options| Box::new(read::Encoder::with_options(peer, options))),
    ("tokio read", |peer, options| {
        Box::new(Polled(tk::read::Encoder::with_options(Async::from(peer), options)))
    }),
];

pub const READ_DECODERS: [Subject<Limits, dyn Reader>; 9] = [
    ("raw", |peer, limits| Box::new(Pulled::new(raw::Decoder::with_limits(limits), peer))),
    ("codec", |peer, limits| {
        Box::new(Pulled::new(MessageCodec::with_options_and_limits(Options::link(), limits), peer))
    }),
    ("messages", |peer, limits| Box::new(Joined::new(peer, Options::link(), limits))),
    ("duplex", |peer, limits| {
        Box::new(huffpipe::Duplex::with_options_and_limits(peer, Options::link(), limits))
    }),
    ("bufread", |peer, limits| Box::new(bufread::Decoder::with_limits(buffer(peer), limits))),
    ("tokio bufread", |peer, limits| {
        Box::new(Polled(tk::bufread::Decoder::with_limits(async_buffer(peer), limits)))
    }),
    ("read", |peer, limits| Box::new(read::Decoder::with_limits(peer, limits))),
    ("tokio read", |peer, limits| {
        Box::new(Polled(tk::read::Decoder::with_limits(Async::from(peer), limits)))
    }),
    ("tokio duplex", |peer, limits| {
        Box::new(Polled(Duplex::with_options_and_limits(
            Async::from(peer),
            Options::link(),
            limits,
        )))
    }),
];

pub const WRITE_DECODERS: [Subject<Limits, dyn Writer>; 2] = [
    ("write", |peer, limits| Box::new(write::Decoder::with_limits(peer, limits))),
    ("tokio write", |peer, limits| {
        Box::new(Polled(tk::write::Decoder::with_limits(Async::from(peer), limits)))
    }),
];

/// Whether the subject of this name makes a message of each write, and reads whole messages.
pub fn carries_messages(name: &str) -> bool {
    matches!(name, "codec" | "messages")
}

/// Only the async ones among `subjects`.
pub fn asynchronous<T, const N: usize>(
    subjects: [(&'static str, T); N],
) -> impl Iterator<Item = (&'static str, T)> {
    subjects.into_iter().filter(|(name, _)| name.starts_with("tokio"))
}

/// Writes `input` and finishes, with retries.
pub fn send_and_finish(writer: &mut dyn Writer, input: &[u8]) -> io::Result<()> {
    send(writer, input)?;
    retry(|| writer.try_finish())
}

/// Each encoder's name, and the stream that it makes of `content` with a troubled peer.
pub fn encode_with_all(
    content: &[u8],
    options: &Options,
    troubles: &[Trouble],
) -> Vec<(&'static str, Vec<u8>)> {
    let written = WRITE_ENCODERS.map(|(name, new)| {
        let sink = Pipe::default();
        let mut encoder = new(sink.with(troubles), options.clone());
        send_and_finish(&mut *encoder, content).expect(name);
        assert!(sink.is_flushed(), "{name}");
        (name, sink.held(), encoder.totals())
    });
    let read = READ_ENCODERS.map(|(name, new)| {
        let mut encoder = new(Pipe::closed(content).with(troubles), options.clone());
        let (stream, result) = receive(&mut *encoder);
        result.expect(name);
        assert_eq!(encoder.read(&mut [0]).expect(name), 0, "{name} goes on after its end");
        (name, stream, encoder.totals())
    });
    let checked = written.into_iter().chain(read).map(|(name, stream, totals)| {
        let expected = (content.len() as u64, stream.len() as u64);
        assert!(totals.is_none_or(|totals| totals == expected), "{name} counts {totals:?}");
        (name, stream)
    });
    checked.collect()
}

/// What a decoder made of its input.
pub struct Decoded {
    pub name: &'static str,
    pub content: Vec<u8>,
    pub error: Option<Error>,
}

/// Decodes `stream` with each decoder and a troubled peer. Also checks that later calls end the same
/// way, and that what was delivered was flushed and counted.
pub fn decode_with_all(stream: &[u8], limits: &Limits, troubles: &[Trouble]) -> Vec<Decoded> {
    let error_in = |result: io::Result<()>| result.is_err().then(|| fault(result));
    let read = READ_DECODERS.map(|(name, new)| {
        let mut decoder = new(Pipe::closed(stream).with(troubles), limits.clone());
        let (content, result) = receive(&mut *decoder);
        let error = error_in(result);
        for _ in 0..2 {
            let (more, result) = receive(&mut *decoder);
            assert_eq!((more, &error_in(result)), (vec![], &error), "{name}, read again");
        }
        (Decoded { name, content, error }, decoder.totals())
    });
    let written = WRITE_DECODERS.map(|(name, new)| {
        let sink = Pipe::default();
        let mut decoder = new(sink.with(troubles), limits.clone());
        let error = error_in(send_and_finish(&mut *decoder, stream));
        for _ in 0..2 {
            assert_eq!(error_in(retry(|| decoder.try_finish())), error, "{name}, finished again");
        }
        assert!(sink.is_flushed(), "{name}");
        (Decoded { name, content: sink.held(), error }, decoder.totals())
    });
    let checked = read.into_iter().chain(written).map(|(decoded, totals)| {
        let expected = (stream.len() as u64, decoded.content.len() as u64);
        let is_right = decoded.error.is_some() || totals.is_none_or(|totals| totals == expected);
        assert!(is_right, "{} counts {totals:?}", decoded.name);
        decoded
    });
    checked.collect()
}

/// Checks that every decoder turns `stream` into `expected` and a clean end.
#[track_caller]
pub fn assert_all_decode(stream: &[u8], limits: &Limits, troubles: &[Trouble], expected: &[u8]) {
    for Decoded { name, content, error } in decode_with_all(stream, limits, troubles) {
        assert_eq!(error, None, "{name} with {troubles:?}");
        assert!(content == expected, "{name} with {troubles:?} gives other content");
    }
}
