//! A link's end loses nothing, and is no error where all content arrived.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::{SinkExt, TryStreamExt};
use huffpipe::tokio::{Duplex, Messages};
use huffpipe::{Dictionary, Error, Limits, Options, compress};
use tokio::io::{self, AsyncReadExt, AsyncWriteExt};
use tokio::time::timeout;

use crate::common::{log, noise};
use crate::peers::{Pipe, Trouble, receive};
use crate::polling::{Async, Polled, poll_once};
use crate::sockets::{PATIENCE, Socket, over_sockets, read_to_end, send_and_close};
use crate::streams::{Sample, fault};

/// How long a call is given that must not end.
const MOMENT: Duration = Duration::from_millis(30);

async fn send_and_leave(socket: Socket, content: &[u8]) -> io::Result<()> {
    send_and_close(Duplex::new(socket), content).await
}

#[tokio::test]
async fn shutdown_succeeds_after_the_peer_has_ended_and_left() {
    // The peer's stream is read to its end, to the end of its content, or not at all.
    for read_first in [usize::MAX, 7, 0] {
        over_sockets(async |near, far| {
            send_and_leave(near, b"request").await?;
            let (mut far, mut got) = (Duplex::new(far), Vec::new());
            (&mut far).take(read_first as u64).read_to_end(&mut got).await?;
            for _ in 0..2 {
                far.shutdown().await?;
                far.flush().await?;
            }
            far.read_to_end(&mut got).await?;
            assert_eq!(got, b"request");
            far.close().await
        })
        .await;
    }
}

#[tokio::test]
async fn a_peer_may_leave_once_it_has_read_the_answer() {
    over_sockets(async |near, far| {
        let (mut near, mut far) = (Duplex::new(near), Duplex::new(far));
        far.write_all(b"answer").await?;
        far.flush().await?;
        near.read_exact(&mut [0; 6]).await?;
        send_and_close(near, b"").await?;
        far.shutdown().await
    })
    .await;
}

#[tokio::test]
async fn a_reset_that_our_trailer_causes_is_a_clean_end() {
    over_sockets(async |near, far| {
        let mut far = Duplex::new(far);
        far.shutdown().await?;
        let mut near = Duplex::new(near);
        near.write_all(b"last words").await?;
        near.try_finish().await?;
        drop(near);
        assert_eq!(read_to_end(far).await?, b"last words");
        Ok(())
    })
    .await;
}

#[cfg(unix)]
#[tokio::test]
async fn content_for_a_peer_that_has_left_stays_an_error() -> io::Result<()> {
    for flushes in [false, true] {
        let (near, far) = tokio::net::UnixStream::pair()?;
        send_and_leave(Box::new(near), b"request").await?;
        let mut far = Duplex::new(far);
        read_to_end(&mut far).await?;
        far.write_all(b"answer").await?;
        assert!(!flushes || far.flush().await.is_err());
        for _ in 0..2 {
            assert_eq!(far.shutdown().await.unwrap_err().kind(), ErrorKind::BrokenPipe);
        }
    }
    Ok(())
}

/// TLS has bytes of its own to send after the trailer.
#[test]
fn a_shutdown_that_fails_after_the_trailer_is_excused_only_after_a_flush() {
    let stream = compress(b"request", &Options::link()).unwrap();
    for flushes in [false, true] {
        let source = Async::from(Pipe::closed(&stream).peer());
        let mut link = Polled(Duplex::new(io::join(source, NoAlert)));
        assert_eq!(receive(&mut link).0, b"request");
        link.write_all(b"answer").unwrap();
        if flushes {
            link.flush().unwrap();
        }
        assert_eq!(poll_once(link.0.shutdown()).is_ok(), flushes);
    }
}

/// Takes everything, and fails to shut down.
struct NoAlert;

impl io::AsyncWrite for NoAlert {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(Ok(buf.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Err(ErrorKind::BrokenPipe.into()))
    }
}

#[cfg(unix)]
#[tokio::test]
async fn shutdown_fails_if_the_peer_left_without_its_trailer() -> io::Result<()> {
    for content in [&b""[..], b"request"] {
        let (near, far) = tokio::net::UnixStream::pair()?;
        let (mut near, mut far) = (Duplex::new(near), Duplex::new(far));
        near.write_all(content).await?;
        near.flush().await?;
        drop(near);
        far.read_exact(&mut vec![0; content.len()]).await?;
        assert_eq!(far.shutdown().await.unwrap_err().kind(), ErrorKind::BrokenPipe);
        assert!(matches!(fault(read_to_end(far).await), Error::Truncated { .. }));
    }
    Ok(())
}

