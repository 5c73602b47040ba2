//! The examples in the specification decode to what it says.

use crate::builder::{self, Builder};
use crate::packets::Receivers;
use crate::reference::blocks::OPEN_ROOM;
use crate::reference::cobs;
use crate::reference::coders::adaptive::{Node, Tree};
use crate::reference::coders::periodic::Code;
use crate::reference::packets::extend_crc16;
use crate::reference::streams::CHECK_END;
use crate::reference::terms::crc32;
use crate::{SPECIFICATION, accepted};

/// The bytes of the first `hex` listing after `heading`. On each line, two spaces or more set the
/// comment apart.
pub fn listing(page: &str, heading: &str) -> Vec<u8> {
    listed_lines(page, heading).flat_map(|(bytes, _)| bytes).collect()
}

/// The bytes and the comment of each line of that listing.
fn listed_lines<'a>(page: &'a str, heading: &str) -> impl Iterator<Item = (Vec<u8>, &'a str)> {
    let text = page.split_once(heading).unwrap().1.split_once("```hex").unwrap().1;
    text.lines().take_while(|line| *line != "```").map(|line| {
        let (hex, comment) = line.split_once("  ").unwrap_or((line, ""));
        let bytes = hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap());
        (bytes.collect(), comment.trim())
    })
}

#[test]
fn the_listings_decode_as_described() {
    for (heading, content, ends) in [
        ("### A canonical block", b"abracadabra".repeat(6), vec![]),
        ("### Two messages", b"ababab".to_vec(), vec![6, 6]),
        ("### Short checks", b"aababc".to_vec(), vec![3, 6]),
    ] {
        let outcome = accepted(&listing(SPECIFICATION, heading));
        assert_eq!((outcome.content, outcome.message_ends), (content, ends));
    }
}

#[test]
fn the_template_example_takes_the_symbols_shown() {
    const PAGE: &str = include_str!("../../spec/template.md");
    let mut builder = Builder::of_version(2, CHECK_END, 10, 12);
    builder.method(8, 5, &[0x81]);
    let mut content = String::new();
    for row in PAGE.lines().filter(|line| line.starts_with("| `t=")) {
        let cells: Vec<_> = row.split(" | ").collect();
        content += cells[0].trim_matches(['|', ' ', '`']);
        let mut shown = cells[1].split(' ').map(|pair| pair.split_once(':').unwrap());
        let (items, verdict) = builder.items(OPEN_ROOM, |context| {
            let (shown_context, symbol) = shown.next().unwrap();
            assert_eq!(context, shown_context.parse().ok(), "{row}");
            symbol.parse().unwrap()
        });
        assert_eq!((verdict, shown.next()), (Ok(()), None), "{row}");
        let payload = builder.code(&items, true);
        builder.block(&payload, false, true);
    }
    let stream = listing(PAGE, "## Example");
    assert_eq!(stream, builder.finish());
    assert_eq!(accepted(&stream).content, content.as_bytes());
}

#[test]
fn the_columns_example_takes_the_symbols_shown() {
    const PAGE: &str = include_str!("../../spec/columns.md");
    let example = PAGE.split_once("## Example").unwrap().1;
    let blocks = example.lines().filter(|line| line.starts_with("    "));
    let prefaces: [&[u8]; 2] = [&[1, 2, 1, 0x51, 10, 0x10], &[2]];
    let (mut builder, mut content) = (Builder::of_version(2, CHECK_END, 10, 12), Vec::new());
    builder.method(9, 5, &[]);
    for ((block, preface), start) in blocks.zip(prefaces).zip(["| 1 | ", "| 2 | "]) {
        let bytes = block.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap());
        let length = bytes.inspect(|&byte| content.push(byte)).count();
        let cells = example.lines().filter_map(|row| row.strip_prefix(start)?.split(" | ").next());
        let mut shown =
            cells.flat_map(|cell| cell.split(' ')).map(|it| it.split_once(':').unwrap());
        builder.preface(preface).unwrap();
        let (items, verdict) = builder.items(length, |context| {
            let (shown_context, symbol) = shown.next().unwrap();
            assert_eq!(context, shown_context.parse().ok(), "{block}");
            symbol.parse().unwrap()
        });
        assert_eq!((verdict, shown.next()), (Ok(()), None), "{block}");
        let payload = [&[length as u8], preface, &builder.code(&items, false)].concat();
        builder.block(&payload, false, false);
    }
    let stream = listing(PAGE, "## Example");
    assert_eq!(stream, builder.finish());
    assert_eq!(accepted(&stream).content, content);
}

