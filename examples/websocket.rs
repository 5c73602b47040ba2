//! Publishes readings to two WebSocket subscribers on loopback, one of which joins late. Each reading
//! is compressed once, whoever gets it.
//!
//! ```text
//! cargo run --example websocket
//! ```
//!
//! Given an address such as `127.0.0.1:9001`, it only publishes there, for two subscribers of your own.

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread;

use huffpipe::{Limits, message};
use tungstenite::{Bytes, Message};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What a subscriber has received.
#[derive(Debug, Default)]
pub struct Received {
    /// The messages.
    pub readings: Vec<Vec<u8>>,
    /// Their compressed bytes.
    pub wire_bytes: usize,
}

fn main() -> Result<()> {
    if let Some(address) = std::env::args().nth(1) {
        let listener = TcpListener::bind(address)?;
        println!("ws://{}", listener.local_addr()?);
        return publish(&listener);
    }
    for Received { readings, wire_bytes } in run()? {
        let (count, bytes) = (readings.len(), readings.concat().len());
        println!("{count} messages, {bytes} bytes in all, took {wire_bytes} on the wire");
    }
    Ok(())
}

/// Runs the publisher and both subscribers.
pub fn run() -> Result<Vec<Received>> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    let subscribers = [(); 2].map(|()| thread::spawn(move || subscribe(address)));
    publish(&listener)?;
    subscribers.into_iter().map(|thread| thread.join().expect("a subscriber panicked")).collect()
}

/// The message of one second.
pub fn reading(second: usize) -> String {
    let (sensor, celsius) = (second % 4, 18 + second * 7 % 5);
    format!(r#"{{"second":{second},"sensor":{sensor},"celsius":{celsius}}}"#)
}

fn publish(listener: &TcpListener) -> Result<()> {
    let (mut encoder, mut sockets) = (message::Encoder::new(), Vec::new());
    for second in 0..1000 {
        if second % 500 == 0 {
            sockets.push(tungstenite::accept(listener.accept()?.0)?);
            // The new subscriber has none of the earlier messages.
            encoder.restart();
        }
        let mut wire = Vec::new();
        encoder.encode(reading(second).as_bytes(), &mut wire)?;
        let wire = Bytes::from(wire);
        for socket in &mut sockets {
            socket.send(Message::Binary(wire.clone()))?;
        }
    }
    for mut socket in sockets {
        socket.close(None)?;
        // Reading completes the closing handshake.
        while socket.read().is_ok() {}
    }
    Ok(())
}

fn subscribe(address: SocketAddr) -> Result<Received> {
    let (mut socket, _) =
        tungstenite::client(format!("ws://{address}"), TcpStream::connect(address)?)?;
    let mut decoder = message::Decoder::with_limits(Limits::default().max_message(1024));
    let mut received = Received::default();
    loop {
        match socket.read() {
            Ok(Message::Binary(wire)) => {
                let mut reading = Vec::new();
                decoder.decode(&wire, &mut reading)?;
                received.readings.push(reading);
                received.wire_bytes += wire.len();
            }
            Ok(_) => {}
            Err(tungstenite::Error::ConnectionClosed) => return Ok(received),
            Err(error) => return Err(error.into()),
        }
    }
}
