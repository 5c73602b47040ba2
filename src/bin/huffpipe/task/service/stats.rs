//! What `--stats` prints. Every figure but the open connections counts from the start.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use serde_json::json;

#[derive(Debug, Default)]
pub struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, count: usize) {
        self.0.fetch_add(count as u64, Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// The bytes that this end has sent over its links and received from them.
#[derive(Debug, Default)]
pub struct Traffic {
    pub sent_plain: Counter,
    pub sent_compressed: Counter,
    pub received_plain: Counter,
    pub received_compressed: Counter,
}

impl Traffic {
    /// In per cent of the plain bytes, to one decimal.
    fn saved(&self) -> f64 {
        let compressed = self.sent_compressed.get() + self.received_compressed.get();
        match self.sent_plain.get() + self.received_plain.get() {
            0 => 0.0,
            plain => (1000.0 * (1.0 - compressed as f64 / plain as f64)).round() / 10.0,
        }
    }
}

#[derive(Debug, Default)]
pub struct Stats {
    pub opened: Counter,
    pub closed: Counter,
    /// The connections that have failed, or the datagrams that could not be passed on.
    pub errors: Counter,
    /// Whether the next two apply.
    pub has_packets: bool,
    pub refused_packets: Counter,
    pub refused_acks: Counter,
    pub traffic: Traffic,
}

impl Stats {
    pub fn open(&self) -> u64 {
        self.opened.get().saturating_sub(self.closed.get())
    }

    pub fn json(&self) -> String {
        let traffic = &self.traffic;
        let mut object = json!({
            "open_connections": self.open(),
            "total_connections": self.opened.get(),
            "sent_plain": traffic.sent_plain.get(),
            "sent_compressed": traffic.sent_compressed.get(),
            "received_plain": traffic.received_plain.get(),
            "received_compressed": traffic.received_compressed.get(),
            "saved_percent": traffic.saved(),
            "errors": self.errors.get(),
        });
        if self.has_packets {
            object["refused_packets"] = self.refused_packets.get().into();
            object["refused_acks"] = self.refused_acks.get().into();
        }
        object.to_string()
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let traffic = &self.traffic;
        write!(f, "connections {} open, {} total; ", self.open(), self.opened.get())?;
        for (way, plain, compressed) in [
            ("sent", &traffic.sent_plain, &traffic.sent_compressed),
            ("received", &traffic.received_plain, &traffic.received_compressed),
        ] {
            write!(f, "{way} {} plain, {} compressed; ", plain.get(), compressed.get())?;
        }
        write!(f, "saved {:.1}%; errors {}", traffic.saved(), self.errors.get())?;
        if self.has_packets {
            let (packets, acks) = (self.refused_packets.get(), self.refused_acks.get());
            write!(f, "; refused {packets} packets, {acks} acks")?;
        }
        Ok(())
    }
}
