//! What `--listen` and `--connect` name.

use std::fmt;
use std::path::PathBuf;

use crate::console::names;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AnyAddress {
    Connection(Address),
    Lossy(LossyAddress),
}

/// Where data can get lost, so that it takes packets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LossyAddress {
    Udp(HostPort),
    Serial(PathBuf),
}

/// That of a connection, which carries streams.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    Tcp(HostPort),
    #[cfg(unix)]
    Unix(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HostPort {
    /// A name or an IP address, which for IPv6 may be in brackets.
    pub host: String,
    pub port: u16,
}

impl AnyAddress {
    /// `no_host` is the error for `:PORT`, whose likely meaning depends on the flag.
    pub fn parse(text: &str, no_host: &'static str) -> Result<Self, &'static str> {
        match (path_after("serial:", text), text.strip_prefix("udp://")) {
            (Some(""), _) => Err("name the port's path after serial:"),
            (Some(path), _) => Ok(Self::Lossy(LossyAddress::Serial(path.into()))),
            (None, Some(rest)) => {
                HostPort::parse(rest, no_host).map(LossyAddress::Udp).map(Self::Lossy)
            }
            (None, None) => Address::parse(text, no_host).map(Self::Connection),
        }
    }
}

/// The path in an address of this `kind`. In `unix:9000` there is none, since `unix` is a host.
fn path_after<'a>(kind: &str, text: &'a str) -> Option<&'a str> {
    let path = text.strip_prefix(kind).filter(|rest| rest.parse::<u16>().is_err())?;
    Some(path.strip_prefix("//").unwrap_or(path))
}

impl LossyAddress {
    /// Whether it leaves the choice of a port to the system.
    pub fn has_port_zero(&self) -> bool {
        matches!(self, Self::Udp(HostPort { port: 0, .. }))
    }
}

impl Address {
    fn parse(text: &str, no_host: &'static str) -> Result<Self, &'static str> {
        match (path_after("unix:", text), text.split_once("://")) {
            (Some(path), _) => Self::unix(path),
            (None, Some(("tcp", rest))) => HostPort::parse(rest, no_host).map(Self::Tcp),
            (None, Some(_)) => Err(
                "the kinds of address are udp://HOST:PORT, serial:PATH, tcp://HOST:PORT and unix:PATH",
            ),
            (None, None) => HostPort::parse(text, no_host).map(Self::Tcp),
        }
    }

    fn unix(path: &str) -> Result<Self, &'static str> {
        match path {
            "" => Err("name the socket's path after unix:"),
            #[cfg(unix)]
            _ => Ok(Self::Unix(path.into())),
            #[cfg(not(unix))]
            _ => Err("this system has no Unix sockets"),
        }
    }

    /// Whether it leaves the choice of a port to the system.
    pub fn has_port_zero(&self) -> bool {
        matches!(self, Self::Tcp(HostPort { port: 0, .. }))
    }
}

impl HostPort {
    /// A bare port is on loopback.
    fn parse(text: &str, no_host: &'static str) -> Result<Self, &'static str> {
        let (host, port) = text.rsplit_once(':').unwrap_or(("127.0.0.1", text));
        match port.parse() {
            Ok(_) if host.is_empty() => Err(no_host),
            Ok(port) => Ok(Self { host: host.into(), port }),
            Err(_) => {
                Err("expected PORT, HOST:PORT or [IPV6]:PORT with a port up to 65535, or unix:PATH")
            }
        }
    }
}

impl fmt::Display for HostPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Tcp(target) => names::printable(target.to_string()),
            #[cfg(unix)]
            Self::Unix(path) => format!("unix:{}", names::printable(path)),
        })
    }
}

impl fmt::Display for LossyAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Udp(target) => names::printable(format!("udp://{target}")),
            Self::Serial(path) => format!("serial:{}", names::printable(path)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_names_what_it_says() {
        for (text, host) in [
            ("9000", "127.0.0.1"),
            ("[::1]:9000", "[::1]"),
            ("tcp://[::1]:9000", "[::1]"),
            ("tcp://unix:9000", "unix"),
            ("unix:9000", "unix"),
            ("udp:9000", "udp"),
            ("tcp:9000", "tcp"),
            ("serial:9000", "serial"),
        ] {
            let expected = Address::Tcp(HostPort { host: host.into(), port: 9000 });
            assert_eq!(AnyAddress::parse(text, ""), Ok(AnyAddress::Connection(expected)));
        }
        #[cfg(unix)]
        for (text, path) in [("unix:./9000", "./9000"), ("unix:a:1", "a:1"), ("unix:///a", "/a")] {
            assert_eq!(Address::parse(text, ""), Ok(Address::Unix(path.into())));
        }
        for text in [":9000", "localhost", "localhost:", "65536", "unix:", "tcp://", "ws://a:1"] {
            assert!(Address::parse(text, "").is_err(), "{text}");
        }
    }
}
