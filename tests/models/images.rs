//! Lossless images, and the PNM files that hold them.

use huffpipe::{Model, Options, Predictor, decompress};

use crate::common::{log, noise, pixels, pnm, signal};
use crate::{in_pieces, largest_error, lossless, models_of, with_model};

/// Headers of a 64 x 48 colour image.
const HEADERS: [&str; 9] = [
    "P6\n64 48\n255\n",
    "P6 64 48 255 ",
    "P6\r\n64 48\r\n255\r\n",
    "P6 64 48 255\r\n",
    "P6\r64 48\r255\r",
    "P6\n# made in 1999 by P5 1 1 255\n#\n64\t\t048\n\n255\n",
    "P6#a\r\n64#b\r\n48 #c 7\r\n255#d\r\n",
    "P6\x0b64\x0c48\n255\t",
    "\nP6\n64 48\n255\n",
];

#[test]
fn every_spelling_of_a_header_is_kept_and_leads_to_the_same_pixels() {
    // The first sample looks like a line feed.
    let mut samples = pixels(1, 64, 48, 3);
    samples[0] = b'\n';
    let options = Options::default().lossy(50);
    let expected =
        decompress(&huffpipe::compress(&samples, &options.clone().width(64).channels(3)).unwrap());
    for header in HEADERS.map(str::as_bytes) {
        let file = [header, &samples].concat();
        assert_eq!(models_of(&lossless(&file, &Options::default()))[1..], [Some(Model::Image)]);
        let byte_by_byte = header.chunks(1).chain([&samples[..]]);
        let decoded = decompress(&in_pieces(byte_by_byte, usize::MAX, &options)).unwrap();
        assert!(
            decoded == [header, expected.as_ref().unwrap()].concat(),
            "{}",
            header.escape_ascii()
        );
    }
}

#[test]
fn frames_of_different_shapes_follow_each_other() {
    let frames = [pnm(1, 90, 60, 3), pnm(2, 33, 170, 1), b"\r\n".to_vec(), pnm(3, 120, 50, 3)];
    let models = models_of(&lossless(&frames.concat(), &Options::default()));
    assert_eq!(models.len(), 6);
    assert!(models.iter().skip(1).step_by(2).all(|&model| model == Some(Model::Image)));
}

#[test]
fn a_short_last_row_and_trailing_bytes_are_kept() {
    let file = pnm(1, 100, 60, 3);
    lossless(&file[..file.len() - 101], &Options::default());
    let trailed = [file, log(1, 9000)].concat();
    for options in [Options::default(), with_model(Model::Image)] {
        assert_eq!(
            models_of(&lossless(&trailed, &options))[1..],
            [Some(Model::Image), Some(Model::Match)]
        );
    }
}

#[test]
fn other_pnm_files_fall_to_another_model() {
    let deep = [b"P5 100 100 65535\n".to_vec(), signal(1, 20_000)].concat();
    let ascii = format!("P2 100 100 255\n{}", "17 200 ".repeat(5000)).into_bytes();
    for options in [Options::default(), with_model(Model::Image)] {
        assert_eq!(models_of(&lossless(&deep, &options)), [Some(Model::Samples)]);
        assert_eq!(models_of(&lossless(&ascii, &options)), [Some(Model::Match)]);
    }
}

#[test]
fn each_predictor_is_the_best_for_its_own_pattern() {
    let (line, side) = (noise(1, 400), 200);
    let patterns: [(_, &dyn Fn(usize, usize) -> u8); 4] = [
        (Predictor::Left, &|_, y| line[y]),
        (Predictor::Above, &|x, _| line[x]),
        (Predictor::AboveLeft, &|x, y| line[side + x - y]),
        (Predictor::Plane, &|x, y| line[x] / 2 + line[side + y] / 2),
    ];
    for (own, pattern) in patterns {
        let content: Vec<_> = (0..side * side).map(|at| pattern(at % side, at / side)).collect();
        let size =
            |it| lossless(&content, &Options::default().width(side as u32).predictor(it)).len();
        let wrong =
            if own == Predictor::AboveLeft { Predictor::Plane } else { Predictor::AboveLeft };
        assert!(size(own) < content.len() / 6 && size(wrong) > content.len() / 2, "{own}");
    }
}

#[test]
fn flat_areas_take_far_less_than_a_bit_for_each_sample() {
    let mut content = vec![200; 600 * 600];
    content.iter_mut().step_by(5003).for_each(|sample| *sample = 0);
    for channels in [1, 3] {
        let stream = lossless(&content, &Options::default().width(200).channels(channels));
        assert!(stream.len() < content.len() / 200, "{}", stream.len());
    }
}

#[test]
fn flushes_and_restart_points_within_rows_cost_little() {
    let (file, options) = (pnm(1, 300, 300, 3), Options::default());
    let stream =
        in_pieces(file.chunks(20_011), usize::MAX, &options.clone().restart(Some(100_003)));
    assert!(decompress(&stream).unwrap() == file);
    assert!(stream.len() < lossless(&file, &options).len() * 11 / 10);
}

#[test]
fn extreme_widths_work_in_every_mode() {
    let content = pixels(1, 400, 400, 3);
    for (width, channels) in
        [(1, 1), (1, 3), (2, 3), (50_000, 3), (0x00FF_FFFF, 1), (0x00FF_FFFF, 3)]
    {
        let options = Options::default().width(width).channels(channels);
        lossless(&content, &options);
        for (options, bound) in [(options.clone().near(2), 2), (options.lossy(100), 6)] {
            let stream = in_pieces(content.chunks(200_002), usize::MAX, &options);
            assert!(largest_error(&decompress(&stream).unwrap(), &content) <= bound);
        }
    }
}

#[test]
fn absurd_headers_are_only_content() {
    let headers =
        ["P5 99999999999999999999 1 255\n", "P6 16777215 4294967295 255\n", "P5 0 0 255\n"];
    for header in headers {
        lossless(&[header.as_bytes(), &log(1, 9000)].concat(), &Options::default());
    }
}
