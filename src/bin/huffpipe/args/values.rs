//! Parsers for the values of flags.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

use crate::io::pacing::Flush;

/// The spacing of restart points, if there are to be any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Restart(pub Option<u64>);

impl fmt::Display for Restart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(spacing) => spacing.fmt(f),
            None => f.write_str("never"),
        }
    }
}

/// Reads `4096`, `64k`, `1.5M` or `1GiB`. As in zstd and xz, `kB` too means 1024.
pub fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 4096, 64k, 1.5M or 1GiB";
    let text = text.to_ascii_lowercase();
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = &text[..text.len() - unit.len()];
    let power = match unit.trim_start().as_bytes() {
        [] | [b'b'] => 0,
        [prefix] | [prefix, b'b' | b'i'] | [prefix, b'i', b'b'] => {
            1 + b"kmgt".iter().position(|known| known == prefix).ok_or(EXPECTED)?
        }
        _ => return Err(EXPECTED),
    };
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if power == 0 && !fraction.is_empty() {
        return Err(EXPECTED);
    }
    let digits: u128 = [whole, fraction].concat().parse().map_err(|_| EXPECTED)?;
    let scale = 10u128.checked_pow(fraction.len() as u32).ok_or(EXPECTED)?;
    let bytes = digits.checked_mul(1 << (10 * power)).map(|scaled| scaled / scale);
    bytes.and_then(|bytes| bytes.try_into().ok()).ok_or("the size is too large")
}

/// Reads `START:END`. Without them, it is from the start and to the end.
pub fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let (start, end) = text.split_once(':').ok_or("expected START:END, such as 1M:2M or 5G:")?;
    let bound = |text: &str, open| if text.is_empty() { Ok(open) } else { size(text) };
    let (start, end) = (bound(start, 0)?, bound(end, u64::MAX)?);
    if start <= end {
        Ok(start..end)
    } else {
        Err("END is a position, and cannot lie before START")
    }
}

pub fn restart(text: &str) -> Result<Restart, &'static str> {
    Ok(Restart(if text == "never" { None } else { Some(size(text)?) }))
}

pub fn flush(text: &str) -> Result<Flush, &'static str> {
    match (text, text.strip_suffix("ms").unwrap_or(text).parse::<u32>()) {
        ("line", _) => Ok(Flush::Line),
        ("never", _) => Ok(Flush::Never),
        (_, Ok(millis)) => Ok(Flush::After(Duration::from_millis(millis.into()))),
        _ => Err("expected a number of milliseconds, `line` or `never`"),
    }
}

/// Gives `HOST:PORT`, with loopback as the host of a bare port.
pub fn address(text: &str) -> Result<String, &'static str> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("127.0.0.1", text));
    match port.parse::<u16>() {
        Ok(_) if host.is_empty() => Err("name a host; 0.0.0.0 listens on every IPv4 address"),
        Ok(port) => Ok(format!("{host}:{port}")),
        Err(_) => Err("expected PORT, HOST:PORT or [IPV6]:PORT, with a port up to 65535"),
    }
}

/// Calls a builder method if its flag was given.
pub fn with<B, T>(builder: B, value: Option<T>, set: fn(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_type_them() {
        for text in ["65536", "65536B", "64k", "64K", "64kB", "64Ki", "64 KiB", "0.0625M"] {
            assert_eq!(size(text), Ok(64 << 10), "{text}");
        }
        assert_eq!(size("1.5GiB"), Ok(3 << 29));
        assert_eq!(size("2t"), Ok(2 << 40));
        for text in ["", "k", ".", "-1", "1.5", "1.2.3k", "1kk", "1e3", "1,5M", "16777216T", "1é"]
        {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn only_a_bare_port_gets_a_host() {
        assert_eq!(address("9000").unwrap(), "127.0.0.1:9000");
        assert_eq!(address("[::1]:9000").unwrap(), "[::1]:9000");
        for text in [":9000", "localhost", "localhost:", "65536"] {
            assert!(address(text).is_err(), "{text}");
        }
    }
}