/// The connection refuses the trailer while the peer's is still on its way.
#[tokio::test]
async fn a_reader_and_a_refused_shutdown_both_wake() -> io::Result<()> {
    for abandons_shutdown in [false, true] {
        let ((mut near, incoming), (outgoing, _)) = (io::duplex(1024), io::duplex(1));
        let (reader, mut writer) = io::split(Duplex::new(io::join(incoming, outgoing)));
        let reading = tokio::spawn(read_to_end(reader));
        tokio::task::yield_now().await;
        let ending = tokio::spawn(async move { writer.shutdown().await });
        tokio::task::yield_now().await;
        if abandons_shutdown {
            ending.abort();
        }
        near.write_all(&compress(b"late", &Options::link())?).await?;
        drop(near);
        assert_eq!(timeout(PATIENCE, reading).await???, b"late");
        if !abandons_shutdown {
            timeout(PATIENCE, ending).await???;
        }
    }
    Ok(())
}

#[test]
fn a_gap_that_shutdown_meets_still_reaches_the_reader() {
    let options = Options::default().restart(Some(1024));
    let mut sample = Sample::new(&options, &[log(1, 1024), log(2, 1024)]);
    sample.stream[100] ^= 1;
    let source = Async::from(Pipe::closed(&sample.stream).peer());
    let sink = Async::from(Pipe::default().with(&[Trouble::FailAt(0, ErrorKind::BrokenPipe)]));
    let recover = Limits::default().recover(true);
    let mut link = Duplex::with_options_and_limits(io::join(source, sink), options, recover);
    assert_eq!(poll_once(link.shutdown()).unwrap_err().kind(), ErrorKind::BrokenPipe);
    assert!(matches!(fault(receive(&mut Polled(link)).1), Error::Lost { start: 0, .. }));
}

