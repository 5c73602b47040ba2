//! `near` and `dct`.

use std::io::Write;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Coder, Error, Model, Options, compress, decompress, parallel, write};

use crate::common::{Rng, log, pnm};
use crate::{in_pieces, largest_error, lossless, models_of, with_model};

fn both_modes() -> [Options; 2] {
    [Options::default().near(3), Options::default().lossy(50)]
}

/// The size of the stream, and what it decodes to.
fn through(content: &[u8], options: &Options) -> (usize, Vec<u8>) {
    let stream = compress(content, options).unwrap();
    (stream.len(), decompress(&stream).unwrap())
}

fn mean_square_error(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>() / a.len() as f64
}

#[test]
fn a_wider_tolerance_is_used_and_gives_a_smaller_stream() {
    let file = pnm(1, 200, 150, 3);
    let sizes = [0, 1, 2, 5].map(|near| {
        let (size, decoded) = through(&file, &Options::default().near(near));
        assert_eq!(largest_error(&decoded, &file), near);
        size
    });
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");
}

#[test]
fn a_higher_quality_gives_a_larger_stream_and_a_closer_image() {
    for channels in [1, 3] {
        let file = pnm(1, 120, 90, channels);
        let results = [1, 20, 50, 90, 100].map(|quality| {
            let (size, decoded) = through(&file, &Options::default().lossy(quality));
            (size, mean_square_error(&decoded, &file))
        });
        assert!(results.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1), "{results:?}");
        assert!(results[2].1 < 20.0 && results[4].1 < 0.6, "{results:?}");
    }
}

#[test]
fn dct_takes_every_small_size() {
    for (width, height) in (1..=17).flat_map(|width| [1, 7, 8, 9, 30].map(|it| (width, it))) {
        for channels in [1, 3] {
            let file = pnm(1, width, height, channels);
            let header_len = file.len() - width * height * channels;
            let (_, decoded) = through(&file, &Options::default().lossy(98));
            assert_eq!(decoded[..header_len], file[..header_len]);
            assert!(largest_error(&decoded, &file) <= 10, "{width} x {height} x {channels}");
        }
    }
}

#[test]
fn a_large_image_is_cut_between_rows_of_tiles() {
    let (file, options) = (pnm(1, 701, 700, 3), with_model(Model::Dct));
    let stream = compress(&file, &options).unwrap();
    assert_eq!(models_of(&stream)[1..], [Some(Model::Dct); 2]);
    let lengths = Frames::new(&stream[..]).filter_map(|frame| match frame.unwrap().kind {
        Kind::Block { content_length, method: Some((Model::Dct, _)), .. } => content_length,
        _ => None,
    });
    assert_eq!(lengths.map(|len| len / (701 * 3) % 8).collect::<Vec<_>>(), [0, 700 % 8]);
}

#[test]
fn all_but_pixels_comes_back_exactly() {
    let (first, second, tail) = (pnm(1, 50, 40, 3), pnm(2, 70, 30, 1), log(1, 500));
    let file = [&first[..], &second, &tail].concat();
    for options in both_modes() {
        let (_, decoded) = through(&file, &options);
        assert!(decoded != file && decoded.ends_with(&tail));
        assert!(decoded.starts_with(b"P6\n50 40\n255\n"));
        assert!(decoded[first.len()..].starts_with(b"P5\n70 30\n255\n"));
        let cut = &first[..first.len() - 77];
        assert!(mean_square_error(&through(cut, &options).1, cut) < 50.0);
    }
}

#[test]
fn no_sample_passes_the_maximum_of_its_file() {
    let header = b"P5 64 64 100\n";
    let mut rng = Rng(1);
    let edges = (0..64 * 64).map(|at| (if at % 64 < 29 { 100 } else { 20 } - rng.below(20)) as u8);
    let file: Vec<_> = header.iter().copied().chain(edges).collect();
    for options in both_modes() {
        let (_, decoded) = through(&file, &options);
        assert!(decoded != file);
        assert_eq!(decoded[header.len()..].iter().max(), Some(&100));
    }
}

