//! What one end of a link holds after a long run of short messages.

use std::io::{self, Cursor};

use huffpipe::tokio::Duplex;
use huffpipe::{Model, Options};
use huffpipe_bench::files::File;
use huffpipe_bench::heap;
use huffpipe_bench::table::Table;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::{kibibytes, lines, runtime};

pub fn measure(files: &[File]) -> io::Result<Table> {
    let mut table = Table::new(
        "KiB held by an encoder and a decoder with `Options::link()`, after one flush per line",
        &["file", "longest line", "model none", "model auto"],
    );
    let runtime = runtime()?;
    for File { name, content } in files {
        let held = |model| runtime.block_on(held(content, Options::link().model(model)));
        let longest = lines(content).map(<[u8]>::len).max().unwrap_or(0);
        let (none, auto) = (held(Model::None)?, held(Model::Auto)?);
        table.row([name.clone(), longest.to_string(), kibibytes(none), kibibytes(auto)]);
    }
    Ok(table)
}

/// The bytes that a `Duplex` holds, itself included. Its decoder finds all its input waiting, which
/// makes its buffer as large as short messages can.
async fn held(content: &[u8], options: Options) -> io::Result<usize> {
    let mut end = Box::new(Duplex::with_options(Cursor::new(Vec::new()), options));
    for line in lines(content) {
        end.write_all(line).await?;
        end.flush().await?;
    }
    end.get_mut().set_position(0);
    let mut received = vec![0; content.len()];
    end.read_exact(&mut received).await?;
    if received != content {
        return Err(io::Error::other("the messages differ"));
    }
    *end.get_mut() = Cursor::default();
    let with_end = heap::live();
    drop(end);
    Ok(with_end - heap::live())
}
