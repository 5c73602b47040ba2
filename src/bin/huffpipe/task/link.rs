//! `--listen` or `--connect`: one connection, compressed in both directions at once.
//!
//! A peer that only writes never reads what we send. If that is anything at all, its close becomes a
//! reset, which throws away what it has not sent yet. So a side with nothing to say withholds its
//! empty stream until the peer's has ended, or until the peer seems to be waiting for ours.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use socket2::Socket;

use super::batch::Batch;
use super::progress::{self, Direction, Progress};
use super::transfer::{self, Outcome};
use crate::console::failure::{About, Failure};
use crate::console::{self, Console};
use crate::io::activity::{Activity, Stage};
use crate::io::file::temporary;
use crate::io::input::Input;
use crate::io::net::{self, Accepted, Address, Connector, Listener};
use crate::io::output::Output;
use crate::settings::{Destination, Endpoint, Settings};
use crate::system;

/// How often a connection is looked at while no thread would report what happens to it.
const WATCH_INTERVAL: Duration = Duration::from_millis(20);
/// How long what has arrived may take to be written out, once our input has failed.
const GRACE: Duration = Duration::from_millis(250);
/// The silence after which the empty stream goes to a peer that is likely to be waiting for it.
const SHORT_PATIENCE: Duration = Duration::from_millis(500);
/// The same for one that is likely to have paused. Such a peer is safe for this long, and one that
/// was waiting after all is held up for this long.
const LONG_PATIENCE: Duration = Duration::from_secs(30);
/// How long to listen for a reset from a peer that said nothing, in case it had closed for good.
const LAST_WORD: Duration = Duration::from_secs(2);

enum Report {
    Sending(Result<Sending, SendFailure>),
    Receiving(Result<Received, Failure>),
}

enum Sending {
    Underway,
    /// The input was empty, and the stream that says so is still to be sent.
    Withheld(Box<(Input, Output)>),
    SentNothing,
    SentContent,
}

struct SendFailure {
    failure: Failure,
    /// Whether the connection is at fault, and not our input.
    is_broken: bool,
}

#[derive(Clone, Copy)]
enum Received {
    /// The peer ended its direction without a byte, as one does that only reads.
    Silence,
    Stream {
        outcome: Outcome,
        was_reset: bool,
    },
}

struct Link<'a> {
    socket: Socket,
    /// The peer's address.
    peer: String,
    endpoint: &'a Endpoint,
    settings: &'a Settings,
}

pub fn run(endpoint: &Endpoint, settings: &Settings) -> Result<(), Failure> {
    // Both come first, so that a wrong name does not cost the peer its one connection.
    let (input, output) = open_files(settings)?;
    let link = Link::establish(endpoint, settings)?;
    let outcome = link.exchange(input, output).inspect_err(|_| {
        // A thread that was left behind will never drop its file or its bar.
        console::hide_bars();
        temporary::remove_all();
    })?;
    net::allow_clean_close((&link.socket).into());
    outcome.into_result()
}

/// Stdin and stdout, or what `-i` and `-o` put in their place.
pub fn open_files(settings: &Settings) -> Result<(Input, Output), Failure> {
    let input = Input::open(&settings.inputs[0])?;
    let batch = Batch::gather(settings);
    let protection = batch.protection(settings);
    batch.into_paths()?;
    let output = match &settings.destination {
        Destination::Named(path) => Output::named(path, &protection)?,
        Destination::Stdout | Destination::Beside => Output::stdout(&protection)?,
    };
    Ok((input, output))
}

impl<'a> Link<'a> {
    fn establish(endpoint: &'a Endpoint, settings: &'a Settings) -> Result<Self, Failure> {
        let (Endpoint::Listen(address) | Endpoint::Connect(address)) = endpoint;
        let runtime = net::runtime().about(address)?;
        let (socket, peer) = match endpoint {
            Endpoint::Connect(_) => runtime.block_on(connect(address)),
            Endpoint::Listen(_) => runtime.block_on(accept(address, settings.console)),
        }
        .about(address)?;
        socket.set_nonblocking(false).about(&peer)?;
        net::configure((&socket).into()).about(&peer)?;
        Ok(Self { socket, peer, endpoint, settings })
    }

