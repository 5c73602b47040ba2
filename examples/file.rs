//! Compresses a file through `Write`, or decompresses it through `Read` if its name ends in `.hfp`.
//!
//! ```text
//! cargo run --example file -- README.md readme.hfp
//! cargo run --example file -- readme.hfp readme.txt
//! ```

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output] = &paths[..] else {
        eprintln!("usage: file INPUT OUTPUT");
        return ExitCode::from(2);
    };
    match convert(input, output) {
        Ok((read, written)) => {
            println!("{read} bytes became {written}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{} to {}: {error}", input.display(), output.display());
            ExitCode::FAILURE
        }
    }
}

/// Returns the bytes read and written. The adapters buffer, so the files need no `BufReader` or
/// `BufWriter`.
fn convert(input: &Path, output: &Path) -> io::Result<(u64, u64)> {
    let (mut source, mut sink) = (File::open(input)?, File::create_new(output)?);
    if input.extension().is_some_and(|extension| extension == "hfp") {
        let mut decoder = huffpipe::read::Decoder::new(source);
        io::copy(&mut decoder, &mut sink)?;
        Ok((decoder.total_in(), decoder.total_out()))
    } else {
        let mut encoder = huffpipe::write::Encoder::new(sink);
        io::copy(&mut source, &mut encoder)?;
        // Dropping the encoder writes no trailer, so an early return leaves a file that is cut short.
        encoder.try_finish()?;
        Ok((encoder.total_in(), encoder.total_out()))
    }
}
