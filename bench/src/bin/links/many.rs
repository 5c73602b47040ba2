//! Many links at once, each echoing its own run of lines.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use huffpipe_bench::files::File;
use huffpipe_bench::heap;
use huffpipe_bench::table::Table;
use tokio::task::JoinSet;

use crate::contenders::{CONTENDERS, Contender, echo};
use crate::{kibibytes, lines, runtime};

const LINKS: usize = 2000;
const HEAVY_LINKS: usize = 50;
const ECHOES: usize = 50;

pub fn measure(files: &[File]) -> io::Result<Table> {
    let lines = files.iter().flat_map(|file| lines(&file.content));
    let messages: Arc<[Vec<u8>]> = lines.map(<[u8]>::to_vec).collect();
    let mut table = Table::new(
        format!(
            "Concurrent loopback links on one thread, {ECHOES} lines echoed and checked on each"
        ),
        &["link", "links", "echoes/s", "KiB per link", "KiB per end"],
    );
    for contender in &CONTENDERS {
        let count = if contender.is_heavy { HEAVY_LINKS } else { LINKS };
        let (seconds, bytes) = runtime()?.block_on(run(contender, count, &messages))?;
        table.row([
            contender.name.to_owned(),
            count.to_string(),
            format!("{:.0}", (count * ECHOES) as f64 / seconds),
            kibibytes(bytes / count),
            kibibytes(bytes / count / 2),
        ]);
    }
    Ok(table)
}

/// The seconds that the echoes took, and the heap that the open links hold afterwards.
async fn run(
    contender: &Contender,
    count: usize,
    messages: &Arc<[Vec<u8>]>,
) -> io::Result<(f64, usize)> {
    let before = heap::live();
    let mut tasks = JoinSet::new();
    for (index, mut link) in contender.connect(count).await?.into_iter().enumerate() {
        let messages = messages.clone();
        tasks.spawn(async move {
            let (first, mut buffers) = (index * messages.len() / count, Default::default());
            for at in first..first + ECHOES {
                echo(&mut link, &messages[at % messages.len()], &mut buffers).await?;
            }
            Ok(link)
        });
    }
    let start = Instant::now();
    let links = tasks.join_all().await.into_iter().collect::<io::Result<Vec<_>>>()?;
    let measured = (start.elapsed().as_secs_f64(), heap::live() - before);
    drop(links);
    Ok(measured)
}
