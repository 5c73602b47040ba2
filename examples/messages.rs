//! Sends messages over a loopback connection, and prints what they cost.
//!
//! ```text
//! cargo run --example messages
//! ```

use std::io;

use futures_util::{SinkExt, TryStreamExt};
use huffpipe::tokio::Messages;
use tokio::net::{TcpListener, TcpStream};

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let near = TcpStream::connect(listener.local_addr()?).await?;
    let (far, _) = listener.accept().await?;
    tokio::try_join!(transmit(near), receive(far)).map(drop)
}

async fn transmit(socket: TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let mut link = Messages::new(socket);
    for second in 0..1000 {
        let (sensor, celsius) = (second % 4, 18 + second * 7 % 5);
        let reading = format!(r#"{{"second":{second},"sensor":{sensor},"celsius":{celsius}}}"#);
        link.send(reading.into()).await?;
    }

    // This sends the trailer, which tells the receiver that no message is missing.
    link.close().await?;
    // A socket that is dropped with the peer's trailer unread would be reset, and the reset could
    // destroy messages that are still on their way.
    while link.try_next().await?.is_some() {}
    Ok(())
}

async fn receive(socket: TcpStream) -> io::Result<()> {
    let mut link = Messages::new(socket).max_message(1024);
    let (mut count, mut bytes) = (0, 0);
    while let Some(message) = link.try_next().await? {
        count += 1;
        bytes += message.len();
    }
    println!("{count} messages, {bytes} bytes in all, took {} on the wire", link.total_in());
    link.close().await
}
