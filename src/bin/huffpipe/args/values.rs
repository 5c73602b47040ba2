//! Parsers for the values of flags.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

use crate::io::net::AnyAddress;
use crate::io::pacing::Flush;
use crate::split::Rule;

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

/// Reads `4096`, `0x1000`, `64k`, `1.5M` or `1GiB`. As in zstd and xz, `kB` too means 1024.
pub fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 4096, 0x1000, 64k, 1.5M or 1GiB";
    let (number, unit) = Number::with_unit(text, EXPECTED)?;
    let power = match unit.as_bytes() {
        [] | [b'b'] if number.has_fraction() => {
            return Err("a fraction needs a unit, as in 1.5k, and thousands take no separator");
        }
        [] | [b'b'] => 0,
        [prefix] | [prefix, b'b' | b'i'] | [prefix, b'i', b'b'] => {
            1 + b"kmgt".iter().position(|known| known == prefix).ok_or(EXPECTED)?
        }
        _ => return Err(EXPECTED),
    };
    number.times(1 << (10 * power)).ok_or("the size is too large")
}

/// Reads `250ms`, `1.5s`, `2min` or `1h`. A bare number counts in `bare_unit`.
fn duration(text: &str, bare_unit: &str, expected: &'static str) -> Result<Duration, &'static str> {
    /// Any clock can add this much.
    const LONGEST: Duration = Duration::from_secs(10 * 365 * 24 * 3600);
    let (number, unit) = Number::with_unit(text, expected)?;
    let micros = match if unit.is_empty() { bare_unit } else { &unit } {
        "ms" if unit.is_empty() && number.has_fraction() => {
            return Err("a fraction needs its unit: write 0.5s or 0.5ms");
        }
        "us" | "µs" => 1,
        "ms" | "msec" => 1_000,
        "s" | "sec" => 1_000_000,
        "m" => return Err("`m` is ambiguous: write `ms` for milliseconds or `min` for minutes"),
        "min" => 60_000_000,
        "h" => 3_600_000_000,
        _ => return Err(expected),
    };
    let time = number.times(micros).map(Duration::from_micros);
    time.filter(|&time| time <= LONGEST).ok_or("the time is too long")
}

/// An exact number: `digits` divided by `scale`.
struct Number {
    digits: u128,
    scale: u128,
}

impl Number {
    /// Reads the number that `text` begins with, and gives what follows in lower case.
    fn with_unit(text: &str, expected: &'static str) -> Result<(Self, String), &'static str> {
        if text.contains(',') {
            return Err("a comma is ambiguous: write a fraction with a point, as in 1.5, \
                and thousands with no separator, as in 1500");
        }
        let text = text.strip_prefix('+').unwrap_or(text).to_ascii_lowercase();
        let (text, radix) = text.strip_prefix("0x").map_or((&*text, 10), |digits| (digits, 16));
        let unit = text.trim_start_matches(|c: char| c.is_digit(radix) || c == '.');
        let number = &text[..text.len() - unit.len()];
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = u128::from_str_radix(&[whole, fraction].concat(), radix).or(Err(expected))?;
        let scale = u128::from(radix).checked_pow(fraction.len() as u32).ok_or(expected)?;
        Ok((Self { digits, scale }, unit.trim_start().into()))
    }

    fn has_fraction(&self) -> bool {
        self.scale > 1
    }

    /// Rounded down; `None` if that is too large.
    fn times(&self, factor: u128) -> Option<u64> {
        (self.digits.checked_mul(factor)? / self.scale).try_into().ok()
    }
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
    const EXPECTED: &str = "expected milliseconds, a time such as 250ms or 1s, `line` or `never`";
    match text {
        "line" => Ok(Flush::Line),
        "never" => Ok(Flush::Never),
        _ => duration(text, "ms", EXPECTED).map(Flush::After),
    }
}

pub fn rule(text: &str) -> Result<Rule, String> {
    match text.split_once(':') {
        Some(("byte", byte)) => {
            let byte = size(byte).ok().and_then(|byte| byte.try_into().ok());
            Ok(Rule::Byte(byte.ok_or("byte:N needs a number up to 255, such as 0 or 0x7e")?))
        }
        Some(("size", bytes)) => {
            Ok(Rule::Size(size(bytes)?.try_into().or(Err("size:N needs at least 1"))?))
        }
        _ => Rule::PLAIN.into_iter().find(|rule| rule.to_string() == text).ok_or_else(|| {
            let plain = Rule::PLAIN.map(|rule| rule.to_string()).join(", ");
            format!("the rules are {plain}, byte:N and size:N")
        }),
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    duration(text, "s", "expected seconds, or a time such as 500ms or 10min")
}

pub fn listen_address(text: &str) -> Result<AnyAddress, &'static str> {
    AnyAddress::parse(text, "give the port alone for loopback, or name the address to listen on")
}

pub fn connect_address(text: &str) -> Result<AnyAddress, &'static str> {
    AnyAddress::parse(text, "name the host to connect to, or give the port alone for this one")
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
    fn hexadecimal_digits_are_no_units() {
        assert_eq!(range("0x100:0X1fB"), Ok(0x100..0x1fb));
        assert_eq!(size("0x10k"), Ok(16 << 10));
        assert!(size("0x").is_err() && size("0xg").is_err());
    }

    #[test]
    fn times_are_read_with_and_without_a_unit() {
        let cases =
            [("250", 250), ("250ms", 250), ("1s", 1000), ("1.5 S", 1500), ("2min", 120_000)];
        for (text, millis) in cases {
            assert_eq!(flush(text), Ok(Flush::After(Duration::from_millis(millis))), "{text}");
        }
        for text in ["", "s", "-1", "1k", "99999999h"] {
            assert!(flush(text).is_err(), "{text}");
        }
    }
}
