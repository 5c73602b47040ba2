//! What a release's library offered must still talk to it, in either role. `run` builds this, with a
//! feature for the newest format that the release has.

use std::io;

use futures_util::{SinkExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio_util::codec::{Framed, FramedRead};

/// Messages from empty to longer than any block.
fn messages() -> Vec<Vec<u8>> {
    let line = |number: usize| format!("t={number} temp={} ok\n", number * number % 97);
    let counts = [1; 300].into_iter().chain([0, 40, 400, 40_000, 1]);
    let message = |(first, count)| (first..first + count).map(line).collect::<String>().into();
    counts.enumerate().map(message).collect()
}

macro_rules! check {
    ($sender:ident => $receiver:ident) => {{
        let (messages, content) = (messages(), messages().concat());
        for options in [$sender::Options::default(), $sender::Options::link()] {
            let stream = $sender::compress(&content, &options)?;
            assert!($receiver::decompress(&stream)? == content);
        }

        let (near, far) = tokio::io::duplex(4 << 20);
        let mut near = $sender::tokio::Duplex::new(near);
        let mut far = $receiver::tokio::Duplex::new(far);
        for message in &messages {
            near.write_all(message).await?;
            near.flush().await?;
            let mut received = vec![0; message.len()];
            far.read_exact(&mut received).await?;
            assert!(received == *message);
        }
        near.shutdown().await?;
        assert_eq!(far.read(&mut [0]).await?, 0);

        let (near, far) = tokio::io::duplex(4 << 20);
        let mut near = Framed::new(near, $sender::tokio::MessageCodec::new());
        let mut far = Framed::new(far, $receiver::tokio::MessageCodec::new());
        for message in messages {
            near.send(message.clone().into()).await?;
            assert!(far.next().await.transpose()?.is_some_and(|received| received == message));
        }
    }};
}

/// The sender trains the dictionary, and the receiver loads it.
#[cfg(feature = "format-2")]
macro_rules! check_format_2 {
    ($sender:ident => $receiver:ident) => {{
        let (messages, preset) = (messages(), $sender::Options::messages());
        let trained = $sender::Dictionary::train(&messages[..300], &preset)?;
        let loaded = $receiver::Dictionary::from_bytes(&trained.to_bytes())?;
        for options in [preset.clone(), preset.dictionary(trained).restart(Some(2000))] {
            let (near, far) = tokio::io::duplex(4 << 20);
            let limits = $receiver::Limits::default().dictionary(loaded.clone());
            let mut near = $sender::tokio::Messages::with_options(near, options);
            let mut far = $receiver::tokio::Messages::with_options_and_limits(
                far,
                Default::default(),
                limits,
            );
            for message in &messages {
                near.send(message.clone().into()).await?;
                assert!(far.next().await.transpose()?.is_some_and(|received| received == *message));
            }
            near.close().await?;
            assert!(far.next().await.is_none());
        }
    }};
}

/// The release has no `message`, but its codec reads what that writes, across restarts.
async fn old_codec_reads_messages(options: new::Options) -> io::Result<()> {
    let (mut encoder, mut wire) = (new::message::Encoder::with_options(options), Vec::new());
    for (number, message) in messages().iter().enumerate() {
        encoder.encode(message, &mut wire)?;
        if number % 50 == 0 {
            encoder.restart();
        }
    }
    let mut far = FramedRead::new(&wire[..], old::tokio::MessageCodec::new());
    for message in messages() {
        assert!(far.next().await.transpose()?.is_some_and(|received| received == message));
    }
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    check!(old => new);
    check!(new => old);
    old_codec_reads_messages(new::Options::link()).await?;
    #[cfg(feature = "format-2")]
    {
        check_format_2!(old => new);
        check_format_2!(new => old);
        old_codec_reads_messages(new::Options::messages()).await?;
    }
    println!("the libraries understand each other");
    Ok(())
}
