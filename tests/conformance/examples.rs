//! The examples in the specification decode to what it says.

use crate::reference::terms::crc32;
use crate::{SPECIFICATION, accepted};

/// The bytes of each `hex` listing. On each line, two spaces or more set the comment apart.
fn listings() -> Vec<Vec<u8>> {
    let listings = SPECIFICATION.split("```hex").skip(1).map(|text| {
        let lines = text.lines().take_while(|line| *line != "```");
        let bytes = lines.flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
        bytes.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
    });
    listings.collect()
}

#[test]
fn the_listings_decode_as_described() {
    let outcomes = listings().into_iter().map(|stream| accepted(&stream));
    let found: Vec<_> = outcomes.map(|outcome| (outcome.content, outcome.message_ends)).collect();
    assert_eq!(found, [(b"abracadabra".repeat(6), vec![]), (b"ababab".to_vec(), vec![6, 6])]);
}

#[test]
fn the_crc_has_its_known_values() {
    assert_eq!([crc32(b"123456789"), crc32(b"")], [0xCBF4_3926, 0]);
}
