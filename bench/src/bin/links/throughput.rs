//! The async adapters against the blocking ones, from memory to memory.

use std::io::{self, Read, Write};

use huffpipe::{Coder, Model, Options, compress, read, tokio as tk, write};
use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::{geometric_mean, race};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::runtime::Runtime;

use crate::runtime;

#[derive(Clone, Copy, Debug)]
enum Adapter {
    WriteEncoder,
    ReadEncoder,
    WriteDecoder,
    ReadDecoder,
}

use Adapter::{ReadDecoder, ReadEncoder, WriteDecoder, WriteEncoder};

pub fn measure(files: &[File]) -> io::Result<Table> {
    let mut table = Table::new(
        "Async against blocking adapters: geometric means over the files, and the worst file",
        &["adapter", "options", "blocking MB/s", "async MB/s", "ratio", "worst"],
    );
    let runtime = runtime()?;
    // The fastest setting shows the adapters' own cost most clearly.
    let fastest = Options::default().model(Model::None).coder(Coder::Canonical);
    for (label, options) in [("default", Options::default()), ("none + canonical", fastest)] {
        for adapter in [WriteEncoder, ReadEncoder, WriteDecoder, ReadDecoder] {
            let speeds = files.iter().map(|file| speeds(&runtime, adapter, &options, file));
            let speeds = speeds.collect::<io::Result<Vec<_>>>()?;
            let mean = |side: usize| geometric_mean(speeds.iter().map(|pair| pair[side]));
            let worst = speeds.iter().map(|pair| pair[1] / pair[0]).fold(f64::INFINITY, f64::min);
            table.row([
                format!("{adapter:?}"),
                label.to_owned(),
                format!("{:.0}", mean(0)),
                format!("{:.0}", mean(1)),
                format!("{:.2}", mean(1) / mean(0)),
                format!("{worst:.2}"),
            ]);
        }
    }
    Ok(table)
}

/// Megabytes of content a second, blocking and async.
fn speeds(
    runtime: &Runtime,
    adapter: Adapter,
    options: &Options,
    file: &File,
) -> io::Result<[f64; 2]> {
    let stream = compress(&file.content, options)?;
    let (input, expected) = match adapter {
        WriteEncoder | ReadEncoder => (&file.content, &stream),
        WriteDecoder | ReadDecoder => (&stream, &file.content),
    };
    let run = |side, output: &mut [u8]| match side {
        0 => blocking(adapter, options.clone(), input, output),
        _ => runtime.block_on(asynchronous(adapter, options.clone(), input, output)),
    };
    // The spare byte lets a reader reach its end.
    let mut output = vec![0; expected.len() + 1];
    for side in 0..2 {
        output.fill(0);
        if run(side, &mut output)? != expected.len() || !output.starts_with(expected) {
            return Err(io::Error::other(format!("{adapter:?} gets {} wrong", file.name)));
        }
    }
    let seconds = race(2, |side| _ = run(side, &mut output).expect("it worked before"));
    Ok([0, 1].map(|side| file.content.len() as f64 / seconds[side] / 1e6))
}

/// Passes `input` through an adapter into `output`, and returns the length of the result.
fn blocking(
    adapter: Adapter,
    options: Options,
    input: &[u8],
    output: &mut [u8],
) -> io::Result<usize> {
    fn fill(mut reader: impl Read, output: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        while let count @ 1.. = reader.read(&mut output[len..])? {
            len += count;
        }
        Ok(len)
    }

    match adapter {
        ReadEncoder => fill(read::Encoder::with_options(input, options), output),
        ReadDecoder => fill(read::Decoder::new(input), output),
        WriteEncoder => {
            let mut encoder = write::Encoder::with_options(io::Cursor::new(output), options);
            encoder.write_all(input)?;
            Ok(encoder.finish()?.position() as usize)
        }
        WriteDecoder => {
            let mut decoder = write::Decoder::new(io::Cursor::new(output));
            decoder.write_all(input)?;
            Ok(decoder.finish()?.position() as usize)
        }
    }
}

/// The same, call for call.
async fn asynchronous(
    adapter: Adapter,
    options: Options,
    input: &[u8],
    output: &mut [u8],
) -> io::Result<usize> {
    async fn fill(mut reader: impl AsyncRead + Unpin, output: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        while let count @ 1.. = reader.read(&mut output[len..]).await? {
            len += count;
        }
        Ok(len)
    }

    match adapter {
        ReadEncoder => fill(tk::read::Encoder::with_options(input, options), output).await,
        ReadDecoder => fill(tk::read::Decoder::new(input), output).await,
        WriteEncoder => {
            let mut encoder = tk::write::Encoder::with_options(io::Cursor::new(output), options);
            encoder.write_all(input).await?;
            Ok(encoder.finish().await?.position() as usize)
        }
        WriteDecoder => {
            let mut decoder = tk::write::Decoder::new(io::Cursor::new(output));
            decoder.write_all(input).await?;
            Ok(decoder.finish().await?.position() as usize)
        }
    }
}
