//! Random reads of 4 KiB through `read::SeekDecoder`.
//!
//! ```text
//! seek speed FOLDER   each file beside zeekstd, both with 1 MiB between entry points, from memory
//! seek large FOLDER   the files repeated to 5 GiB: what opening and one read take from the file
//! ```
//!
//! `large` needs room for the compressed file in the system's temporary folder.

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::ExitCode;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::read::SeekDecoder;
use huffpipe::{Options, parallel};
use huffpipe_bench::files;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::{geometric_mean, race};
use zeekstd::{BytesWrapper, EncodeOptions, FrameSizePolicy};

const READ: usize = 4 << 10;
const SPACING: u32 = 1 << 20;
const ZSTD_LEVELS: [i32; 2] = [1, 3];
const TIMED_READS: usize = 100;
const LARGE: u64 = 5 << 30;
const LARGE_SPACINGS: [u64; 3] = [8 << 20, 1 << 20, 64 << 10];
const COUNTED_READS: usize = 300;

fn main() -> ExitCode {
    let args = Vec::from_iter(std::env::args_os().skip(1));
    let table = match &args[..] {
        [mode, folder] if mode == "speed" => files::load(folder).and_then(|files| speed(&files)),
        [mode, folder] if mode == "large" => files::load(folder).and_then(|files| large(&files)),
        _ => {
            eprintln!("usage: seek speed|large FOLDER");
            return ExitCode::from(2);
        }
    };
    match table {
        Ok(table) => print!("{table}"),
        Err(error) => {
            eprintln!("seek: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

/// The same pseudo-random starts of reads in content of `len` bytes, on every run.
fn positions(len: u64) -> impl Iterator<Item = u64> {
    let next = |state: &u64| Some(state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1));
    let states = std::iter::successors(Some(1), next).skip(2);
    states.map(move |state| (state >> 16) % (len - READ as u64))
}

fn read_at(reader: &mut (impl Read + Seek), position: u64, buf: &mut [u8]) -> io::Result<()> {
    reader.seek(SeekFrom::Start(position))?;
    reader.read_exact(buf)
}

fn speed(files: &[files::File]) -> io::Result<Table> {
    let columns = ["File", "us per read", "Speed, level 1", "Size", "Speed, level 3", "Size"];
    let mut table = Table::new("Random reads against zeekstd, which has no checksum", &columns);
    let mut all = Vec::new();
    for files::File { name, content } in files.iter().filter(|file| file.content.len() > READ) {
        let stream =
            huffpipe::compress(content, &Options::default().restart(Some(SPACING.into())))?;
        let peers =
            ZSTD_LEVELS.map(|level| zeekstd_file(content, level).expect("memory does not fail"));
        let mut ours = SeekDecoder::new(Cursor::new(&stream));
        let mut theirs = peers.each_ref().map(|file| {
            zeekstd::Decoder::new(BytesWrapper::new(file)).expect("zeekstd reads its own file")
        });
        let starts = Vec::from_iter(positions(content.len() as u64).take(TIMED_READS));
        let times = race(1 + theirs.len(), |contender| {
            let mut buf = [0; READ];
            for &start in &starts {
                match contender {
                    0 => read_at(&mut ours, start, &mut buf),
                    _ => read_at(&mut theirs[contender - 1], start, &mut buf),
                }
                .expect("the file is sound");
                assert!(black_box(buf) == content[start as usize..][..READ]);
            }
        });
        let ratios =
            Vec::from_iter(times[1..].iter().zip(&peers).flat_map(|(time, peer)| {
                [time / times[0], stream.len() as f64 / peer.len() as f64]
            }));
        let cells = [name.clone(), format!("{:.0}", 1e6 * times[0] / TIMED_READS as f64)];
        table.row(cells.into_iter().chain(ratios.iter().map(|ratio| format!("{ratio:.2}"))));
        all.push(ratios);
    }
    let means = (0..2 * ZSTD_LEVELS.len()).map(|at| geometric_mean(all.iter().map(|row| row[at])));
    table.row(["mean".into(), String::new()].into_iter().chain(means.map(|it| format!("{it:.2}"))));
    Ok(table)
}

fn zeekstd_file(content: &[u8], level: i32) -> io::Result<Vec<u8>> {
    let options = EncodeOptions::new()
        .frame_size_policy(FrameSizePolicy::Uncompressed(SPACING))
        .compression_level(level)
        .checksum_flag(false);
    let mut file = Vec::new();
    let mut encoder = options.into_encoder(&mut file).map_err(io::Error::other)?;
    encoder.write_all(content)?;
    encoder.finish().map_err(io::Error::other)?;
    Ok(file)
}

fn large(files: &[files::File]) -> io::Result<Table> {
    let columns = ["Restart", "File", "Index", "Its share", "Most read beyond the segment"];
    let mut table = Table::new("Opening 5 GiB and reading 4 KiB, in bytes", &columns);
    let period = Vec::from_iter(files.iter().flat_map(|file| &file.content).copied());
    let path = std::env::temp_dir().join(format!("huffpipe-seek-{}.hfp", std::process::id()));
    for spacing in LARGE_SPACINGS {
        let file = File::create_new(&path)?;
        let row = write_large(file, &period, spacing).and_then(|()| probe(&path, &period, spacing));
        fs::remove_file(&path)?;
        table.row(row?);
    }
    Ok(table)
}

fn write_large(file: File, period: &[u8], spacing: u64) -> io::Result<()> {
    let options = Options::default().restart(Some(spacing));
    let mut encoder = parallel::Encoder::with_options(file, options, 0);
    for start in (0..LARGE).step_by(period.len()) {
        encoder.write_all(&period[..(LARGE - start).min(period.len() as u64) as usize])?;
    }
    encoder.try_finish()
}

fn probe(path: &Path, period: &[u8], spacing: u64) -> io::Result<[String; 5]> {
    let (mut edges, mut index) = (vec![0], 0);
    for frame in Frames::new(File::open(path)?) {
        let frame = frame?;
        match frame.kind {
            Kind::Restart { .. } => edges.push(frame.offset),
            Kind::Metadata { .. } => index = frame.size,
            Kind::Trailer { .. } => edges.push(frame.offset - index),
            _ => {}
        }
    }
    let mut most = 0;
    // The end of a segment is the worst place.
    for segment in positions(LARGE).take(COUNTED_READS).chain([0, LARGE - 1]).map(|at| at / spacing)
    {
        let (start, mut buf) = ((segment + 1) * spacing - READ as u64, [0; READ]);
        let mut decoder = SeekDecoder::new(Counted { file: File::open(path)?, count: 0 });
        read_at(&mut decoder, start, &mut buf)?;
        let expected = (start..).map(|at| period[(at % period.len() as u64) as usize]);
        assert!(buf.into_iter().eq(expected.take(READ)));
        let own = edges[segment as usize + 1] - edges[segment as usize];
        most = most.max(decoder.get_ref().count.saturating_sub(own));
    }
    let size = fs::metadata(path)?.len();
    let share = format!("{:.4}%", 100.0 * index as f64 / size as f64);
    Ok([spacing.to_string(), size.to_string(), index.to_string(), share, most.to_string()])
}

struct Counted {
    file: File,
    count: u64,
}

impl Read for Counted {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.file.read(buf).inspect(|&count| self.count += count as u64)
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