#[tokio::test]
async fn closing_messages_first_loses_not_even_an_empty_one() {
    over_sockets(async |near, far| {
        let (mut near, mut far) = (Messages::new(near), Messages::new(far));
        for message in ["", "", "last"] {
            near.feed(message.into()).await?;
        }
        near.close().await?;
        drop(near);
        far.close().await?;
        assert_eq!(far.try_collect::<Vec<_>>().await?, ["", "", "last"]);
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn close_delivers_an_answer_that_a_drop_would_destroy() {
    over_sockets(async |near, far| {
        let answer = noise(1, 1 << 20);
        let (mut client, mut server) = (Duplex::new(near), Duplex::new(far));
        client.write_all(b"request").await?;
        client.flush().await?;
        server.read_exact(&mut [0; 7]).await?;
        client.shutdown().await?;
        let serve = async {
            let mut server = server;
            server.write_all(&answer).await?;
            server.close().await
        };
        assert!(tokio::try_join!(serve, read_to_end(client))?.1 == answer);
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn close_waits_for_the_trailer_and_not_for_ever_after_it() {
    over_sockets(async |near, far| {
        let (mut near, mut far) = (Duplex::new(near), Duplex::new(far));
        near.write_all(b"never read").await?;
        near.flush().await?;
        assert!(timeout(MOMENT, far.close()).await.is_err());
        near.try_finish().await?;
        far.close().await?;
        assert_eq!(far.total_in(), near.total_out());
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn both_peers_close_with_more_unsent_than_the_connection_holds() -> io::Result<()> {
    let (near, far) = io::duplex(64);
    let [mut near, mut far] = [near, far].map(Duplex::new);
    near.write_all(&noise(1, 10_000)).await?;
    far.write_all(&noise(2, 10_000)).await?;
    timeout(PATIENCE, async { tokio::try_join!(near.close(), far.close()) }).await?.map(drop)
}

#[tokio::test]
async fn close_reports_a_cut_and_keeps_to_the_limits() -> io::Result<()> {
    let stream = compress(&log(1, 50_000), &Options::link())?;
    let close = async |input: &[u8], limits| {
        let socket = io::join(input, io::sink());
        Duplex::with_options_and_limits(socket, Options::link(), limits).close().await
    };
    let cut = close(&stream[..stream.len() - 1], Limits::default()).await;
    assert!(matches!(fault(cut), Error::Truncated { .. }));
    let long = close(&stream, Limits::default().max_output(40_000)).await;
    assert!(matches!(fault(long), Error::OutputLimit { .. }));
    close(&stream, Limits::default().max_output(50_000)).await
}

#[tokio::test]
async fn close_takes_what_has_arrived_behind_the_trailer() -> io::Result<()> {
    let (mut near, far) = io::duplex(1 << 16);
    let empty = compress(&[], &Options::link())?;
    near.write_all(&empty.repeat(1000)).await?;
    let mut far = Duplex::new(far);
    far.close().await?;
    assert_eq!(far.total_in(), 1000 * empty.len() as u64);
    Ok(())
}

fn blocking_pair() -> io::Result<[TcpStream; 2]> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let pair = [TcpStream::connect(listener.local_addr()?)?, listener.accept()?.0];
    pair.iter().try_for_each(|socket| socket.set_read_timeout(Some(PATIENCE)))?;
    Ok(pair)
}

#[test]
fn a_blocking_link_ends_at_its_trailers() -> io::Result<()> {
    let [mut client, mut server] = blocking_pair()?.map(huffpipe::Duplex::new);
    let answer = noise(1, 1 << 20);
    client.write_all(b"request")?;
    client.flush()?;
    server.read_exact(&mut [0; 7])?;
    std::thread::scope(|scope| {
        let serving = scope.spawn(|| server.write_all(&answer).and_then(|()| server.close()));
        let (got, result) = receive(&mut client);
        assert!(got == answer && !serving.is_finished());
        result.and(client.close()).and(serving.join().unwrap())
    })?;
    assert_eq!((client.total_out(), client.total_in()), (server.total_in(), server.total_out()));
    Ok(())
}

#[test]
fn a_blocking_close_reports_a_peer_without_a_trailer() -> io::Result<()> {
    let [near, far] = blocking_pair()?;
    near.shutdown(Shutdown::Write)?;
    assert!(matches!(fault(huffpipe::Duplex::new(far).close()), Error::Truncated { .. }));
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_blocking_close_succeeds_after_the_peer_has_left_unless_content_is_lost() -> io::Result<()> {
    for answer in [&b""[..], b"answer"] {
        let (near, far) = std::os::unix::net::UnixStream::pair()?;
        let [mut near, mut far] = [near, far].map(huffpipe::Duplex::new);
        near.write_all(b"request")?;
        drop(near.finish()?);
        far.write_all(answer)?;
        assert_eq!(far.close().is_ok(), answer.is_empty());
    }
    Ok(())
}

#[tokio::test]
async fn close_hands_back_what_follows_a_single_stream() -> io::Result<()> {
    let stream = compress(b"content", &Options::link())?;
    let mut source = AsyncReadExt::chain(&stream[..], &b"what follows"[..]);
    let (socket, single) =
        (io::join(&mut source, io::sink()), Limits::default().single_stream(true));
    let mut link = Duplex::with_options_and_limits(socket, Options::link(), single);
    link.close().await?;
    link.close().await?;
    let unread = link.unread().to_vec();
    assert_eq!([unread, read_to_end(source).await?].concat(), b"what follows");
    Ok(())
}

#[test]
fn a_dictionary_does_not_change_where_a_blocking_link_ends() -> Result<(), Error> {
    let dictionary = Dictionary::train([log(1, 2000)], &Options::messages())?;
    let options = Options::messages().dictionary(dictionary.clone());
    let streams = compress(b"answer", &options)?.repeat(2);
    let received = |source: Pipe, limits: Limits| {
        let limits = limits.dictionary(dictionary.clone());
        let mut link = huffpipe::Duplex::with_options_and_limits(source, options.clone(), limits);
        std::io::read_to_string(&mut link).unwrap()
    };
    assert_eq!(received(Pipe::open(&streams), Limits::default()), "answer");
    assert_eq!(received(Pipe::open(&streams), Limits::default().max_output(99)), "answer");
    let to_the_end = Limits::default().single_stream(false);
    assert_eq!(received(Pipe::closed(&streams), to_the_end), "answeranswer");
    Ok(())
}
