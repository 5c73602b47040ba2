//! Compresses any TCP protocol between two hosts. Clients connect to the entry, and the exit
//! connects to the server:
//!
//! ```text
//! client --plain--> entry ==compressed==> exit --plain--> server
//!
//! cargo run --release --example tunnel -- exit 127.0.0.1:7001 127.0.0.1:6379
//! cargo run --release --example tunnel -- entry 127.0.0.1:7000 127.0.0.1:7001
//! ```
//!
//! The tunnel is neither encrypted nor authenticated: whoever reaches the exit reaches the server.

use std::io;
use std::process::ExitCode;
use std::time::Duration;

use huffpipe::tokio::Duplex;
use huffpipe::{Limits, Options};
use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};

#[derive(Clone, Copy)]
enum End {
    /// Accepts plain connections and makes compressed ones.
    Entry,
    /// Accepts compressed connections and makes plain ones.
    Exit,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (end, address, target) = match &arguments[..] {
        [end, address, target] if end == "entry" => (End::Entry, address, target),
        [end, address, target] if end == "exit" => (End::Exit, address, target),
        _ => {
            eprintln!("usage: tunnel entry|exit LISTEN_HOST:PORT TARGET_HOST:PORT");
            return ExitCode::from(2);
        }
    };
    match TcpListener::bind(address).await {
        Ok(listener) => serve(listener, end, target).await,
        Err(error) => {
            eprintln!("cannot listen on {address}: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn serve(listener: TcpListener, end: End, target: &str) -> ! {
    loop {
        match listener.accept().await {
            Ok((accepted, peer)) => {
                let target = target.to_owned();
                tokio::spawn(async move {
                    match relay(accepted, end, &target).await {
                        Ok(report) => println!("{peer}: {report}"),
                        Err(error) => eprintln!("{peer}: {error}"),
                    }
                });
            }
            // Running out of file descriptors, say, passes when connections end.
            Err(error) => {
                eprintln!("cannot accept: {error}");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

/// Carries one connection until both directions have ended, and says how many bytes that took.
async fn relay(accepted: TcpStream, end: End, target: &str) -> io::Result<String> {
    let connected = TcpStream::connect(target).await?;
    accepted.set_nodelay(true)?;
    connected.set_nodelay(true)?;
    let (mut plain, wire) = match end {
        End::Entry => (accepted, connected),
        End::Exit => (connected, accepted),
    };

    // The other end sends with these options too, so nothing needs a larger window.
    let limits = Limits::default().max_window(32 << 10);
    let mut link = Duplex::with_options_and_limits(wire, Options::link(), limits);
    // This flushes whenever a side goes quiet, and passes the end of each direction on.
    let copied = copy_bidirectional(&mut plain, &mut link).await;
    // A plain close would make a broken link look like a clean end; this resets the connection.
    let (sent, received) = copied.inspect_err(|_| drop(plain.set_zero_linger()))?;
    let (wire_out, wire_in) = (link.total_out(), link.total_in());
    Ok(format!("sent {sent} bytes as {wire_out}, received {received} as {wire_in}"))
}
