//! Any bytes as PGM or PPM files. Lossless modes must return them all; lossy modes must refuse them
//! or keep their promise; and how they are divided among writes must change nothing.

#![no_main]

use std::io::Write;

use huffpipe::{Coder, Predictor};
use huffpipe::{Error, Model, Options, fuzzing, parallel};
use huffpipe_fuzz::decoding::fault;
use huffpipe_fuzz::with_choices;

libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |data: &[u8]| {
    // The choices come last, so that a seed is an image file and five bytes.
    let Some((content, settings)) = data.split_last_chunk::<5>() else { return };
    with_choices(settings, |choices| {
        let plain = Options::default();
        let (options, tolerance) = match choices.int_in_range(0..=3)? {
            0 => (plain, 0),
            1 => (plain.model(Model::Image), 0),
            2 => (plain.near(3), 3),
            _ => (plain.lossy(50), u8::MAX),
        };
        let options = options
            .coder(*choices.choose(Coder::ALL)?)
            .predictor(*choices.choose(Predictor::ALL)?)
            .restart(*choices.choose(&[None, Some(1024), Some(1031)])?);

        let whole = huffpipe::compress(content, &options);
        assert!(in_steps(content, &options, choices.int_in_range(1..=256)?) == whole);
        match whole {
            Ok(stream) => {
                let decoded = huffpipe::decompress(&stream).unwrap();
                assert_eq!(decoded.len(), content.len());
                assert!(decoded.iter().zip(content).all(|(a, b)| a.abs_diff(*b) <= tolerance));
                // What a lossy mode gives back is an image of a form that it takes.
                assert!(tolerance == 0 || huffpipe::compress(&decoded, &options).is_ok());
            }
            Err(error) => assert!(tolerance > 0 && matches!(error, Error::NotAnImage { .. })),
        }
        Ok(())
    });
});

/// With restart points this runs on two threads, whose start relies on a scan of the headers.
fn in_steps(content: &[u8], options: &Options, step: usize) -> Result<Vec<u8>, Error> {
    let mut encoder = parallel::Encoder::with_options(Vec::new(), options.clone(), 2);
    let written = content.chunks(step).try_for_each(|piece| encoder.write_all(piece));
    fault(written.and_then(|()| encoder.try_finish())).map_or(Ok(encoder.into_inner()), Err)
}