#[test]
fn the_bound_holds_even_for_samples_above_the_stated_maximum() {
    let file = [&b"P5 64 64 15\n"[..], &[200; 64 * 64]].concat();
    assert!(largest_error(&through(&file, &Options::default().near(2)).1, &file) <= 2);
}

#[test]
fn only_lossy_modes_mark_the_stream() {
    let file = pnm(1, 40, 40, 1);
    let is_marked = |stream: Vec<u8>| {
        let header = Frames::new(&stream[..]).next().unwrap().unwrap();
        matches!(header.kind, Kind::Header { lossy: true, .. })
    };
    assert!(both_modes().iter().all(|options| is_marked(compress(&file, options).unwrap())));
    assert!(!is_marked(lossless(&file, &Options::default())));
}

#[test]
fn input_that_is_no_image_is_named() {
    let cases: [(&[u8], &str); 12] = [
        (b"\x89PNG\r\n\x1a\n....", "PNG"),
        (b"\xFF\xD8\xFF\xE0\0\x10JFIF", "JPEG"),
        (b"GIF89a", "GIF"),
        (b"RIFF1234WEBPVP8 ", "WebP"),
        (b"P5 2 2 65535\n12345678", "16-bit"),
        (b"P3 1 1 255\n1 2 3\n", "ASCII"),
        (b"P4 8 1\n\xAA", "1-bit"),
        (b"P5 2 two 255\n1234", "malformed"),
        (b"P5 16777216 1 255\n", "wider"),
        (b"P6 640 4", "ends within its header"),
        (b"P", "unknown"),
        (b"Plain text", "unknown"),
    ];
    for ((input, name), options) in cases.into_iter().zip(both_modes().iter().cycle()) {
        let error = compress(input, options).unwrap_err();
        assert!(matches!(error, Error::NotAnImage { offset: 0, .. }));
        assert!(error.to_string().contains(name), "{error}");
    }
}

/// The result of writing `pieces` with a flush after each.
fn outcome<W: Write>(
    mut encoder: W,
    pieces: &[&[u8]],
    finish: fn(W) -> std::io::Result<Vec<u8>>,
) -> Result<Vec<u8>, Error> {
    let written =
        pieces.iter().try_for_each(|it| encoder.write_all(it).and_then(|()| encoder.flush()));
    let stream = written.and_then(|()| finish(encoder));
    stream.map(|it| decompress(&it).unwrap()).map_err(|it| Error::from_io(&it).unwrap().clone())
}

#[test]
fn a_pause_never_decides_whether_input_is_an_image() {
    // This one ends exactly with a segment, so nothing is pending at its end either.
    let long_comment = [&b"P5\n#"[..], &[b'x'; 1020]].concat();
    let refused: [&[u8]; 8] = [
        b"P5\n10",
        b"P",
        b"P6",
        b"\n ",
        b"P5 1 1 255",
        b"P5 1 1 255#",
        b"P5 0 1 9\n",
        &long_comment,
    ];
    let accepted: [&[u8]; 4] = [b"", b"P5 2 1 255\n", b"P5 1 1 255\r\na", b"P5 1 1 255\naP5 1"];
    for input in refused.into_iter().chain(accepted) {
        for options in both_modes().map(|options| options.restart(Some(1024))) {
            let expected = compress(input, &options).map(|it| decompress(&it).unwrap());
            assert_eq!(expected.is_err(), refused.contains(&input), "{}", input.escape_ascii());
            for at in (0..input.len().min(20)).chain([input.len()]) {
                let pieces = [&input[..at], &input[at..]];
                let plain = write::Encoder::with_options(Vec::new(), options.clone());
                assert_eq!(outcome(plain, &pieces, write::Encoder::finish), expected);
                let threaded = parallel::Encoder::with_options(Vec::new(), options.clone(), 2);
                assert_eq!(outcome(threaded, &pieces, parallel::Encoder::finish), expected);
            }
        }
    }
}

const SIDE: usize = 160;

