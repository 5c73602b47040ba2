//! The decoders of `runs` to `dct`, on symbols and parameters that no encoder makes.

use std::vec::{IntoIter, Vec};

use proptest::prelude::*;

use super::{Decoders, Room, Spec};
use crate::Damage;
use crate::error::Fault;
use crate::symbols::Source;
use crate::testing::seeded;

/// Gives the next of its values for a symbol and for raw bits alike, and then zeros.
struct Script(IntoIter<u8>);

impl Source for Script {
    fn symbol(&mut self, _context: usize) -> u8 {
        self.0.next().unwrap_or(0)
    }

    fn bits(&mut self, count: u32) -> u32 {
        if count == 0 { 0 } else { u32::from(self.symbol(0)) % (1 << count) }
    }

    fn finish(&self) -> Result<(), Damage> {
        Ok(())
    }
}

/// Decodes a block into `data[start..]`.
fn decode_in(
    spec: &Spec,
    script: &[u8],
    mut data: Vec<u8>,
    start: usize,
) -> Result<Vec<u8>, Damage> {
    let mut source = Script(Vec::from(script).into_iter());
    let room = Room { data: &mut data, start, origin: 0 };
    Decoders::default().decode(*spec, &mut source, room, &mut Vec::new())?;
    Ok(data)
}

fn decode(id: u8, parameters: &[u8], script: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    decode_in(&Spec::parse(id, parameters, 1).unwrap(), script, std::vec![0; len], 0)
}

fn any_spec() -> impl Strategy<Value = Spec> {
    let width = prop_oneof![4 => 1..9u32, 1 => 1..=0x00FF_FFFFu32].prop_map(u32::to_le_bytes);
    (3..8u8, width, any::<[u8; 5]>()).prop_map(|(id, [a, b, c, _], [p, q, r, s, t])| {
        let (size, channels, near) = (2 + p % 2 * 2, 1 + p % 2 * 2, t % 2 * (t / 2));
        let parameters: &[u8] = match id {
            5 => &[size, q % 2, r % 17, s % size],
            6 => {
                &[a, b, c, channels, if near > 0 { q | 1 } else { 255 }, r % channels, s % 5, near]
            }
            7 => &[a, b, c, channels, q | 1, 1 + r % 100],
            _ => &[],
        };
        Spec::parse(id, parameters, 1).unwrap()
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_symbols_give_an_error_or_a_block_without_old_buffer_contents(
        spec in any_spec(),
        script in prop::collection::vec(prop_oneof![6 => 0..3u8, 3 => 0..12u8, 1 => any::<u8>()], 0..99),
        history in prop::collection::vec(any::<u8>(), 0..80),
        len in prop_oneof![1..90usize, (1..9usize).prop_map(|rows| rows * 72)],
    ) {
        let over = |old| {
            let data = history.iter().copied().chain(std::iter::repeat_n(old, len)).collect();
            decode_in(&spec, &script, data, history.len())
        };
        prop_assert_eq!(over(0), over(0xA7));
        prop_assert!(over(0).map_or(true, |data| data.starts_with(&history)));
    }

    #[test]
    fn parameters_read_back(spec in any_spec()) {
        let method = spec.method(1);
        prop_assert_eq!(Spec::parse(method.model, method.parameters(), 1), Ok(spec));
    }
}

#[test]
fn parameters_outside_the_format_are_refused() {
    let refused: [(u8, &[u8]); 19] = [
        (3, &[0]),
        (4, &[0]),
        (5, &[2, 0, 1]),
        (5, &[3, 0, 1, 0]),
        (5, &[2, 2, 1, 0]),
        (5, &[2, 0, 17, 0]),
        (5, &[2, 0, 1, 2]),
        (6, &[0, 0, 0, 1, 255, 0, 0, 0]),
        (6, &[9, 0, 0, 2, 255, 0, 0, 0]),
        (6, &[9, 0, 0, 1, 254, 0, 0, 0]),
        (6, &[9, 0, 0, 1, 0, 0, 0, 1]),
        (6, &[9, 0, 0, 3, 255, 3, 0, 0]),
        (6, &[9, 0, 0, 1, 255, 0, 5, 0]),
        (6, &[9, 0, 0, 1, 255, 0, 0, 128]),
        (6, &[9, 0, 0, 1, 255, 0, 0, 0, 0]),
        (7, &[9, 0, 0, 1, 255]),
        (7, &[9, 0, 0, 1, 255, 0]),
        (7, &[9, 0, 0, 1, 255, 101]),
        (7, &[0, 0, 0, 1, 255, 50]),
    ];
    for (id, parameters) in refused {
        assert_eq!(
            Spec::parse(id, parameters, 1),
            Err(Fault::Damaged(Damage::Frame)),
            "{parameters:?}"
        );
    }
}

#[test]
fn a_run_must_end_within_its_block() {
    assert_eq!(decode(3, &[], &[7, 7, 2, 9], 5), Ok([7, 7, 7, 7, 9].into()));
    assert_eq!(decode(3, &[], &[7, 7, 4], 5), Err(Damage::Overrun));
    assert_eq!(decode(3, &[], &[7, 7, 92], 5), Err(Damage::Symbol));
    assert_eq!(decode(6, &[9, 0, 0, 1, 255, 0, 0, 0], &[6], 5), Err(Damage::Overrun));
}

#[test]
fn lzw_takes_only_codes_that_are_defined() {
    assert_eq!(decode(4, &[], &[0, 97, 1, 1, 1, 2, 0, 97], 7), Ok((*b"aaaaaaa").into()));
    assert_eq!(decode(4, &[], &[1, 1], 7), Err(Damage::Symbol));
    assert_eq!(decode(4, &[], &[0, 97, 1, 2], 7), Err(Damage::Symbol));
    assert_eq!(decode(4, &[], &[1, 0, 1, 0], 7), Err(Damage::Symbol));
    assert_eq!(decode(4, &[], &[0, 97, 1, 1], 2), Err(Damage::Overrun));
}

#[test]
fn dct_takes_only_whole_rows_and_tiles() {
    let grey = [2, 0, 0, 1, 255, 50];
    assert_eq!(decode(7, &grey, &[2, 2, 0], 2), Ok([134, 134].into()));
    assert_eq!(decode(7, &grey, &[], 3), Err(Damage::Frame));
    assert_eq!(decode(7, &grey, &[12], 2), Err(Damage::Symbol));
    assert_eq!(decode(7, &grey, &[0, 0x10], 2), Err(Damage::Symbol));
    assert_eq!(decode(7, &grey, &[0, 0xF0, 0xF0, 0xF0, 0xF0], 2), Err(Damage::Overrun));
}

#[test]
fn a_gap_must_end_within_its_plane() {
    let plain = [2, 0, 0, 0];
    assert_eq!(decode(5, &plain, &[0, 7, 8, 1, 1, 9], 4), Ok([7, 0, 8, 9].into()));
    assert_eq!(decode(5, &plain, &[1, 3], 4), Err(Damage::Overrun));
}
