//! The async adapters and the codec over a peer that stalls and splits at will, with every future
//! dropped at its first `Pending`. They must give what the raw encoder and decoder give.

#![no_main]

use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker, ready};

use bytes::{Bytes, BytesMut};
use futures_core::Stream;
use huffpipe::tokio::{Duplex, MessageCodec, Messages, bufread, read, write};
use huffpipe::{Error, fuzzing};
use huffpipe_fuzz::decoding::{decode, fault};
use huffpipe_fuzz::script::Script;
use huffpipe_fuzz::with_choices;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader, ReadBuf};
use tokio_util::codec::{Encoder, FramedRead};

libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |data: &[u8]| {
    let Some((script, &[ref moods @ .., adapter, cut])) = data.split_last_chunk::<16>() else {
        return;
    };
    with_choices(script, |choices| {
        let mut script = Script::choose(choices)?.without_messages();
        // As for a `Duplex`, whose restart points wait for a flush.
        script.options = script.options.without_index();
        let (options, stream) = (script.options.clone(), script.encode());
        let peer = |input: &[u8]| Peer::new(input, moods);
        // Half of the decoders get a stream that is cut.
        let input = &stream[..stream.len().min(stream.len() * usize::from(cut) / 128)];
        let decoded = || {
            let decoded = decode(input);
            (decoded.first_error().cloned(), decoded.content)
        };
        match adapter % 8 {
            0 => {
                let mut encoder = write::Encoder::with_options(peer(&[]), options);
                send(&mut encoder, &script);
                assert!(encoder.into_inner().received == stream);
            }
            1 => {
                let mut duplex = Duplex::with_options(peer(input), options);
                send(&mut duplex, &script);
                assert!(receive(&mut duplex) == decoded());
                assert!(duplex.into_inner().received == stream);
            }
            2 => {
                let (error, stream) =
                    receive(&mut read::Encoder::with_options(peer(&script.content), options));
                assert_eq!(error, None);
                script.assert_is_content(&huffpipe::decompress(&stream).unwrap());
            }
            3 => assert!(receive(&mut read::Decoder::new(peer(input))) == decoded()),
            4 => {
                let mut decoder = write::Decoder::new(peer(&[]));
                write_all(&mut decoder, input);
                let error = fault(persist(|cx| pin!(decoder.try_finish()).poll(cx)));
                assert!((error, decoder.into_inner().received) == decoded());
            }
            5 => assert!(receive(&mut bufread::Decoder::new(BufReader::new(peer(input)))) == decoded()),
            6 => {
                let mut duplex = Duplex::with_options(peer(input), options);
                let error = fault(persist(|cx| pin!(duplex.close()).poll(cx)));
                assert_eq!(error, decoded().0);
            }
            _ => messages_keep_their_ends(&script, moods),
        }
        Ok(())
    });
});

fn send(writer: &mut (impl AsyncWrite + Unpin), script: &Script) {
    for (piece, cut) in script.pieces() {
        write_all(writer, piece);
        match cut {
            Some(_) => persist(|cx| pin!(writer.flush()).poll(cx)).unwrap(),
            None => persist(|cx| pin!(writer.shutdown()).poll(cx)).unwrap(),
        }
    }
}

fn write_all(writer: &mut (impl AsyncWrite + Unpin), mut bytes: &[u8]) {
    while !bytes.is_empty() {
        bytes = &bytes[persist(|cx| pin!(writer.write(bytes)).poll(cx)).unwrap()..];
    }
}

fn receive(reader: &mut (impl AsyncRead + Unpin)) -> (Option<Error>, Vec<u8>) {
    let (mut buffer, mut bytes) = ([0; 5000], Vec::new());
    loop {
        match persist(|cx| pin!(reader.read(&mut buffer)).poll(cx)) {
            Ok(count @ 1..) => bytes.extend_from_slice(&buffer[..count]),
            end => return (fault(end), bytes),
        }
    }
}

fn messages_keep_their_ends(script: &Script, moods: &[u8]) {
    let (mut codec, mut wire) =
        (MessageCodec::with_options(script.options.clone()), BytesMut::new());
    for (message, _) in script.pieces() {
        codec.encode(Bytes::copy_from_slice(message), &mut wire).unwrap();
    }
    wire.extend(codec.finish().unwrap());

    let messages = collect(FramedRead::new(Peer::new(&wire, moods), codec));
    assert!(collect(Messages::new(Peer::new(&wire, moods))) == messages);
    assert!(messages.iter().map(Bytes::len).eq(script.pieces().map(|(piece, _)| piece.len())));
    script.assert_is_content(&messages.concat());
}

fn collect(mut stream: impl Stream<Item = io::Result<Bytes>> + Unpin) -> Vec<Bytes> {
    let next = || persist(|cx| Pin::new(&mut stream).poll_next(cx)).map(Result::unwrap);
    std::iter::from_fn(next).collect()
}

/// Polls until ready, and checks that each `Pending` has arranged a wake-up.
fn persist<T>(mut poll: impl FnMut(&mut Context<'_>) -> Poll<T>) -> T {
    struct Woken(AtomicBool);
    impl Wake for Woken {
        fn wake(self: Arc<Self>) {
            self.0.store(true, Ordering::Relaxed);
        }
    }
    let woken = Arc::new(Woken(AtomicBool::new(false)));
    let waker = Waker::from(woken.clone());
    loop {
        match poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(value) => return value,
            Poll::Pending => assert!(woken.0.swap(false, Ordering::Relaxed), "it would hang"),
        }
    }
}

struct Peer {
    to_send: Bytes,
    received: Vec<u8>,
    /// For each call in turn, whether it stalls or how much it moves. The last one never stalls.
    moods: std::iter::Cycle<std::vec::IntoIter<u8>>,
}

impl Peer {
    fn new(to_send: &[u8], moods: &[u8]) -> Self {
        let moods = [moods, &[0xF1]].concat().into_iter().cycle();
        Self { to_send: Bytes::copy_from_slice(to_send), received: Vec::new(), moods }
    }

    fn poll_limit(&mut self, cx: &Context<'_>) -> Poll<usize> {
        match self.moods.next().unwrap() {
            mood if mood % 4 == 0 => {
                cx.waker().wake_by_ref();
                Poll::Pending
            }
            mood => Poll::Ready(1 << (mood / 16)),
        }
    }
}

impl AsyncRead for Peer {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let count = ready!(self.poll_limit(cx)).min(buf.remaining()).min(self.to_send.len());
        buf.put_slice(&self.to_send.split_to(count));
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Peer {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let count = ready!(self.poll_limit(cx)).min(buf.len());
        self.received.extend_from_slice(&buf[..count]);
        Poll::Ready(Ok(count))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_limit(cx).map(|_| Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(cx)
    }
}