    /// Runs each direction on a thread. A failure leaves the other one behind, since a read of stdin
    /// cannot be called off.
    fn exchange(&self, input: Input, output: Output) -> Result<Outcome, Failure> {
        let (reporter, reports) = mpsc::channel();
        let activity = Arc::new(Activity::default());
        let to_peer = Output::to_peer(&self.socket, &self.peer)?;
        let from_peer = Input::from_peer(&self.socket, &self.peer, Arc::clone(&activity))?;
        self.spawn(reporter.clone(), |settings| Report::Sending(offer(input, to_peer, settings)))?;
        self.spawn(reporter, |settings| Report::Receiving(receive(from_peer, output, settings)))?;
        self.supervise(&reports, &activity)
    }

    fn spawn(
        &self,
        reporter: Sender<Report>,
        work: impl FnOnce(&Settings) -> Report + Send + 'static,
    ) -> Result<(), Failure> {
        let settings = self.settings.clone();
        let thread = thread::Builder::new().spawn(move || reporter.send(work(&settings)));
        thread.map(drop).about("cannot start the two threads that a link needs")
    }

    fn supervise(
        &self,
        reports: &Receiver<Report>,
        activity: &Activity,
    ) -> Result<Outcome, Failure> {
        let (mut sending, mut received) = (Sending::Underway, None);
        loop {
            let is_watching = received.is_some() || matches!(sending, Sending::Withheld(_));
            match reports.recv_timeout(if is_watching { WATCH_INTERVAL } else { Duration::MAX }) {
                Ok(Report::Sending(Ok(state))) => sending = state,
                Ok(Report::Sending(Err(failed))) => return Err(last_failure(failed, reports)),
                Ok(Report::Receiving(result)) => received = Some(result?),
                Err(RecvTimeoutError::Timeout) => {}
                // A thread has panicked.
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::Reported),
            }
            if let Sending::Withheld(ends) = &mut sending
                && (received.is_some() || self.seems_to_wait(activity))
            {
                let (input, peer) = &mut **ends;
                match send(input, peer, self.settings) {
                    // No content is lost if this does not arrive.
                    Ok(()) | Err(SendFailure { is_broken: true, .. }) => {}
                    Err(failed) => return Err(failed.failure),
                }
                sending = Sending::SentNothing;
            }
            if let Some(verdict) = received.and_then(|received| self.verdict(&sending, received)) {
                return verdict;
            }
        }
    }

    /// Whether the peer has been silent for so long that it may be waiting for our end.
    fn seems_to_wait(&self, activity: &Activity) -> bool {
        let (stage, silence) = activity.silence();
        // A side that connects and says nothing is often a client, whose server waits for the end.
        let is_listener = matches!(self.endpoint, Endpoint::Listen(_));
        let expects_more = match stage {
            Stage::NotBegun => is_listener,
            Stage::Midway => is_listener || expects_file(self.settings),
            Stage::AfterTrailer => false,
        };
        silence >= if expects_more { LONG_PATIENCE } else { SHORT_PATIENCE }
    }

    /// How the link has ended, given that the peer's direction has; `None` if ours goes on.
    fn verdict(&self, sending: &Sending, received: Received) -> Option<Result<Outcome, Failure>> {
        if matches!((sending, received), (Sending::SentContent, Received::Silence)) {
            self.await_last_word();
        }
        let was_reset = matches!(received, Received::Stream { was_reset: true, .. })
            || !matches!(self.socket.take_error(), Ok(None));
        match (sending, received) {
            (Sending::SentNothing, Received::Silence) => Some(Err(Failure::new(
                &self.peer,
                "the peer closed the connection without a stream",
            ))),
            (Sending::SentNothing, Received::Stream { outcome, .. }) => Some(Ok(outcome)),
            _ if was_reset => Some(Err(Failure::dropped(&self.peer))),
            (Sending::SentContent, Received::Silence) => Some(Ok(Outcome::Whole)),
            (Sending::SentContent, Received::Stream { outcome, .. }) => Some(Ok(outcome)),
            (Sending::Underway | Sending::Withheld(_), _) => None,
        }
    }

    /// A TCP socket has no peer any more once all that it sent is acknowledged or refused.
    fn await_last_word(&self) {
        let start = Instant::now();
        let is_tcp = net::is_tcp(&(&self.socket).into());
        while is_tcp && self.socket.peer_addr().is_ok() && start.elapsed() < LAST_WORD {
            thread::sleep(WATCH_INTERVAL);
        }
    }
}

