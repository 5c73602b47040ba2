//! The `columns` model, as `--format 2` picks it.
//!
//! ```text
//! columns peers PATH...    size and speed beside zstd 3, pco and FLAC, on .npy, .wav and .las files
//! columns others PATH...   size and encoding time of any files, in format 2 against format 1
//! ```
//!
//! A path is a file or a folder. `peers` needs the `flac` command for .wav files.

mod codecs;
mod typed;

use std::io;
use std::process::ExitCode;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Model, Options};
use huffpipe_bench::files::{self, File};
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::{geometric_mean, race};

use codecs::{Codec, Flac, Huffpipe, Pco, Zstd};
use typed::Typed;

fn main() -> ExitCode {
    let args = Vec::from_iter(std::env::args_os().skip(1));
    let (measure, paths): (fn(&[File]) -> _, _) = match &args[..] {
        [mode, paths @ ..] if mode == "peers" && !paths.is_empty() => (peers, paths),
        [mode, paths @ ..] if mode == "others" && !paths.is_empty() => (others, paths),
        _ => {
            eprintln!("usage: columns peers|others PATH...");
            return ExitCode::from(2);
        }
    };
    let files: io::Result<Vec<_>> = paths.iter().map(files::load).collect();
    match files.and_then(|files| measure(&Vec::from_iter(files.into_iter().flatten()))) {
        Ok(tables) => tables.iter().for_each(|table| println!("{table}")),
        Err(error) => {
            eprintln!("columns: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn peers(files: &[File]) -> io::Result<Vec<Table>> {
    let names =
        ["File", "Format 2", "Format 1", "zstd 3", "pco", "pco, best", "FLAC", "FLAC, best"];
    let mut sizes = Table::new("Share of the input", &names);
    let names = ["File", "Format 2", "zstd 3", "Ratio", "pco", "FLAC"];
    let mut speeds = ["Encoding, MB/s", "Decoding, MB/s"].map(|title| Table::new(title, &names));
    for file @ File { name, content } in files {
        let typed = Typed::of(file)?;
        let mut timed: Vec<Box<dyn Codec>> = vec![
            Box::new(Huffpipe::new(content, 2)),
            Box::new(Zstd::new(content)),
            Box::new(Pco::usual(&typed)),
        ];
        timed.extend(Flac::usual(&typed).map(|flac| Box::new(flac) as _));
        let lens: Vec<_> =
            timed.iter_mut().map(|codec| codec.checked_size()).collect::<Result<_, _>>()?;
        let lens = [
            Some(lens[0]),
            Some(Huffpipe::new(content, 1).checked_size()?),
            Some(lens[1]),
            Some(lens[2]),
            Some(Pco::best(&typed).checked_size()?),
            lens.get(3).copied(),
            Flac::best(&typed).map(|mut flac| flac.checked_size()).transpose()?,
        ];
        let share = |len: usize| format!("{:.4}", len as f64 / content.len() as f64);
        let shares = lens.map(|len| len.map_or(String::new(), share));
        sizes.row([name.clone()].into_iter().chain(shares));

        let works: [fn(&mut dyn Codec) -> _; 2] = [|it| it.encode().map(drop), |it| it.decode()];
        for (table, work) in speeds.iter_mut().zip(works) {
            let times = race(timed.len(), |at| work(&mut *timed[at]).expect("it worked before"));
            let speed = |time: &f64| format!("{:.0}", content.len() as f64 / time / 1e6);
            let speed = |at| times.get(at).map_or(String::new(), speed);
            let ratio = format!("{:.2}", times[1] / times[0]);
            table.row([name.clone(), speed(0), speed(1), ratio, speed(2), speed(3)]);
        }
    }
    Ok([sizes].into_iter().chain(speeds).collect())
}

fn others(files: &[File]) -> io::Result<Vec<Table>> {
    let names = ["File", "Size", "Encoding time", "Share coded by columns"];
    let (mut table, mut all) = (Table::new("Format 2 against format 1", &names), Vec::new());
    let cells = |name: &str, [size, time]: [f64; 2], share: String| {
        [name.to_owned(), format!("{size:.4}"), format!("{time:.3}"), share]
    };
    for File { name, content } in files {
        let mut formats = [1, 2].map(|format| Huffpipe::new(content, format));
        let size = formats[1].checked_size()? as f64 / formats[0].checked_size()? as f64;
        let times = race(2, |at| _ = formats[at].encode().expect("it worked before"));
        let share = format!("{:.2}", coded_by_columns(content)? as f64 / content.len() as f64);
        all.push([size, times[1] / times[0]]);
        table.row(cells(name, all[all.len() - 1], share));
    }
    let column = |at: usize| all.iter().map(move |ratios| ratios[at]);
    table.row(cells("mean", [0, 1].map(|at| geometric_mean(column(at))), String::new()));
    table.row(cells("worst", [0, 1].map(|at| column(at).fold(0.0, f64::max)), String::new()));
    Ok(vec![table])
}

fn coded_by_columns(content: &[u8]) -> io::Result<usize> {
    let stream = huffpipe::compress(content, &Options::default().format(2))?;
    let lengths = Frames::new(&stream[..]).map(|frame| match frame?.kind {
        Kind::Block { method: Some((Model::Columns, _)), content_length: Some(len), .. } => {
            Ok(len as usize)
        }
        _ => Ok(0),
    });
    lengths.sum()
}
