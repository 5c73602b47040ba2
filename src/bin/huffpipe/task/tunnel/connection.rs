//! One connection, from its client to its end.

use std::net::SocketAddr;
use std::sync::OnceLock;
use std::time::Duration;

use huffpipe::raw::Decoder;
use socket2::Socket;
use tokio::net::TcpStream;

use super::directions::{self, Fault};
use super::side::{Side, Sink, Source};
use super::target::Target;
use crate::console::failure::Failure;
use crate::io::net;
use crate::io::pacing::Flush;
use crate::settings::Settings;
use crate::split::SplitEncoder;

/// What all connections share.
#[derive(Debug)]
pub struct Route {
    pub target: Target,
    pub accepts_compressed: bool,
    pub settings: Settings,
}

#[derive(Debug)]
pub struct Accepted {
    pub socket: std::net::TcpStream,
    pub peer: SocketAddr,
    /// Keeps a descriptor free for the onward connection, so that a client is let in only if it can
    /// be served.
    pub spare: Socket,
}

/// Carries the connection to its end, and logs how that went.
pub async fn carry(accepted: Accepted, route: &Route) {
    let (peer, Settings { options, limits, console, .. }) = (accepted.peer, &route.settings);
    let mut encoder = SplitEncoder::new(options, route.settings.framing);
    let mut decoder = Decoder::with_limits(limits.clone());
    console.conclude(connect_and_relay(accepted, route, &mut encoder, &mut decoder).await);
    console.detail(format_args!(
        "{peer}: compressed {} bytes to {}, decompressed {} to {}",
        encoder.total_in(),
        encoder.total_out(),
        decoder.total_in(),
        decoder.total_out()
    ));
}

/// Every way out but the last resets both sockets.
async fn connect_and_relay(
    Accepted { socket, peer, spare }: Accepted,
    route: &Route,
    encoder: &mut SplitEncoder,
    decoder: &mut Decoder,
) -> Result<(), Failure> {
    let Settings { console, .. } = route.settings;
    let near = Side::new(peer.to_string(), console);
    let far = Side::new(format!("{} for {peer}", route.target.name), console);
    let accepted = net::configure((&socket).into()).and_then(|()| TcpStream::from_std(socket));
    let mut accepted = accepted.map_err(|error| near.failure(&error))?;
    drop(spare);
    let onward = far.watch("it has not answered", route.target.connect()).await;
    let mut onward = onward.map_err(|error| far.failure(&error))?;
    net::configure((&onward).into()).map_err(|error| far.failure(&error))?;

    let [near, far] = [(&near, &mut accepted), (&far, &mut onward)].map(|(side, socket)| {
        let (reading, writing) = socket.split();
        (Source::new(side, reading), Sink::new(side, writing))
    });
    let (plain, link) = if route.accepts_compressed { (far, near) } else { (near, far) };
    relay(plain, link, encoder, decoder, &route.settings).await?;
    [accepted, onward].iter().for_each(|socket| net::allow_clean_close(socket.into()));
    Ok(())
}

async fn relay(
    (mut from_plain, mut to_plain): (Source<'_>, Sink<'_>),
    (mut from_link, mut to_link): (Source<'_>, Sink<'_>),
    encoder: &mut SplitEncoder,
    decoder: &mut Decoder,
    settings: &Settings,
) -> Result<(), Failure> {
    let flush = settings.flush.unwrap_or(Flush::After(Duration::ZERO));
    let first_end = FirstEnd::default();
    let outward = async {
        let end = directions::compress(&mut from_plain, encoder, &mut to_link, flush).await;
        wind_down(end, &mut from_plain, &to_link, &first_end).await
    };
    let inward = async {
        let end =
            directions::decompress(&mut from_link, decoder, &mut to_plain, &settings.dictionaries)
                .await;
        wind_down(end, &mut from_link, &to_plain, &first_end).await
    };
    tokio::select! {
        outcome = outward => outcome,
        outcome = inward => outcome,
    }
}

/// How the direction ended that was first to.
type FirstEnd = OnceLock<Result<(), Failure>>;

/// What follows the `end` of one direction. It returns when the whole connection is over.
async fn wind_down(
    end: Result<(), Fault>,
    source: &mut Source<'_>,
    sink: &Sink<'_>,
    first_end: &FirstEnd,
) -> Result<(), Failure> {
    let own = match end {
        Ok(()) => Ok(()),
        Err(Fault::Sink(failure)) => Err(failure),
        Err(Fault::Source(failure)) => {
            tokio::select! {
                () = sink.drain() => {}
                never = source.discard() => match never {},
            }
            return Err(failure);
        }
    };
    if let Some(first) = first_end.get() {
        return first.clone().and(own);
    }
    match first_end.get_or_init(|| own) {
        // The other direction may be idle, and would then never learn that its sink has gone.
        Ok(()) => Err(source.breakage().await),
        // The other direction still has to pass on what the broken socket had received.
        Err(_) => match source.discard().await {},
    }
}
