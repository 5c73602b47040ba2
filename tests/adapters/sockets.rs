//! Real connections on loopback: every check runs over TCP and over a Unix socket.

use std::io::{BufRead, ErrorKind, Write};
use std::time::Duration;

use bytes::Bytes;
use futures_util::{SinkExt, TryStreamExt};
use huffpipe::tokio::{Duplex, MessageCodec, read, write};
use huffpipe::{Error, Options};
use tokio::io::{self, AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::time::timeout;
use tokio_util::codec::Framed;

use crate::common::{log, noise};
use crate::streams::fault;

/// Only a check that hangs takes this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub trait Connection: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Connection for T {}

pub type Socket = Box<dyn Connection>;

/// A connection whose small buffers are soon full.
pub async fn tcp_pair() -> io::Result<(TcpStream, TcpStream)> {
    let [server, client] = [TcpSocket::new_v4()?, TcpSocket::new_v4()?];
    for socket in [&server, &client] {
        socket.set_send_buffer_size(128 << 10)?;
        socket.set_recv_buffer_size(128 << 10)?;
        socket.set_nodelay(true)?;
    }
    server.bind(([127, 0, 0, 1], 0).into())?;
    let listener = server.listen(1)?;
    let near = client.connect(listener.local_addr()?).await?;
    Ok((near, listener.accept().await?.0))
}

pub async fn over_sockets(check: impl AsyncFn(Socket, Socket) -> io::Result<()>) {
    let (near, far) = tcp_pair().await.unwrap();
    let checked = timeout(PATIENCE, check(Box::new(near), Box::new(far))).await;
    checked.expect("TCP hangs").expect("over TCP");
    #[cfg(unix)]
    {
        let (near, far) = tokio::net::UnixStream::pair().unwrap();
        let checked = timeout(PATIENCE, check(Box::new(near), Box::new(far))).await;
        checked.expect("the Unix socket hangs").expect("over a Unix socket");
    }
}

pub async fn read_to_end(mut reader: impl AsyncRead + Unpin) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).await.map(|_| bytes)
}

pub async fn send_and_close(mut writer: impl AsyncWrite + Unpin, bytes: &[u8]) -> io::Result<()> {
    writer.write_all(bytes).await?;
    writer.shutdown().await
}

