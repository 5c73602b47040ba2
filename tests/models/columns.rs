//! The `columns` model finds rows and their fields, and takes any bytes.

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Coder, Error, Model, Options, compress, decompress};
use proptest::prelude::*;

use crate::common::{CODERS, Rng, log, noise, seeded, signal};
use crate::{in_pieces, lossless, models_of, with_model};

const BLOCK: usize = 128 << 10;

fn format_2() -> Options {
    Options::default().format(2)
}

/// The layout of each `columns` block, as the command lists it.
fn layouts_of(stream: &[u8]) -> Vec<String> {
    let (mut frames, mut layouts) = (Frames::new(stream), Vec::new());
    while let Some(frame) = frames.next() {
        frame.unwrap();
        layouts.extend(frames.layout().map(|layout| layout.to_string()));
    }
    layouts
}

/// Rows of numbers of these `sizes`, each drifting by one of 16 steps: four bits of news in a field.
fn drifting(sizes: &[usize], is_big_endian: bool, rows: usize) -> Vec<u8> {
    let (mut rng, mut content) = (Rng(1), Vec::new());
    let mut levels: Vec<_> = sizes.iter().map(|_| rng.word()).collect();
    for _ in 0..rows {
        for (level, &size) in levels.iter_mut().zip(sizes) {
            *level = level.wrapping_add(rng.below(16) as u64 * 7).wrapping_sub(51);
            content.extend(match is_big_endian {
                true => level.to_be_bytes()[8 - size..].to_vec(),
                false => level.to_le_bytes()[..size].to_vec(),
            });
        }
    }
    content
}

/// Times in nanoseconds, one to four seconds apart: two bits of news in eight bytes.
fn times(count: usize) -> Vec<u8> {
    let (mut rng, mut now) = (Rng(2), 1_700_000_000_123_456_789u64);
    let times = (0..count).flat_map(|_| {
        now += (1 + rng.below(4) as u64) * 1_000_000_000;
        now.to_le_bytes()
    });
    times.collect()
}

/// The byte orders of drifting rows, and how many bytes of noise stand before the first.
const ORDERS_AND_LEADS: [(bool, usize); 4] = [(false, 0), (false, 5), (true, 0), (true, 44)];
const NUMBERS: usize = 50_000;

/// What `auto` makes of about [`NUMBERS`] drifting numbers in rows, between bytes that belong to none.
fn stream_of_rows(sizes: &[usize], (is_big_endian, lead): (bool, usize)) -> Vec<u8> {
    let rows = drifting(sizes, is_big_endian, NUMBERS / sizes.len());
    lossless(&[noise(1, lead), rows, vec![9]].concat(), &format_2())
}

/// The high bytes of wider fields never change, so several layouts would be right for those.
#[test]
fn auto_finds_the_row_its_alignment_and_its_fields() {
    for (size, fields) in [(3, 1), (3, 2), (2, 31), (3, 85)] {
        for (is_big_endian, lead) in ORDERS_AND_LEADS {
            let layouts = layouts_of(&stream_of_rows(&vec![size; fields], (is_big_endian, lead)));
            let (row, start) = (size * fields, lead % size);
            let order = if is_big_endian { "be" } else { "le" };
            let times = if fields > 1 { format!("*{fields}") } else { String::new() };
            assert_eq!(layouts[0], format!("rows of {row} from {start}: {size}{order}:d1{times}"));
        }
    }
}

#[test]
fn a_field_costs_its_four_bits_of_news_and_its_share_of_the_tables() {
    let rows: [(&[usize], f64); 9] = [
        (&[3], 4.04),
        (&[8], 4.05),
        (&[3, 3], 4.04),
        (&[4, 2, 1], 4.06),
        (&[8, 4, 4, 3, 2, 1, 1], 4.09),
        (&[2; 31], 4.16),
        (&[8, 3, 2, 4, 4, 2].repeat(5), 4.21),
        (&[3; 85], 4.35),
        (&[4; 64], 4.37),
    ];
    for (sizes, most_bits) in rows {
        for order_and_lead in ORDERS_AND_LEADS {
            let stream = stream_of_rows(sizes, order_and_lead);
            let (bits, layouts) = (stream.len() as f64 * 8.0 / NUMBERS as f64, layouts_of(&stream));
            assert!(bits < most_bits, "{sizes:?}, {order_and_lead:?}: {bits} {layouts:?}");
            let row = format!("rows of {} ", sizes.iter().sum::<usize>());
            assert!(layouts.iter().all(|it| it.starts_with(&row)), "{sizes:?}: {layouts:?}");
        }
    }
}