/// A square of samples from 0 to `max`: waves of several lengths, and some grain.
fn photograph(channels: usize, max: u8) -> Vec<u8> {
    let mut rng = Rng(1);
    let samples = (0..SIDE * SIDE * channels).map(|at| {
        let [x, y] = [at / channels % SIDE, at / channels / SIDE].map(|it| it as f64);
        let waves = (x / 9.0 + (at % channels) as f64).sin() + ((x + 2.0 * y) / 4.0).sin() / 2.0;
        let value = 128.0 + 60.0 * waves * (y / 23.0).cos() + rng.below(25) as f64 - 12.0;
        (value * f64::from(max) / 255.0).round() as u8
    });
    samples.collect()
}

fn square_file(samples: &[u8], max: u8) -> Vec<u8> {
    let kind = if samples.len() == SIDE * SIDE { 5 } else { 6 };
    [format!("P{kind} {SIDE} {SIDE} {max}\n").as_bytes(), samples].concat()
}

#[test]
fn a_quality_means_the_same_at_every_maximum() {
    for (channels, quality) in [(1, 10), (1, 50), (1, 90), (3, 10), (3, 50), (3, 100)] {
        let options = Options::default().lossy(quality);
        // The error as a share of the range.
        let error_at = |samples: &[u8], max: u8| {
            let (_, decoded) = through(&square_file(samples, max), &options);
            let decoded = &decoded[decoded.len() - samples.len()..];
            assert!(decoded.iter().all(|&sample| sample <= max));
            mean_square_error(decoded, samples) / f64::from(max).powi(2)
        };
        for max in [1, 3, 15, 31, 100, 254] {
            let samples = photograph(channels, max);
            let stretch = |&it: &u8| (f64::from(it) * 255.0 / f64::from(max)).round() as u8;
            let at_255 = error_at(&samples.iter().map(stretch).collect::<Vec<_>>(), 255);
            let error = error_at(&samples, max);
            let case = format!("{channels} channels, quality {quality}, maximum {max}");
            assert!(error <= at_255 * 1.2, "{case}: {error} against {at_255}");
            // Where the format's steps are fine enough, the loss that is allowed is used.
            assert!(max < 31 || quality > 50 || error >= at_255 / 2.0, "{case}: {error}");
        }
    }
}

/// Regions of a few flat colours, with slanting borders.
fn map(channels: usize) -> Vec<u8> {
    let samples = (0..SIDE * SIDE * channels).map(|at| {
        let (x, y) = (at / channels % SIDE, at / channels / SIDE);
        (((3 * x + y) / 70 * 5 + (x + 4 * y) / 110 * 3 + at % channels) % 7 * 40) as u8
    });
    samples.collect()
}

#[test]
fn a_block_is_kept_exactly_where_that_is_smaller() {
    let texture = photograph(1, 255)[..8 * SIDE].repeat(SIDE / 8);
    for samples in [map(1), map(3), texture] {
        let file = square_file(&samples, 255);
        for options in [Options::default().lossy(50), Options::default().near(1)] {
            let (size, _) = through(&file, &options);
            let exact = lossless(&file, &Options::default()).len();
            assert!(size <= exact, "{size} bytes against {exact} with {options:?}");
        }
        lossless(&file, &Options::default().lossy(50));
    }
}

/// A model that lost must leave no trace in the coder, whichever wins the next block.
#[test]
fn exact_and_lossy_blocks_alternate_with_every_coder() {
    let texture = photograph(1, 255)[..8 * SIDE].repeat(SIDE / 8);
    let pictures = [photograph(1, 255), map(1), texture, photograph(3, 255), map(3)];
    let files = pictures.map(|samples| square_file(&samples, 255)).concat().repeat(2);
    for coder in [Coder::Canonical, Coder::Adaptive, Coder::Arithmetic, Coder::LocalPath] {
        for options in both_modes().map(|options| options.coder(coder)) {
            for piece in [files.len(), 5000] {
                let stream = in_pieces(files.chunks(piece), usize::MAX, &options);
                let error = mean_square_error(&decompress(&stream).unwrap(), &files);
                assert!(error > 0.0 && error < 60.0, "{options:?}: {error}");
            }
        }
    }
}
