//! "Coder 4: `local-path`": a lane whose codes may share their first k bits.

use super::super::terms::Bits;
use super::Result;
use super::tables::{Code, Table, canonical_codes};

/// The code of each symbol, in ascending order of the codes.
pub fn codes(table: &Table) -> Vec<(Code, u8)> {
    let of_length = |length| table.symbols(length).into_iter().map(move |symbol| (length, symbol));
    canonical_codes((1..=15).flat_map(of_length))
}

pub fn read(table: &Table, k: u32, n: usize, bits: &mut Bits) -> Result<Vec<u8>> {
    let codes = codes(table);
    let mut lane = Vec::new();
    let mut code = Code::default();
    while lane.len() < n {
        let Ok(found) = codes.binary_search_by_key(&code, |&(code, _)| code) else {
            code = code.followed_by(bits.bit()?);
            continue;
        };
        lane.push(codes[found].1);
        let has_flag = code.length > k && lane.len() < n;
        code = if has_flag && bits.bit()? { code.prefix(k) } else { Code::default() };
    }
    Ok(lane)
}
