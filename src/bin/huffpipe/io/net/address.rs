//! What `--listen` and `--connect` name.

use std::fmt;
#[cfg(unix)]
use std::path::PathBuf;

use crate::console::names;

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

impl Address {
    /// `no_host` is the error for `:PORT`, whose likely meaning depends on the flag.
    pub fn parse(text: &str, no_host: &'static str) -> Result<Self, &'static str> {
        // In `unix:9000`, `unix` is a host.
        let path = text.strip_prefix("unix:").filter(|rest| rest.parse::<u16>().is_err());
        match (path, text.split_once("://")) {
            (Some(path), _) => Self::unix(path.strip_prefix("//").unwrap_or(path)),
            (None, Some(("tcp", rest))) => HostPort::parse(rest, no_host).map(Self::Tcp),
            (None, Some(_)) => Err("the kinds of address are tcp://HOST:PORT and unix:PATH"),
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
        ] {
            let expected = Address::Tcp(HostPort { host: host.into(), port: 9000 });
            assert_eq!(Address::parse(text, ""), Ok(expected));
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