#[test]
fn each_order_of_differences_is_taken_where_it_pays() {
    for (order, name) in ["le", "le:d1", "le:d2", "le:d3"].into_iter().enumerate() {
        let (mut rng, mut sums) = (Rng(1), [0i32; 3]);
        let numbers = (0..20_000).flat_map(|_| {
            let news = rng.below(2000) as i32 - 1000;
            let sum = |number: i32, sum: &mut i32| {
                *sum = sum.wrapping_add(number);
                *sum
            };
            sums[..order].iter_mut().fold(news, sum).to_le_bytes()
        });
        // A counter shows the rows, also where the numbers alone look like noise.
        let numbers = numbers.collect::<Vec<_>>();
        let rows = numbers.chunks(4).zip((0..=255u8).cycle());
        let content: Vec<_> =
            rows.flat_map(|(number, count)| [number, &[count / 64]].concat()).collect();
        let layouts = layouts_of(&lossless(&content, &with_model(Model::Columns)));
        // A highest byte that never changes may go with the counter.
        let is_wanted = |field: &str| field.strip_prefix(['3', '4']) == Some(name);
        assert!(layouts[0].split(' ').any(is_wanted), "{name}: {layouts:?}");
    }
}

#[test]
fn a_factor_outlasts_headers_and_stray_values() {
    let mut content = [log(1, 128), times(60_000)].concat();
    for at in (20_000..content.len()).step_by(40_000) {
        content[at..at + 8].copy_from_slice(&i64::MIN.to_le_bytes());
    }
    let stream = lossless(&content, &format_2());
    assert_eq!(layouts_of(&stream), ["rows of 8 from 0: 8le:d1/1000000000"; 4]);
    assert!(stream.len() < 60_000 / 4 + 1000, "{}", stream.len());
}

#[test]
fn noise_in_low_bytes_stays_in_its_field_and_takes_no_code() {
    let (mut rng, mut level) = (Rng(1), 1u64 << 62);
    let numbers = (0..3 * BLOCK / 8).flat_map(|_| {
        level = level.wrapping_add(rng.word() % (1 << 44)).wrapping_sub(1 << 43);
        level.to_le_bytes()
    });
    let stream = lossless(&numbers.collect::<Vec<_>>(), &format_2());
    assert_eq!(layouts_of(&stream), ["rows of 8 from 0: 8le:d1"; 3]);
    // Each number has 44 bits of news. The rest is framing, the layout and one plane's table.
    let news = 3 * BLOCK * 44 / 64;
    assert!((news..news + 180).contains(&stream.len()), "{} for {news}", stream.len());
    let methods = Frames::new(&stream[..]).filter_map(|frame| match frame.unwrap().kind {
        Kind::Block { method, .. } => method,
        _ => None,
    });
    assert_eq!(methods.collect::<Vec<_>>(), [(Model::Columns, Coder::LocalPath); 3]);
}

#[test]
fn the_layout_follows_the_content() {
    let parts = [
        times(3 * BLOCK / 8),
        drifting(&[3, 3], true, BLOCK / 2),
        log(1, 2 * BLOCK),
        times(BLOCK / 4),
    ];
    let apart: usize = parts.iter().map(|part| lossless(part, &format_2()).len()).sum();
    let stream = lossless(&parts.concat(), &format_2());
    assert!(
        stream.len() < apart + apart / 20,
        "{} {apart} {:?}",
        stream.len(),
        layouts_of(&stream)
    );
}

