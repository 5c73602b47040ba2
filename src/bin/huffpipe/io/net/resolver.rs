//! Looks a name up without holding up the runtime.

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::{Mutex, PoisonError};
use std::thread;

use tokio::sync::watch;

use super::address::HostPort;

type Answer = Result<Vec<SocketAddr>, String>;

/// No answer is kept, so an address that has moved is found at once.
#[derive(Debug)]
pub struct Resolver {
    name: String,
    /// All who ask during a look-up share it, so a silent name server costs one thread.
    latest: Mutex<Option<watch::Receiver<Option<Answer>>>>,
}

impl Resolver {
    pub fn new(target: &HostPort) -> Self {
        Self { name: target.to_string(), latest: Mutex::default() }
    }

    pub async fn look_up(&self) -> io::Result<Vec<SocketAddr>> {
        if let Ok(address) = self.name.parse() {
            return Ok(vec![address]);
        }
        let mut look_up = self.current_look_up();
        let answer = look_up.wait_for(Option::is_some).await.map_err(io::Error::other)?;
        answer.clone().expect("it was waited for").map_err(io::Error::other)
    }

    fn current_look_up(&self) -> watch::Receiver<Option<Answer>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|latest| latest.borrow().is_some());
        latest.get_or_insert_with(|| self.begin_look_up()).clone()
    }

    fn begin_look_up(&self) -> watch::Receiver<Option<Answer>> {
        let ((sender, receiver), name) = (watch::channel(None), self.name.clone());
        let work = move || {
            let answer = name.to_socket_addrs().map(Vec::from_iter);
            sender.send_replace(Some(answer.map_err(|error| error.to_string())));
        };
        // Tokio's own threads panic where the system has none to give. To block is better than that.
        if thread::Builder::new().spawn(work.clone()).is_err() {
            work();
        }
        receiver
    }
}
