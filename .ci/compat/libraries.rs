//! What release 1.0's library offered must still talk to it, in either role. `run` builds this.

use std::io;

use futures_util::{SinkExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio_util::codec::Framed;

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

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    check!(old => new);
    check!(new => old);
    println!("the library's presets hold");
    Ok(())
}