#[test]
fn a_layout_from_a_block_of_mixed_content_gives_way() {
    let parts = [drifting(&[2, 2], false, BLOCK * 7 / 16), times(BLOCK / 2)];
    let layouts = layouts_of(&lossless(&parts.concat(), &format_2()));
    assert!(layouts[0].starts_with("rows of 4 "), "{layouts:?}");
    assert_eq!(layouts[3..], ["rows of 8 from 0: 8le:d1/1000000000"; 3]);
}

#[test]
fn only_format_2_has_it_and_text_stays_with_match() {
    let content = times(20_000);
    assert_eq!(models_of(&lossless(&content, &format_2())), [Some(Model::Columns); 2]);
    assert!(layouts_of(&lossless(&content, &Options::default())).is_empty());
    assert_eq!(models_of(&lossless(&log(1, BLOCK), &format_2())), [Some(Model::Match)]);
    let refused = compress(&content, &with_model(Model::Columns).format(1));
    assert!(matches!(refused, Err(Error::InvalidOption { name: "format", .. })));
}

#[test]
fn flushes_within_fields_keep_the_layout() {
    let content = drifting(&[8, 4, 3, 2], false, 12_000);
    for (piece, options) in
        [(333, with_model(Model::Columns)), (8191, format_2()), (1 << 20, Options::messages())]
    {
        let stream = in_pieces(content.chunks(piece), usize::MAX, &options);
        assert!(decompress(&stream).unwrap() == content);
        assert!(stream.len() < content.len() / 5, "{piece}: {}", stream.len());
        // The first short blocks hold too few rows to judge by.
        let (layouts, blocks) = (layouts_of(&stream), models_of(&stream).len());
        let kept = layouts.iter().rev().take_while(|it| it.starts_with("rows of 17 ")).count();
        assert!(kept >= blocks - blocks / 20, "{piece}: {kept} of {blocks}");
    }
}

#[test]
fn a_layout_that_went_with_a_refused_block_is_stated_again() {
    let rows = drifting(&[4, 3], false, 6000);
    let pieces = [&noise(1, 9000)[..], &rows[..30], &rows[30..], &noise(2, BLOCK), &rows];
    for coder in CODERS {
        let stream = in_pieces(pieces, usize::MAX, &with_model(Model::Columns).coder(coder));
        assert!(decompress(&stream).unwrap() == pieces.concat(), "{coder}");
        let models = models_of(&stream);
        assert_eq!((models[0], models.last()), (None, Some(&Some(Model::Columns))), "{coder}");
    }
}

#[test]
fn rivals_in_one_contest_leave_no_trace() {
    let parts = (0..6).flat_map(|seed| [signal(seed, 9000), times(4000), log(seed, 9000)]);
    let parts: Vec<_> = parts.collect();
    for coder in CODERS {
        let options = format_2().coder(coder).level(3).window(1 << 13);
        let stream = in_pieces(parts.iter().map(Vec::as_slice), usize::MAX, &options);
        assert!(decompress(&stream).unwrap() == parts.concat(), "{coder}");
        assert!(!layouts_of(&stream).is_empty(), "{coder}");
    }
}

#[test]
fn every_short_length_round_trips() {
    let content = times(100);
    (0..content.len()).for_each(|len| drop(lossless(&content[..len], &with_model(Model::Columns))));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn extreme_values_round_trip_wherever_they_are_flushed(
        seed: u64,
        (count, rarity) in (1..6000usize, prop_oneof![1..4usize, 1..500usize]),
        piece in prop_oneof![1..20usize, 1..70_000usize],
        coder in prop::sample::select(&CODERS),
    ) {
        let extremes = [0, u64::MAX, 1 << 63, u64::MAX / 2, f64::NAN.to_bits(), f64::NEG_INFINITY.to_bits()];
        let (mut rng, mut content) = (Rng(seed), times(count));
        for number in content.chunks_mut(8) {
            if rng.below(rarity) == 0 {
                number.copy_from_slice(&extremes[rng.below(extremes.len())].to_le_bytes());
            }
        }
        let content = &content[..content.len() - rng.below(8)];
        let options = with_model(Model::Columns).coder(coder).window(1 << (10 + rng.below(8)));
        let stream = in_pieces(content.chunks(piece), usize::MAX, &options);
        prop_assert!(decompress(&stream).unwrap() == content);
    }
}
