//! `--listen` with `--connect`: many TCP connections, each plain on one side and compressed on the other.
//!
//! ```text
//! client --plain--> huffpipe ==compressed==> huffpipe -d --plain--> server
//! ```

mod connection;
mod directions;
mod side;
mod target;

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{future, thread};

use socket2::SockRef;
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Handle, Runtime};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::console::Console;
use crate::console::failure::{About, Failure};
use crate::io::net;
use crate::settings::{Settings, Tunnel};
use crate::system;
use connection::{Accepted, Route};
use target::Target;

/// Bounds the memory and descriptors that clients can take. Further ones wait for a place.
const MAX_CONNECTIONS: u16 = 1024;
/// Two for each connection, and room for those of the threads.
const DESCRIPTORS: u64 = 8 * MAX_CONNECTIONS as u64;
/// The wait before accepting again, when the system is short of something.
const RETRY: Duration = Duration::from_millis(50);
/// A shortage that lasts is logged this often.
const REMINDER: Duration = Duration::from_secs(60);

/// Returns only if it cannot start.
pub fn run(tunnel: &Tunnel, settings: &Settings) -> Result<(), Failure> {
    system::allow_descriptors(DESCRIPTORS);
    let Tunnel { listen, connect, decompresses } = tunnel;
    let target = Target::look_up(connect).about(connect)?;
    let runtime = new_runtime().about(listen)?;
    let listener = runtime.block_on(async { bind(listen) }).about(listen)?;
    let local = listener.local_addr().about(listen)?;
    if target.leads_to(local) {
        return Err(Failure::new(connect, "is the tunnel's own address"));
    }
    let route = Route { target, accepts_compressed: *decompresses, settings: settings.clone() };
    let threads = [vec![runtime.handle().clone()], more_threads(settings.threads)].concat();
    settings.console.warn(format_args!("listening on {local}"));
    let door = Door::new(listener, settings.console);
    runtime.block_on(serve(door, Arc::new(route), &threads))
}

fn bind(address: &str) -> io::Result<TcpListener> {
    let listener = std::net::TcpListener::bind(address)?;
    // The standard backlog drops clients that come in a burst.
    SockRef::from(&listener).listen(MAX_CONNECTIONS.into())?;
    listener.set_nonblocking(true)?;
    TcpListener::from_std(listener)
}

fn new_runtime() -> io::Result<Runtime> {
    Builder::new_current_thread().enable_all().build()
}

/// The threads beside the main one, or as many of them as the system gives.
fn more_threads(wanted: usize) -> Vec<Handle> {
    let wanted = match wanted {
        0 => thread::available_parallelism().map_or(1, usize::from),
        _ => wanted,
    };
    let start = |_| {
        let runtime = new_runtime().ok()?;
        let handle = runtime.handle().clone();
        thread::Builder::new().spawn(move || runtime.block_on(future::pending::<()>())).ok()?;
        Some(handle)
    };
    (1..wanted).map_while(start).collect()
}

/// Deals the connections to the threads in turn.
async fn serve(mut door: Door, route: Arc<Route>, threads: &[Handle]) -> Result<(), Failure> {
    for thread in threads.iter().cycle() {
        let (place, accepted) = (door.free_place().await, door.accept().await);
        let route = Arc::clone(&route);
        thread.spawn(async move {
            connection::carry(accepted, &route).await;
            drop(place);
        });
    }
    Ok(())
}

/// Lets clients in while there is room for them.
struct Door {
    listener: TcpListener,
    places: Arc<Semaphore>,
    console: Console,
    last_complaint: Option<Instant>,
}

impl Door {
    fn new(listener: TcpListener, console: Console) -> Self {
        let places = Arc::new(Semaphore::new(MAX_CONNECTIONS.into()));
        Self { listener, places, console, last_complaint: None }
    }

    async fn free_place(&mut self) -> OwnedSemaphorePermit {
        if self.places.available_permits() == 0 {
            self.complain(format_args!("{MAX_CONNECTIONS} connections are open"));
        }
        Arc::clone(&self.places).acquire_owned().await.expect("it is never closed")
    }

    async fn accept(&mut self) -> Accepted {
        loop {
            match self.try_accept().await {
                Ok(accepted) => return accepted,
                // That client has left already.
                Err(error) if net::is_reset(&error) || error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.complain(Failure::text_of(&error));
                    tokio::time::sleep(RETRY).await;
                }
            }
        }
    }

    async fn try_accept(&self) -> io::Result<Accepted> {
        let spare = SockRef::from(&self.listener).try_clone()?;
        let (socket, peer) = self.listener.accept().await?;
        // Another thread may carry it, and a socket belongs to one runtime.
        Ok(Accepted { socket: socket.into_std()?, peer, spare })
    }

    fn complain(&mut self, shortage: impl Display) {
        if self.last_complaint.is_none_or(|time| time.elapsed() >= REMINDER) {
            self.last_complaint = Some(Instant::now());
            self.console.warn(format_args!("{shortage}; further clients wait"));
        }
    }
}
