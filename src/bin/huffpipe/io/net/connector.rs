//! Makes connections to one address.

use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::task::Poll;
use std::time::Duration;

use socket2::Socket;
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep};

use super::own::OwnAddresses;
use super::resolver::Resolver;
use super::{Address, Stream};

/// The head start of each attempt over the next, as RFC 8305 recommends it.
const ATTEMPT_DELAY: Duration = Duration::from_millis(250);

#[derive(Debug)]
pub struct Connector {
    target: Target,
    own: OwnAddresses,
}

#[derive(Debug)]
enum Target {
    Tcp(Resolver),
    #[cfg(unix)]
    Unix(std::path::PathBuf),
}

impl Connector {
    /// The cause given for an address that leads back to us.
    pub const LOOP: &str = "is the tunnel's own address";

    /// It never connects to one of the `own` addresses.
    pub fn new(address: &Address, own: OwnAddresses) -> Self {
        let target = match address {
            Address::Tcp(target) => Target::Tcp(Resolver::new(target)),
            #[cfg(unix)]
            Address::Unix(path) => Target::Unix(path.clone()),
        };
        Self { target, own }
    }

    /// Whether the address is one of our own at present.
    pub async fn leads_back(&self) -> io::Result<bool> {
        Ok(match &self.target {
            Target::Tcp(resolver) => self.has_own(&resolver.look_up().await?),
            #[cfg(unix)]
            Target::Unix(path) => self.own.has_file(path),
        })
    }

    /// Each of the `spare` descriptors is closed only when another is about to be needed.
    pub async fn connect(&self, mut spare: Vec<Socket>) -> io::Result<Stream> {
        let refuse_loop = |is_own| if is_own { Err(io::Error::other(Self::LOOP)) } else { Ok(()) };
        spare.pop();
        match &self.target {
            Target::Tcp(resolver) => {
                let addresses = resolver.look_up().await?;
                spare.clear();
                refuse_loop(self.has_own(&addresses))?;
                race(alternate_families(addresses)).await.map(Stream::Tcp)
            }
            #[cfg(unix)]
            Target::Unix(path) => {
                refuse_loop(self.own.has_file(path))?;
                connect_to_file(path).await.map(Stream::Unix)
            }
        }
    }

    fn has_own(&self, addresses: &[SocketAddr]) -> bool {
        addresses.iter().any(|&address| self.own.has_port(address))
    }
}

/// Keeps the system's order within each family, and begins with the family that it prefers.
fn alternate_families(addresses: Vec<SocketAddr>) -> Vec<SocketAddr> {
    let is_preferred = |address: &&SocketAddr| address.is_ipv6() == addresses[0].is_ipv6();
    let (preferred, others): (Vec<_>, Vec<_>) = addresses.iter().partition(is_preferred);
    let pairs = (0..addresses.len()).flat_map(|at| [preferred.get(at), others.get(at)]);
    pairs.flatten().copied().collect()
}

/// Begins the next attempt whenever one fails or has had its head start. The first to succeed wins.
async fn race(addresses: Vec<SocketAddr>) -> io::Result<TcpStream> {
    let (mut untried, mut attempts) = (addresses.into_iter(), Vec::new());
    let mut error = io::Error::new(ErrorKind::NotFound, "the name has no address");
    let mut head_start = pin!(sleep(ATTEMPT_DELAY));
    loop {
        attempts.extend(untried.next().map(|address| Box::pin(attempt(address))));
        if attempts.is_empty() {
            return Err(error);
        }
        head_start.as_mut().reset(Instant::now() + ATTEMPT_DELAY);
        tokio::select! {
            outcome = first_to_end(&mut attempts) => match outcome {
                Ok(stream) => return Ok(stream),
                Err(latest) => error = latest,
            },
            () = &mut head_start, if untried.len() > 0 => {}
        }
    }
}

async fn attempt(address: SocketAddr) -> io::Result<TcpStream> {
    let stream = TcpStream::connect(address).await?;
    // Where nobody listens, a socket that is given the target's port by chance connects to itself.
    match stream.local_addr()? == address {
        true => Err(ErrorKind::ConnectionRefused.into()),
        false => Ok(stream),
    }
}

/// Takes the future that ends first out of `futures`.
async fn first_to_end<F: Future>(futures: &mut Vec<Pin<Box<F>>>) -> F::Output {
    poll_fn(|context| {
        for at in 0..futures.len() {
            if let Poll::Ready(output) = futures[at].as_mut().poll(context) {
                futures.remove(at);
                return Poll::Ready(output);
            }
        }
        Poll::Pending
    })
    .await
}

/// Unlike TCP, a Unix socket does not try again by itself while its listener's queue is full.
#[cfg(unix)]
async fn connect_to_file(path: &std::path::Path) -> io::Result<tokio::net::UnixStream> {
    const RETRY: Duration = Duration::from_millis(20);
    loop {
        match tokio::net::UnixStream::connect(path).await {
            Err(error) if error.kind() == ErrorKind::WouldBlock => sleep(RETRY).await,
            outcome => return outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn families_take_turns() {
        let parse = |text: &str| Vec::from_iter(text.split(' ').map(|it| it.parse().unwrap()));
        assert_eq!(
            alternate_families(parse("[::1]:1 [::1]:2 [::1]:3 127.0.0.1:4")),
            parse("[::1]:1 127.0.0.1:4 [::1]:2 [::1]:3")
        );
        assert_eq!(alternate_families(Vec::new()), []);
    }
}
