//! The levels: against zstd's, and against each other.

use std::io;

use huffpipe::Options;
use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;

use crate::codec::{Codec, Shape};
use crate::report::Contest;

/// Each level of zstd, and those of huffpipe that are held against it.
const PAIRS: [(i32, &[u8]); 6] =
    [(1, &[1]), (3, &[2]), (6, &[3, 4]), (9, &[5, 6]), (12, &[7, 8]), (19, &[9])];
/// How much larger than the level below a level may be, on any file.
const TOLERANCE: f64 = 1.01;

/// Every pair, or only that with the zstd level `only`.
pub fn against_zstd(files: &[File], only: Option<i32>) -> io::Result<()> {
    let pairs: Vec<_> = PAIRS.iter().filter(|pair| only.is_none_or(|it| it == pair.0)).collect();
    if pairs.is_empty() {
        return Err(io::Error::other(format!("the zstd levels are {:?}", PAIRS.map(|it| it.0))));
    }
    for &(peer, levels) in pairs {
        let mut codecs = vec![(format!("zstd level {peer}"), Codec::Zstd(peer))];
        if peer == 19 {
            // Level 9 has the size of zstd's level 9 to beat, and the speed of its level 19.
            codecs.insert(0, ("zstd level 9".to_owned(), Codec::Zstd(9)));
        }
        let ours = |&level| {
            (format!("huffpipe -{level}"), Codec::Huffpipe(Options::default().level(level)))
        };
        codecs.extend(levels.iter().map(ours));
        let contest = Contest::run(files, Shape::Whole, &codecs)?;
        println!("{}\n{}", contest.by_codec("Levels"), contest.heaps());
    }
    Ok(())
}

/// Each level's size over that of the level below, on its worst file. It fails beyond the tolerance.
pub fn ladder(files: &[File]) -> io::Result<()> {
    let sizes_at = |level| -> io::Result<Vec<f64>> {
        let options = Options::default().level(level);
        files
            .iter()
            .map(|file| Ok(huffpipe::compress(&file.content, &options)?.len() as f64))
            .collect()
    };
    let mut table = Table::new("Size over that of the level below", &["Level", "Worst", "On"]);
    let (mut below, mut holds) = (sizes_at(1)?, true);
    for level in 2..=9 {
        let sizes = sizes_at(level)?;
        let steps = sizes.iter().zip(&below).map(|(size, below)| size / below).zip(files);
        let (worst, file) = steps.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are files");
        table.row([level.to_string(), format!("{worst:.4}"), file.name.clone()]);
        (below, holds) = (sizes, holds && worst <= TOLERANCE);
    }
    println!("{table}");
    if holds {
        Ok(())
    } else {
        Err(io::Error::other("a level is over 1% larger than the one below"))
    }
}
