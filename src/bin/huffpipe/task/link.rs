//! `--listen` and `--connect`: one TCP connection, compressed in both directions at once.

use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{io, thread};

use socket2::{SockRef, TcpKeepalive};

use super::batch::Batch;
use super::progress::{self, Direction, Progress};
use super::transfer::{self, Outcome};
use crate::console;
use crate::console::failure::{About, Failure};
use crate::io::input::Input;
use crate::io::output::Output;
use crate::io::staging;
use crate::settings::{Destination, Endpoint, Settings};
use crate::system;

/// How often a connection that nobody reads any more is asked whether it broke.
const WATCH_INTERVAL: Duration = Duration::from_millis(50);
/// How long what has arrived may take to be written out, once sending has failed.
const GRACE: Duration = Duration::from_millis(250);
/// The silence after which the system starts asking whether the peer's host is still there.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// The end of one direction.
enum Ended {
    Sending(Result<(), Failure>),
    Receiving(Result<Outcome, Failure>),
}

pub fn run(endpoint: &Endpoint, settings: &Settings) -> Result<(), Failure> {
    // Both come first, so that a wrong name does not cost the peer its one connection.
    let input = Input::open(&settings.inputs[0])?;
    let protection = Batch::gather(settings).protection(settings);
    let output = match &settings.destination {
        Destination::Named(path) => Output::named(path, &protection)?,
        _ => Output::stdout(&protection)?,
    };
    let (socket, peer) = establish(endpoint, settings)?;
    let outcome = exchange(&socket, &peer, input, output, settings);
    if outcome.is_err() {
        // A thread that was left behind will never drop its file or its bar.
        console::hide_bars();
        staging::discard();
    }
    let outcome = outcome?;
    SockRef::from(&socket).set_linger(None).about(&peer)?;
    outcome.into_result()
}

/// The connection, and the peer's address.
fn establish(endpoint: &Endpoint, settings: &Settings) -> Result<(TcpStream, String), Failure> {
    let (Endpoint::Listen(address) | Endpoint::Connect(address)) = endpoint;
    let (socket, peer) = match endpoint {
        Endpoint::Connect(_) => (TcpStream::connect(address).about(address)?, address.clone()),
        Endpoint::Listen(_) => {
            let listener = TcpListener::bind(address).about(address)?;
            // With port 0 the system chooses, and the user has no other way to learn its choice.
            if address.ends_with(":0") || settings.console.verbose {
                let local = listener.local_addr().about(address)?;
                settings.console.warn(format_args!("listening on {local}"));
            }
            let (socket, peer) = listener.accept().about(address)?;
            (socket, peer.to_string())
        }
    };
    configure(&socket).about(&peer)?;
    Ok((socket, peer))
}

fn configure(socket: &TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let socket = SockRef::from(socket);
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE))?;
    // Until both directions have ended, an exit resets the connection. A peer that has already got
    // our trailer could not tell otherwise that we died.
    socket.set_linger(Some(Duration::ZERO))
}

/// Runs each direction on a thread. A failure leaves the other one behind, since a read of stdin
/// cannot be called off.
fn exchange(
    socket: &TcpStream,
    peer: &str,
    input: Input,
    output: Output,
    settings: &Settings,
) -> Result<Outcome, Failure> {
    let (report, reports) = mpsc::channel();
    let (to_peer, from_peer) = (Output::to_peer(socket, peer)?, Input::from_peer(socket, peer)?);
    let (sender, sending) = (report.clone(), settings.clone());
    thread::spawn(move || sender.send(Ended::Sending(send(input, to_peer, &sending))));
    let receiving = settings.clone();
    thread::spawn(move || report.send(Ended::Receiving(receive(from_peer, output, &receiving))));
    supervise(socket, peer, &reports)
}

fn supervise(
    socket: &TcpStream,
    peer: &str,
    reports: &Receiver<Ended>,
) -> Result<Outcome, Failure> {
    let (mut has_sent, mut received) = (false, None);
    loop {
        let patience = if received.is_some() { WATCH_INTERVAL } else { Duration::MAX };
        match reports.recv_timeout(patience) {
            Ok(Ended::Sending(Ok(()))) => {
                socket.shutdown(Shutdown::Write).map_err(|_| Failure::dropped(peer))?;
                has_sent = true;
            }
            Ok(Ended::Sending(Err(failure))) => {
                // What the peer said last may explain why it hung up.
                return match reports.recv_timeout(GRACE) {
                    Ok(Ended::Receiving(Err(cause))) => Err(cause),
                    _ => Err(failure),
                };
            }
            Ok(Ended::Receiving(outcome)) => received = Some(outcome?),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Failure::Reported),
        }
        if let Some(outcome) = received {
            if socket.take_error().about(peer)?.is_some() {
                return Err(Failure::dropped(peer));
            }
            if has_sent {
                return Ok(outcome);
            }
        }
    }
}

fn send(mut input: Input, mut peer: Output, settings: &Settings) -> Result<(), Failure> {
    let progress = input.regular().map_or_else(Progress::default, |_| {
        Progress::new(&input, &peer, Direction::Compress, settings.console)
    });
    transfer::compress(&mut input, &mut peer, settings, progress)?.into_result()?;
    let sizes = progress::sizes(input.total, peer.total, Direction::Compress);
    settings.console.detail(format_args!("sent to {}: {sizes}", peer.name));
    Ok(())
}

fn receive(mut peer: Input, mut output: Output, settings: &Settings) -> Result<Outcome, Failure> {
    let progress = match output.is_staged() {
        true => Progress::new(&peer, &output, Direction::Decompress, settings.console),
        false => Progress::default(),
    };
    let outcome = transfer::decompress(&mut peer, &mut output, settings, progress)?;
    let sizes = progress::sizes(peer.total, output.total, Direction::Decompress);
    output.commit(None, false, settings.console)?;
    system::close_stdout();
    settings.console.detail(format_args!("received from {}: {sizes}", peer.name));
    Ok(outcome)
}
