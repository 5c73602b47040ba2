//! The peers of a UDP socket that listens. Each address has a session, until it has been idle too long.
//!
//! Where the far side is UDP too, each peer has a socket of its own there, so answers find their way
//! back. A line is shared, and what comes from it goes to every peer.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::convert::Infallible;
use std::future;
use std::net::SocketAddr;
use std::rc::Rc;

use huffpipe::packet::Receiver;
use tokio::sync::Notify;
use tokio::task::spawn_local;

use super::session::{Link, Session, Terms};
use super::side::{Inlet, Outlet, Side};
use crate::console::failure::Failure;
use crate::io::net::udp::{Listener, Remote};
use crate::task::service::Place;

/// Where the peers' traffic goes.
pub enum Far {
    Udp(Side, SocketAddr),
    PlainLine(Outlet),
    Link(Rc<Link>),
}

pub struct Peers {
    near: Side,
    far: Far,
    terms: Rc<Terms>,
    sessions: RefCell<HashMap<SocketAddr, Rc<Session>>>,
    /// The peer that was last heard from.
    latest: Cell<Option<SocketAddr>>,
    arrival: Notify,
    /// Tries the packets of all unknown addresses. A refused packet leaves nothing in it.
    spare_receiver: Cell<Option<Receiver>>,
}

impl Peers {
    pub fn new(near: Side, far: Far, terms: Rc<Terms>) -> Rc<Self> {
        let (sessions, latest, arrival, spare_receiver) = Default::default();
        Rc::new(Self { near, far, terms, sessions, latest, arrival, spare_receiver })
    }

    /// Passes on what the peers send.
    pub async fn listen(self: &Rc<Self>, mut listener: Listener) -> Infallible {
        loop {
            let (datagram, peer) = match listener.receive().await {
                Ok(received) => received,
                Err(error) => {
                    self.near.note_loss("a peer", &error);
                    continue;
                }
            };
            self.near.count_read(datagram.len());
            let known = self.sessions.borrow().get(&peer.address).cloned();
            match known {
                Some(session) => {
                    self.latest.set(Some(peer.address));
                    session.pass_on(&datagram, self.near.has_packets).await;
                }
                None => _ = self.admit(peer, &datagram).await,
            }
        }
    }

    /// Passes what comes from a shared line on to every peer. Without one it is dropped, unless it
    /// `can_wait`.
    pub async fn share(&self, mut line: Inlet, can_wait: bool) -> Result<(), Failure> {
        while let Some(unit) = line.next().await? {
            let message = match &self.far {
                Far::Link(link) => link.receive(&unit).await,
                _ => Some(unit),
            };
            let Some(message) = message else { continue };
            while can_wait && self.sessions.borrow().is_empty() {
                self.arrival.notified().await;
            }
            let sessions = self.sessions.borrow().clone();
            for (address, session) in sessions {
                // Otherwise a busy line would keep all who have ever come.
                if self.latest.get() == Some(address) {
                    session.idle.note_activity();
                }
                match self.near.has_packets {
                    true => session.link.send(&message).await,
                    false => session.plain.send(&message).await,
                }
            }
        }
        Ok(())
    }

    /// Begins a session for the first `datagram` of a peer, if there is room and that is sound.
    async fn admit(self: &Rc<Self>, peer: Remote, datagram: &[u8]) -> Option<()> {
        let (address, near) = (peer.address, self.near.to_peer(peer));
        let place = self.near.service.place_for_datagram()?;
        if self.near.has_packets {
            let (link, message) = self.try_link(near, datagram).await?;
            let (answers, plain) = match &self.far {
                Far::PlainLine(line) => (None, line.clone()),
                _ => self.connect()?,
            };
            let session = self.start(address, Session::new(plain, link.into()), answers, place);
            session.plain.send(&message).await;
        } else {
            let (answers, link) = match &self.far {
                Far::Link(link) => (None, Rc::clone(link)),
                _ => self
                    .connect()
                    .map(|(answers, far)| (answers, Link::new(far, &self.terms).into()))?,
            };
            let session = self.start(address, Session::new(near, link), answers, place);
            session.link.send(datagram).await;
        }
        Some(())
    }

    /// A link to `peer` and its first message, if `packet` is sound.
    async fn try_link(&self, peer: Outlet, packet: &[u8]) -> Option<(Link, Vec<u8>)> {
        let receiver =
            self.spare_receiver.take().unwrap_or_else(|| self.terms.agreement.receiver());
        let link = Link::with_receiver(peer, &self.terms, receiver);
        let Some(message) = link.receive(packet).await else {
            self.spare_receiver.set(Some(link.into_receiver()));
            return None;
        };
        Some((link, message))
    }

    /// A socket of its own towards a far side that is UDP.
    fn connect(&self) -> Option<(Option<Inlet>, Outlet)> {
        let Far::Udp(side, target) = &self.far else { return None };
        let remote = Remote::connect(*target).inspect_err(|error| side.note_loss(target, error));
        let (answers, outlet) = side.on_udp(remote.ok()?);
        Some((Some(answers), outlet))
    }

    /// Keeps `session`, and passes its `answers` on, until it is idle.
    fn start(
        self: &Rc<Self>,
        address: SocketAddr,
        session: Session,
        answers: Option<Inlet>,
        place: Place,
    ) -> Rc<Session> {
        let (peers, session) = (Rc::clone(self), Rc::new(session));
        self.sessions.borrow_mut().insert(address, Rc::clone(&session));
        self.latest.set(Some(address));
        self.arrival.notify_waiters();
        self.near.service.stats.opened.add(1);
        let kept = Rc::clone(&session);
        spawn_local(async move {
            let answering = async {
                if let Some(answers) = answers {
                    // A socket neither ends nor fails.
                    let _ = kept.pump(answers).await;
                }
                future::pending::<Infallible>().await
            };
            let limit = tokio::select! {
                never = answering => match never {},
                limit = kept.idle.expiry() => limit,
            };
            peers.sessions.borrow_mut().remove(&address);
            let service = &peers.near.service;
            service.stats.closed.add(1);
            service
                .log
                .detail(format_args!("{address}: forgotten, since it was idle for {limit:?}"));
            drop(place);
        });
        session
    }
}
