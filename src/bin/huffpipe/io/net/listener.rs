//! Listens on everything that one address stands for.

use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::task::{Context, Poll, ready};

use socket2::{Domain, SockRef, Socket, Type};
use tokio::net::TcpListener;

use super::address::{Address, HostPort};
use super::own::OwnAddresses;
#[cfg(unix)]
use super::socket_file::SocketFile;

/// The standard one drops clients that come in a burst. The system lowers this to its own limit.
const BACKLOG: i32 = 4096;
/// How often to ask for another port, if the one that the system chose is taken on a further address.
const PORT_CHOICES: usize = 8;

#[derive(Debug)]
pub struct Listener {
    /// Never empty.
    sockets: Vec<Bound>,
    accepted: u64,
}

#[derive(Debug)]
enum Bound {
    Tcp(TcpListener, SocketAddr),
    /// The file goes first, while the socket still keeps others from replacing it.
    #[cfg(unix)]
    Unix(SocketFile, tokio::net::UnixListener),
}

/// It belongs to no runtime yet, so any thread may carry it.
#[derive(Debug)]
pub struct Accepted {
    pub socket: Socket,
    /// Names the client.
    pub peer: String,
}

impl Listener {
    /// Needs a runtime.
    pub fn bind(address: &Address) -> io::Result<Self> {
        let sockets = match address {
            Address::Tcp(name) => bind_name(name, Type::STREAM)?
                .into_iter()
                .map(|(socket, local)| Ok(Bound::Tcp(TcpListener::from_std(socket.into())?, local)))
                .collect::<io::Result<_>>()?,
            #[cfg(unix)]
            Address::Unix(path) => {
                let (file, socket) = SocketFile::bind(path)?;
                vec![Bound::Unix(file, tokio::net::UnixListener::from_std(listen(socket)?)?)]
            }
        };
        Ok(Self { sockets, accepted: 0 })
    }

    /// Where it listens, with the port that the system has chosen.
    pub fn names(&self) -> Vec<String> {
        let name = |bound: &Bound| match bound {
            Bound::Tcp(_, local) => local.to_string(),
            #[cfg(unix)]
            Bound::Unix(file, _) => Address::Unix(file.path.clone()).to_string(),
        };
        self.sockets.iter().map(name).collect()
    }

    pub fn own_addresses(&self) -> OwnAddresses {
        let mut own = OwnAddresses::default();
        for bound in &self.sockets {
            match bound {
                Bound::Tcp(_, local) => own.add_port(&bound.socket(), *local),
                #[cfg(unix)]
                Bound::Unix(file, _) => own.file = Some(file.id),
            }
        }
        own
    }

    /// Takes up a descriptor, so that one is sure to be free later.
    pub fn spare_descriptor(&self) -> io::Result<Socket> {
        self.sockets[0].socket().try_clone()
    }

    /// Cancel-safe.
    pub async fn accept(&mut self) -> io::Result<Accepted> {
        // A busy address must not keep the others waiting.
        self.sockets.rotate_left(1);
        let number = self.accepted + 1;
        let accepted = poll_fn(|context| {
            let mut polls = self.sockets.iter().map(|bound| bound.poll_accept(context, number));
            polls.find(Poll::is_ready).unwrap_or(Poll::Pending)
        });
        accepted.await.inspect(|_| self.accepted = number)
    }
}

impl Bound {
    fn socket(&self) -> SockRef<'_> {
        match self {
            Self::Tcp(listener, _) => listener.into(),
            #[cfg(unix)]
            Self::Unix(_, listener) => listener.into(),
        }
    }

    /// A client without an address goes by its `_number`.
    fn poll_accept(&self, context: &mut Context<'_>, _number: u64) -> Poll<io::Result<Accepted>> {
        Poll::Ready(Ok(match self {
            Self::Tcp(listener, _) => {
                let (stream, peer) = ready!(listener.poll_accept(context))?;
                Accepted { socket: stream.into_std()?.into(), peer: peer.to_string() }
            }
            #[cfg(unix)]
            Self::Unix(_, listener) => {
                let (stream, _) = ready!(listener.poll_accept(context))?;
                Accepted { socket: stream.into_std()?.into(), peer: format!("client {_number}") }
            }
        }))
    }
}

/// A socket of this `kind` for each address of `name`, and where it is bound.
pub(super) fn bind_name(name: &HostPort, kind: Type) -> io::Result<Vec<(Socket, SocketAddr)>> {
    let mut addresses = Vec::from_iter(name.to_string().to_socket_addrs()?);
    if name.host.eq_ignore_ascii_case("localhost") {
        // Some clients take it for both, whatever the hosts file says (RFC 6761).
        addresses.push((Ipv4Addr::LOCALHOST, name.port).into());
        addresses.push((Ipv6Addr::LOCALHOST, name.port).into());
    }
    addresses.sort();
    addresses.dedup();
    let mut choices_left = if name.port == 0 { PORT_CHOICES } else { 0 };
    loop {
        match bind_all(&addresses, kind) {
            Err(error) if error.kind() == ErrorKind::AddrInUse && choices_left > 0 => {
                choices_left -= 1;
            }
            outcome => return outcome,
        }
    }
}

/// All get one port. Those that this host lacks are left out, as long as one remains.
fn bind_all(addresses: &[SocketAddr], kind: Type) -> io::Result<Vec<(Socket, SocketAddr)>> {
    let (mut sockets, mut port, mut lack) = (Vec::new(), None, None);
    for mut address in addresses.iter().copied() {
        address.set_port(port.unwrap_or(address.port()));
        match bind_port(address, kind, addresses.len() > 1) {
            Ok(socket) => {
                let local = socket.local_addr()?.as_socket().unwrap_or(address);
                port = Some(local.port());
                sockets.push((socket, local));
            }
            // Clients would reach somebody else there.
            Err(error) if error.kind() == ErrorKind::AddrInUse => return Err(error),
            Err(error) => lack = lack.or(Some(error)),
        }
    }
    match sockets.is_empty() {
        true => Err(lack.unwrap_or(ErrorKind::AddrNotAvailable.into())),
        false => Ok(sockets),
    }
}

fn bind_port(address: SocketAddr, kind: Type, is_one_of_several: bool) -> io::Result<Socket> {
    let socket = Socket::new(Domain::for_address(address), kind, None)?;
    // Unix needs this to restart at once. On Windows and with UDP it would let others take the port.
    socket.set_reuse_address(cfg!(unix) && kind == Type::STREAM)?;
    if is_one_of_several && address.is_ipv6() {
        socket.set_only_v6(true)?;
    }
    socket.bind(&address.into())?;
    if kind == Type::STREAM { listen(socket) } else { Ok(socket) }
}

fn listen<T: From<Socket>>(socket: Socket) -> io::Result<T> {
    socket.listen(BACKLOG)?;
    socket.set_nonblocking(true)?;
    Ok(socket.into())
}
