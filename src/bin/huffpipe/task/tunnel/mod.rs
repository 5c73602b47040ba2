//! `--listen` with `--connect`: many connections, each plain on one side and compressed on the other.
//!
//! ```text
//! client --plain--> huffpipe ==compressed==> huffpipe -d --plain--> server
//! ```

mod connection;
mod directions;
mod encryption;
mod side;

use std::convert::Infallible;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Once};
use std::time::Duration;
use std::{future, thread};

use socket2::Socket;
use tokio::runtime::Handle;
use tokio::time::{sleep, timeout};

use super::service::Service;
use crate::console::failure::{About, Failure};
use crate::io::net::{self, Accepted, Connector, Listener};
use crate::settings::{Settings, Tunnel};
use crate::system::{self, StopSignals};

/// Two sockets, and two more while its target is being looked up and tried.
const DESCRIPTORS_PER_CONNECTION: u64 = 4;
/// Room for those of the threads.
const OTHER_DESCRIPTORS: u64 = 4096;
/// The wait before accepting again, when the system is short of something.
const RETRY: Duration = Duration::from_millis(50);
/// How long the start waits to learn whether the target's name leads back to the tunnel.
const FIRST_LOOK_UP: Duration = Duration::from_secs(1);

/// What all connections share.
pub struct Route {
    ends: Tunnel,
    connector: Connector,
    service: Service,
    settings: Settings,
    encryption_warning: Once,
}

pub fn run(ends: &Tunnel, settings: &Settings) -> Result<(), Failure> {
    let connections = u64::from(settings.service.max_connections());
    system::allow_descriptors(DESCRIPTORS_PER_CONNECTION * connections + OTHER_DESCRIPTORS);
    let runtime = net::runtime().about(&ends.listen)?;
    // Its log comes first, if threads are scarce.
    let service = Service::new(settings);
    let threads = [vec![runtime.handle().clone()], more_threads(settings.threads)].concat();
    runtime.block_on(serve(ends, settings, service, &threads))
}

async fn serve(
    ends: &Tunnel,
    settings: &Settings,
    service: Service,
    threads: &[Handle],
) -> Result<(), Failure> {
    // First, so that no signal leaves a socket's file behind.
    let signals = StopSignals::catch().about("cannot catch signals")?;
    let listener = Listener::bind(&ends.listen).about(&ends.listen)?;
    let connector = Connector::new(&ends.connect, listener.own_addresses());
    let leads_back = timeout(FIRST_LOOK_UP, connector.leads_back()).await;
    if let Ok(Ok(true)) = leads_back {
        return Err(Failure::new(&ends.connect, Connector::LOOP));
    }
    listener
        .names()
        .iter()
        .for_each(|name| service.log.warning(format_args!("listening on {name}")));
    if let Ok(Err(error)) = leads_back {
        let (name, cause) = (&ends.connect, Failure::text_of(&error));
        service.log.warning(format_args!("{name}: {cause}; each connection will try again"));
    }
    let (ends, settings) = (ends.clone(), settings.clone());
    let route =
        Arc::new(Route { ends, connector, service, settings, encryption_warning: Once::new() });
    route.service.run(signals, deal(listener, &route, threads)).await;
    Ok(())
}

/// The threads beside the main one, or as many of them as the system gives.
fn more_threads(wanted: usize) -> Vec<Handle> {
    let wanted = match wanted {
        0 => thread::available_parallelism().map_or(1, usize::from),
        _ => wanted,
    };
    let start = |_| {
        let runtime = net::runtime().ok()?;
        let handle = runtime.handle().clone();
        thread::Builder::new().spawn(move || runtime.block_on(future::pending::<()>())).ok()?;
        Some(handle)
    };
    (1..wanted).map_while(start).collect()
}

/// Lets clients in while there is room for them, and deals them to the threads in turn.
async fn deal(mut listener: Listener, route: &Arc<Route>, threads: &[Handle]) -> Infallible {
    loop {
        for thread in threads {
            let place = route.service.free_place().await;
            let (client, spare) = next_client(&mut listener, &route.service).await;
            route.service.stats.opened.add(1);
            let route = Arc::clone(route);
            thread.spawn(async move {
                connection::carry(client, spare, &route).await;
                route.service.stats.closed.add(1);
                drop(place);
            });
        }
    }
}

async fn next_client(listener: &mut Listener, service: &Service) -> (Accepted, Vec<Socket>) {
    loop {
        match accept_with_spares(listener).await {
            Ok(client) => return client,
            // That client has left already.
            Err(error) if net::is_reset(&error) || error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                let shortage = Failure::text_of(&error);
                service
                    .log
                    .recurring_warning(&shortage, format!("{shortage}; further clients wait"));
                sleep(RETRY).await;
            }
        }
    }
}

/// A client is let in only with a descriptor to look its target up, and one to connect to it.
async fn accept_with_spares(listener: &mut Listener) -> io::Result<(Accepted, Vec<Socket>)> {
    let spare = vec![listener.spare_descriptor()?, listener.spare_descriptor()?];
    Ok((listener.accept().await?, spare))
}
