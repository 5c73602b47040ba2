//! UDP sockets: those that listen for any peer, and those that talk to one target.

use std::cell::RefCell;
use std::future::poll_fn;
use std::io::{self, ErrorKind, Read};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::rc::Rc;
use std::task::Poll;

use socket2::{SockRef, Socket, Type};
use tokio::io::{Interest, ReadBuf};
use tokio::net::UdpSocket;

use super::address::HostPort;
use super::listener;
use super::own::OwnAddresses;

/// The most that a datagram carries over IPv4.
pub const LONGEST_DATAGRAM: usize = 65_507;
/// Room for a burst, since what does not fit is dropped. The system may grant less.
const RECEIVE_BUFFER: usize = 2 << 20;

thread_local! {
    /// All sockets read into this, so that a peer holds no buffer. No datagram is longer.
    static BUFFER: RefCell<Vec<u8>> = RefCell::new(vec![0; 1 << 16]);
}

/// Listens on everything that one address stands for.
#[derive(Debug)]
pub struct Listener(Vec<(Rc<UdpSocket>, SocketAddr)>);

/// Where datagrams can be sent.
#[derive(Clone, Debug)]
pub struct Remote {
    socket: Rc<UdpSocket>,
    pub address: SocketAddr,
    is_connected: bool,
}

impl Listener {
    /// Needs a runtime.
    pub fn bind(name: &HostPort) -> io::Result<Self> {
        let sockets = listener::bind_name(name, Type::DGRAM)?.into_iter();
        let sockets = sockets.map(|(socket, local)| Ok((register(socket)?, local)));
        sockets.collect::<io::Result<_>>().map(Self)
    }

    /// Where it listens, with the port that the system has chosen.
    pub fn addresses(&self) -> impl Iterator<Item = SocketAddr> {
        self.0.iter().map(|&(_, local)| local)
    }

    /// Whether a datagram to `target` would come here.
    pub fn is_at(&self, target: SocketAddr) -> bool {
        let mut own = OwnAddresses::default();
        self.0.iter().for_each(|(socket, local)| own.add_port(&SockRef::from(&**socket), *local));
        own.has_port(target)
    }

    /// The next datagram, and who sent it. Cancel-safe.
    pub async fn receive(&mut self) -> io::Result<(Vec<u8>, Remote)> {
        // A busy address must not keep the others waiting.
        self.0.rotate_left(1);
        poll_fn(|context| {
            BUFFER.with_borrow_mut(|buffer| {
                let mut buffer = ReadBuf::new(buffer);
                for (socket, _) in &self.0 {
                    if let Poll::Ready(address) = socket.poll_recv_from(context, &mut buffer)? {
                        let peer =
                            Remote { socket: Rc::clone(socket), address, is_connected: false };
                        return Poll::Ready(Ok((buffer.filled().to_vec(), peer)));
                    }
                }
                Poll::Pending
            })
        })
        .await
    }
}

/// No answer tells which of a name's addresses works, so this takes IPv4, which most servers have.
pub fn look_up(name: &HostPort) -> io::Result<SocketAddr> {
    let address = name.to_string().to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6);
    address.ok_or_else(|| io::Error::new(ErrorKind::NotFound, "the name has no address"))
}

impl Remote {
    /// Takes a port of its own, so that the target can tell it from others. Needs a runtime.
    pub fn connect(address: SocketAddr) -> io::Result<Self> {
        let any: IpAddr = if address.is_ipv4() {
            Ipv4Addr::UNSPECIFIED.into()
        } else {
            Ipv6Addr::UNSPECIFIED.into()
        };
        let mut socket = std::net::UdpSocket::bind((any, 0))?;
        // Given the target's port by chance, it might talk to itself.
        if socket.local_addr()?.port() == address.port() {
            socket = std::net::UdpSocket::bind((any, 0))?;
        }
        socket.connect(address)?;
        Ok(Self { socket: register(socket.into())?, address, is_connected: true })
    }

    /// On a connected socket, this may report that an earlier datagram was refused, and send nothing.
    pub async fn send(&self, datagram: &[u8]) -> io::Result<usize> {
        match self.is_connected {
            true => self.socket.send(datagram).await,
            false => self.socket.send_to(datagram, self.address).await,
        }
    }

    /// The next datagram from a target that was connected to, or its refusal of one. Cancel-safe.
    pub async fn receive(&self) -> io::Result<Vec<u8>> {
        let socket = SockRef::from(&*self.socket);
        let read = || {
            BUFFER.with_borrow_mut(|buffer| {
                (&*socket).read(buffer).map(|count| buffer[..count].into())
            })
        };
        self.socket.async_io(Interest::READABLE | Interest::ERROR, read).await
    }
}

fn register(socket: Socket) -> io::Result<Rc<UdpSocket>> {
    let _ = socket.set_recv_buffer_size(RECEIVE_BUFFER);
    socket.set_nonblocking(true)?;
    UdpSocket::from_std(socket.into()).map(Rc::new)
}
