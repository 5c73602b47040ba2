//! Where a tunnel connects to.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use tokio::net::TcpStream;
use tokio::sync::oneshot;

/// A name is looked up at the start, and again whenever none of its addresses answers.
#[derive(Debug)]
pub struct Target {
    pub name: String,
    addresses: Mutex<Vec<SocketAddr>>,
}

impl Target {
    pub fn look_up(name: &str) -> io::Result<Self> {
        Ok(Self { name: name.into(), addresses: Mutex::new(name.to_socket_addrs()?.collect()) })
    }

    /// Whether a connection would come back to a listener at `local`, and so go round for ever.
    pub fn leads_to(&self, local: SocketAddr) -> bool {
        let is_any_or_loopback = |one: &SocketAddr, other: &SocketAddr| {
            one.ip().is_unspecified()
                && other.ip().is_loopback()
                && one.is_ipv4() == other.is_ipv4()
        };
        self.addresses().iter().filter(|address| address.port() == local.port()).any(|address| {
            *address == local
                || is_any_or_loopback(address, &local)
                || is_any_or_loopback(&local, address)
        })
    }

    pub async fn connect(&self) -> io::Result<TcpStream> {
        let known = self.addresses().clone();
        let error = match TcpStream::connect(&known[..]).await {
            Ok(socket) => return Ok(socket),
            Err(error) => error,
        };
        match self.look_up_again().await {
            Ok(fresh) if fresh.iter().any(|address| !known.contains(address)) => {
                self.addresses().clone_from(&fresh);
                TcpStream::connect(&fresh[..]).await
            }
            _ => Err(error),
        }
    }

    /// On a thread of our own, since tokio's panics where the system has none to give.
    async fn look_up_again(&self) -> io::Result<Vec<SocketAddr>> {
        if let Ok(address) = self.name.parse() {
            return Ok(vec![address]);
        }
        let ((sender, answer), name) = (oneshot::channel(), self.name.clone());
        thread::Builder::new().spawn(move || sender.send(name.to_socket_addrs()))?;
        Ok(answer.await.map_err(|_| ErrorKind::Interrupted)??.collect())
    }

    fn addresses(&self) -> MutexGuard<'_, Vec<SocketAddr>> {
        self.addresses.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