#[test]
fn the_packet_example_takes_the_symbols_and_gets_the_acks_shown() {
    const PAGE: &str = include_str!("../../spec/packet.md");
    let mut shown: Vec<Vec<u8>> = Vec::new();
    for (bytes, comment) in listed_lines(PAGE, "## Example") {
        if comment.starts_with("packet:") || comment.starts_with("ack:") {
            shown.push(bytes);
        } else if let Some(last) = shown.last_mut() {
            last.extend(bytes);
        }
    }
    let packets = cobs::decode(&listing(PAGE, "On a byte stream, the three"));
    let (mut both, mut exchanged) = (Receivers::new(None, 2), Vec::new());
    for (packet, message) in packets.into_iter().flatten().zip(["t=97,", "t=98,", "t=99,"]) {
        assert_eq!(both.receive(&packet), Ok(message.into()));
        exchanged.push(packet);
        exchanged.extend(std::iter::from_fn(|| both.ack()));
    }
    assert_eq!(exchanged, shown);

    for (slot, message) in [(0, "t=98,"), (1, "t=99,")] {
        let row = PAGE.lines().find(|line| line.starts_with(&format!("| `{message}`"))).unwrap();
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let mut symbols = cells[2].split(' ').zip(cells[3].split(' '));
        let (_, verdict) = builder::packets::items(&both.reference, slot, |context| {
            let (context, (shown_symbol, bits)) = (context.unwrap(), symbols.next().unwrap());
            let mut leaves = both.reference.codes(slot)[context].leaves.iter();
            let bits = (bits.len() as u32, u32::from_str_radix(bits, 2).unwrap());
            let symbol = leaves.find(|(code, _)| (code.length, code.value) == bits).unwrap().1;
            assert_eq!(format!("{context}:{}", symbol.unwrap()), shown_symbol);
            symbol.unwrap().into()
        });
        assert_eq!((verdict, symbols.next()), (Ok(()), None), "{row}");
        let fingerprint = both.reference.seed(slot).unwrap();
        assert!(PAGE.contains(&format!("its fingerprint is {fingerprint:08X}")));
    }
}

#[test]
fn the_tree_is_halved_as_shown() {
    let mut tree = Tree::default();
    for &symbol in [b'a'; 4085].iter().chain(b"bbbbbbcccde") {
        let leaf = tree.find(Node::Leaf(symbol)).unwrap_or_else(|| tree.add(symbol));
        tree.count(leaf);
    }
    let cells = tree.places.iter().map(|place| match place.node {
        Node::Nyt => ("NYT".to_owned(), place.weight.to_string()),
        Node::Leaf(symbol) => (char::from(symbol).to_string(), place.weight.to_string()),
        Node::Fork(first) => (format!("{first}, {}", first + 1), place.weight.to_string()),
    });
    let (held, weights): (Vec<_>, Vec<_>) = cells.unzip();
    let rows = format!(
        "| Held after | {} |\n| Weight after | {} |",
        held.join(" | "),
        weights.join(" | ")
    );
    assert!(SPECIFICATION.contains(&rows), "{rows}");
}

#[test]
fn the_periodic_code_is_rebuilt_as_shown() {
    let mut code = Code::default();
    b"aaaaabbc".iter().for_each(|&symbol| code.count(symbol, true, 0));
    code.rebuild_if_due();
    let leaves: Vec<_> = code.leaves.iter().map(|(code, leaf)| (code.value, *leaf)).collect();
    assert_eq!(leaves, [(0, Some(b'a')), (0b10, Some(b'b')), (0b110, Some(b'c')), (0b111, None)]);
}

#[test]
fn the_crc_has_its_known_values() {
    assert_eq!([crc32(b"123456789"), crc32(b"")], [0xCBF4_3926, 0]);
    assert_eq!(extend_crc16(0, b"123456789").to_le_bytes(), [0x6E, 0x90]);
}