async fn connect(address: &Address) -> io::Result<(Socket, String)> {
    let stream = Connector::new(address, Default::default()).connect(Vec::new()).await?;
    Ok((stream.into_socket()?, address.to_string()))
}

/// Listens until one peer has come.
async fn accept(address: &Address, console: Console) -> io::Result<(Socket, String)> {
    // A signal must not leave a socket's file behind.
    let has_file = !matches!(address, Address::Tcp(_));
    let mut signals = has_file.then(system::StopSignals::catch).transpose()?;
    let mut listener = Listener::bind(address)?;
    // With port 0 the system chooses, and the user has no other way to learn its choice.
    if address.has_port_zero() || console.verbose {
        listener.names().iter().for_each(|name| console.warn(format_args!("listening on {name}")));
    }
    tokio::select! {
        accepted = listener.accept() => accepted.map(|Accepted { socket, peer }| (socket, peer)),
        Some(signal) = async { Some(signals.as_mut()?.next().await) } => {
            drop(listener);
            temporary::remove_all();
            signal.obey()
        }
    }
}

fn expects_file(settings: &Settings) -> bool {
    matches!(settings.destination, Destination::Named(_))
}

/// Lets the receiving thread store what has arrived, which may also explain why the peer hung up.
fn last_failure(failed: SendFailure, reports: &Receiver<Report>) -> Failure {
    // Reading a broken connection ends by itself.
    match reports.recv_timeout(if failed.is_broken { Duration::MAX } else { GRACE }) {
        Ok(Report::Receiving(Err(cause))) => cause,
        _ => failed.failure,
    }
}

/// Sends `input` unless it is empty.
fn offer(mut input: Input, mut peer: Output, settings: &Settings) -> Result<Sending, SendFailure> {
    match input.is_empty() {
        Ok(true) => Ok(Sending::Withheld(Box::new((input, peer)))),
        Ok(false) => send(&mut input, &mut peer, settings).map(|()| Sending::SentContent),
        Err(failure) => Err(SendFailure { failure, is_broken: false }),
    }
}

fn send(input: &mut Input, peer: &mut Output, settings: &Settings) -> Result<(), SendFailure> {
    let progress = input.regular().map_or_else(Progress::default, |_| {
        Progress::new(input, peer, Direction::Compress, settings.console)
    });
    let sent = transfer::compress(input, peer, settings, progress).and_then(|_| peer.half_close());
    sent.map_err(|failure| SendFailure { failure, is_broken: peer.has_failed })?;
    let sizes = progress::sizes(input.total, peer.total, Direction::Compress);
    settings.console.detail(format_args!("sent to {}: {sizes}", peer.name));
    Ok(())
}

fn receive(mut peer: Input, mut output: Output, settings: &Settings) -> Result<Received, Failure> {
    if !expects_file(settings) && peer.is_empty()? {
        system::close_stdout();
        return Ok(Received::Silence);
    }
    let progress = match output.is_own_file() {
        true => Progress::new(&peer, &output, Direction::Decompress, settings.console),
        false => Progress::default(),
    };
    let outcome = transfer::decompress(&mut peer, &mut output, settings, progress)?;
    let sizes = progress::sizes(peer.total, output.total, Direction::Decompress);
    output.commit(None, false)?;
    system::close_stdout();
    settings.console.detail(format_args!("received from {}: {sizes}", peer.name));
    Ok(Received::Stream { outcome, was_reset: peer.fault.is_some() })
}