/// Sends `content` from one task while another receives.
async fn exchange(socket: Socket, content: Vec<u8>) -> io::Result<Vec<u8>> {
    let (reader, writer) = io::split(Duplex::new(socket));
    let sending = tokio::spawn(async move { send_and_close(writer, &content).await });
    let received = tokio::spawn(read_to_end(reader)).await?;
    sending.await?.and(received)
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn both_peers_send_more_than_the_buffers_hold() {
    over_sockets(async |near, far| {
        let (one, other) = (noise(1, 3 << 20), noise(2, 3 << 20));
        let got = tokio::try_join!(exchange(near, one.clone()), exchange(far, other.clone()))?;
        assert!(got == (other, one));
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn closing_one_direction_leaves_the_other_working() {
    over_sockets(async |near, far| {
        let (mut near, mut far) = (Duplex::new(near), Duplex::new(far));
        send_and_close(&mut near, b"request").await?;
        assert_eq!(read_to_end(&mut far).await?, b"request");
        let answer = log(1, 1 << 20);
        let (got, ()) =
            tokio::try_join!(read_to_end(&mut near), send_and_close(&mut far, &answer))?;
        assert!(got == answer);
        assert_eq!((near.total_out(), near.total_in()), (far.total_in(), far.total_out()));
        assert!(near.total_out() < near.total_in());
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn each_flushed_line_arrives_while_the_link_stays_open() {
    over_sockets(async |near, far| {
        let mut ends = [Duplex::new(near), Duplex::new(far)];
        for line in log(1, 10_000).split_inclusive(|&byte| byte == b'\n').take(100) {
            ends[0].write_all(line).await?;
            ends[0].flush().await?;
            let mut got = Vec::new();
            ends[1].read_until(b'\n', &mut got).await?;
            assert_eq!(got, line);
            ends.reverse();
        }
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn a_stalled_receiver_stops_the_sender_and_loses_nothing() {
    over_sockets(async |near, far| {
        let (content, mut taken) = (noise(1, 16 << 20), 0);
        let mut encoder = write::Encoder::with_options(near, Options::link());
        let pause = Duration::from_millis(100);
        while let Ok(count) = timeout(pause, encoder.write(&content[taken..])).await {
            taken += count?;
            assert!(taken < content.len(), "nothing holds the sender back");
        }
        let (got, ()) = tokio::try_join!(read_to_end(read::Decoder::new(far)), encoder.shutdown())?;
        assert!(got == content[..taken]);
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn a_peer_that_vanishes_has_cut_its_stream_short() {
    over_sockets(async |near, far| {
        let (mut near, mut got) = (Duplex::new(near), Vec::new());
        near.write_all(b"last words").await?;
        near.flush().await?;
        drop(near);
        let error = Duplex::new(far).read_to_end(&mut got).await.unwrap_err();
        assert_eq!((error.kind(), &got[..]), (ErrorKind::UnexpectedEof, &b"last words"[..]));
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn another_protocol_is_refused_at_its_first_byte() {
    over_sockets(async |mut near, far| {
        near.write_all(b"G").await?;
        let error = fault(read_to_end(Duplex::new(far)).await);
        assert!(matches!(error, Error::NotHuffpipe { offset: 0, byte: b'G', .. }));
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn a_read_encoder_and_a_write_decoder_relay_a_live_source() {
    over_sockets(async |mut near, far| {
        let (sink, mut output) = io::duplex(64);
        let (mut encoder, mut decoder) = (read::Encoder::new(far), write::Decoder::new(sink));
        let relay =
            async { io::copy(&mut encoder, &mut decoder).await.and(decoder.shutdown().await) };
        let talk = async {
            for piece in [log(1, 1), log(2, 5000), log(3, 40)] {
                near.write_all(&piece).await?;
                let mut got = vec![0; piece.len()];
                output.read_exact(&mut got).await?;
                assert_eq!(got, piece);
            }
            near.shutdown().await?;
            read_to_end(output).await
        };
        assert_eq!(tokio::try_join!(relay, talk)?.1, []);
        Ok(())
    })
    .await;
}

#[tokio::test]
async fn framed_messages_are_echoed_and_end_cleanly() {
    async fn close(mut link: Framed<Socket, MessageCodec>) -> io::Result<Vec<Bytes>> {
        let trailer = link.codec_mut().finish()?;
        link.write_buffer_mut().extend_from_slice(&trailer);
        link.close().await?;
        link.try_collect().await
    }

    over_sockets(async |near, far| {
        let [mut near, mut far] = [near, far].map(|end| Framed::new(end, MessageCodec::new()));
        let echo = async {
            while let Some(message) = far.try_next().await? {
                far.send(message).await?;
            }
            close(far).await
        };
        let talk = async {
            for message in [log(1, 100), vec![], noise(2, 1 << 20), log(3, 1)].map(Bytes::from) {
                near.send(message.clone()).await?;
                assert!(near.try_next().await? == Some(message));
            }
            close(near).await
        };
        assert_eq!(tokio::try_join!(echo, talk)?, (vec![], vec![]));
        Ok(())
    })
    .await;
}

#[test]
fn a_blocking_decoder_goes_on_after_its_socket_timed_out() -> io::Result<()> {
    let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
    let mut near = std::net::TcpStream::connect(listener.local_addr()?)?;
    let mut decoder = huffpipe::read::Decoder::new(listener.accept()?.0);
    let stream = huffpipe::compress(b"a line\n", &Options::link())?;

    near.write_all(&stream[..12])?;
    decoder.get_ref().set_read_timeout(Some(Duration::from_millis(20)))?;
    let kind = decoder.fill_buf().unwrap_err().kind();
    assert!(matches!(kind, ErrorKind::WouldBlock | ErrorKind::TimedOut), "{kind}");

    near.write_all(&stream[12..])?;
    drop(near);
    decoder.get_ref().set_read_timeout(Some(PATIENCE))?;
    assert_eq!(decoder.lines().collect::<io::Result<Vec<_>>>()?, ["a line"]);
    Ok(())
}
