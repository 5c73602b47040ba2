//! The models and coders that are not for general data: their sizes beside PNG, libjpeg and Unix
//! `compress`, and the speed of `image` beside the `png` crate.
//!
//! The argument is a folder with `images/` (grey `*.raw` files 512 pixels wide, and binary `*.pgm` or
//! `*.ppm` files), and optionally `samples/` and text files in `bulk/` and `small/`.

use std::hint::black_box;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use huffpipe::{Coder, Model, Options};
use huffpipe_bench::files::{self, File};
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::{geometric_mean, race};

const RAW_WIDTH: u32 = 512;
const QUALITY: u8 = 50;
const ENTROPY_FILES: [&str; 2] = ["bulk/dickens", "small/pi.txt"];
const LZW_FILES: [&str; 2] = ["small/lcet10.txt", "bulk/world192.txt"];

struct Image {
    file: File,
    /// 0 for a raw file.
    header_len: usize,
    width: u32,
    channels: u32,
}

fn main() -> ExitCode {
    let Some(folder) = std::env::args_os().nth(1) else {
        eprintln!("usage: images FOLDER");
        return ExitCode::from(2);
    };
    run(Path::new(&folder)).map_or_else(
        |error| {
            eprintln!("images: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(folder: &Path) -> io::Result<()> {
    let images = files::load(folder.join("images"))?.into_iter().filter_map(Image::new);
    let (raw, pnm): (Vec<_>, Vec<_>) = images.partition(|image| image.header_len == 0);
    for (kind, images) in [("Raw", raw), ("PNM", pnm)].iter().filter(|set| !set.1.is_empty()) {
        println!("{}\n{}\n{}", lossless(kind, images), speed(kind, images), lossy(kind, images));
    }
    let load = |paths: &[&str]| -> Vec<File> {
        paths.iter().filter_map(|path| files::load(folder.join(path)).ok()).flatten().collect()
    };
    println!("{}", samples(&load(&["samples"])));
    println!("{}", arithmetic(&load(&ENTROPY_FILES)));
    println!("{}", lzw(&load(&LZW_FILES)));
    Ok(())
}

impl Image {
    /// Takes PNM headers without comments only.
    fn new(file: File) -> Option<Self> {
        if file.name.ends_with(".raw") {
            return Some(Self { file, header_len: 0, width: RAW_WIDTH, channels: 1 });
        }
        let mut fields = file.content.split(u8::is_ascii_whitespace);
        let channels = match fields.next()? {
            b"P5" => 1,
            b"P6" => 3,
            _ => return None,
        };
        let mut number = || str::from_utf8(fields.next()?).ok()?.parse::<u32>().ok();
        let (width, height) = (number()?, number()?);
        let header_len = file.content.len().checked_sub((width * height * channels) as usize)?;
        Some(Self { file, header_len, width, channels })
    }

    fn samples(&self) -> &[u8] {
        &self.file.content[self.header_len..]
    }

    fn height(&self) -> u32 {
        self.samples().len() as u32 / (self.width * self.channels)
    }

    /// What a user must say about this file.
    fn options(&self) -> Options {
        if self.header_len == 0 { Options::default().width(self.width) } else { Options::default() }
    }

    fn to_png(&self, out: &mut Vec<u8>) {
        out.clear();
        let mut encoder = png::Encoder::new(out, self.width, self.height());
        let is_grey = self.channels == 1;
        encoder.set_color(if is_grey { png::ColorType::Grayscale } else { png::ColorType::Rgb });
        encoder.set_compression(png::Compression::High);
        encoder.write_header().unwrap().write_image_data(self.samples()).unwrap();
    }

    fn to_pnm(&self) -> Vec<u8> {
        let magic = if self.channels == 1 { "P5" } else { "P6" };
        let header = format!("{magic}\n{} {}\n255\n", self.width, self.height());
        [header.as_bytes(), self.samples()].concat()
    }

    /// The PSNR in dB and the largest error of a file that ends in this image's samples, `decoded`.
    fn errors(&self, decoded: &[u8]) -> (f64, u8) {
        let decoded = &decoded[decoded.len() - self.samples().len()..];
        let errors = || self.samples().iter().zip(decoded).map(|(a, b)| a.abs_diff(*b));
        let squares: f64 = errors().map(|error| f64::from(error).powi(2)).sum();
        let psnr = 10.0 * (255.0 * 255.0 * decoded.len() as f64 / squares).log10();
        (psnr, errors().max().unwrap_or(0))
    }
}

fn from_png(png: &[u8], samples: &mut [u8]) {
    png::Decoder::new(io::Cursor::new(png)).read_info().unwrap().next_frame(samples).unwrap();
}

fn encode(content: &[u8], options: &Options, out: &mut Vec<u8>) {
    out.clear();
    let mut encoder = huffpipe::write::Encoder::with_options(out, options.clone());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap();
}

fn decode(stream: &[u8], out: &mut Vec<u8>) {
    out.clear();
    huffpipe::read::Decoder::new(stream).read_to_end(out).unwrap();
}

/// The size of a stream, and what it decodes to.
fn round_trip(content: &[u8], options: &Options) -> (f64, Vec<u8>) {
    let (mut stream, mut decoded) = (Vec::new(), Vec::new());
    encode(content, options, &mut stream);
    decode(&stream, &mut decoded);
    assert_eq!(decoded.len(), content.len());
    (stream.len() as f64, decoded)
}

/// The size of a lossless stream, once it has been checked.
fn size(content: &[u8], options: &Options) -> f64 {
    let (size, decoded) = round_trip(content, options);
    assert!(decoded == content, "round trip failed with {options:?}");
    size
}

fn method(model: Model, coder: Coder) -> Options {
    Options::default().model(model).coder(coder)
}

/// What `program` makes of `input`; `None` if it is not installed.
fn filter(program: &str, arguments: &[&str], input: &[u8]) -> Option<Vec<u8>> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().ok()?;
    let mut stdin = child.stdin.take()?;
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output()
    });
    output.ok().filter(|output| output.status.success()).map(|output| output.stdout)
}

/// A column's heading, its decimals, and how its last row is made.
type Column<'a> = (&'a str, usize, fn(&[f64]) -> f64);

fn mean(values: &[f64]) -> f64 {
    total(values) / values.len() as f64
}

fn total(values: &[f64]) -> f64 {
    values.iter().sum()
}

fn geometric(values: &[f64]) -> f64 {
    geometric_mean(values.iter().copied())
}

/// A row for each file and, if it has a name, a `last` one for all. Missing figures are NaN.
fn table<'a>(
    title: String,
    columns: &[Column<'_>],
    rows: impl Iterator<Item = (&'a File, Vec<f64>)>,
    last: Option<&'a str>,
) -> Table {
    let mut rows: Vec<_> = rows.map(|(file, values)| (file.name.as_str(), values)).collect();
    let of_column = |at: usize| rows.iter().map(|row| row.1[at]).collect::<Vec<_>>();
    let summary = columns.iter().enumerate().map(|(at, column)| column.2(&of_column(at))).collect();
    rows.extend(last.map(|name| (name, summary)));

    let headings: Vec<_> = ["file"].into_iter().chain(columns.iter().map(|c| c.0)).collect();
    let mut table = Table::new(title, &headings);
    for (name, values) in rows {
        let cells = values.iter().zip(columns).map(|(value, &(_, decimals, _))| {
            if value.is_nan() { "-".to_owned() } else { format!("{value:.decimals$}") }
        });
        table.row([name.to_owned()].into_iter().chain(cells));
    }
    table
}

fn lossless(kind: &str, images: &[Image]) -> Table {
    let headings =
        ["none", "adaptive", "local-path", "delta", "image", "arithmetic", "--near 2", "png"];
    let rows = images.iter().map(|image| {
        let options = [
            method(Model::None, Coder::Canonical),
            method(Model::None, Coder::Adaptive),
            method(Model::None, Coder::LocalPath),
            method(Model::Delta, Coder::Auto),
            image.options(),
            image.options().coder(Coder::Arithmetic),
        ];
        let mut sizes: Vec<_> = options.iter().map(|it| size(&image.file.content, it)).collect();
        let (near, decoded) = round_trip(&image.file.content, &image.options().near(2));
        assert!(image.errors(&decoded).1 <= 2);
        let mut png = Vec::new();
        image.to_png(&mut png);
        sizes.extend([near, png.len() as f64]);
        (&image.file, sizes.iter().map(|size| 8.0 * size / image.samples().len() as f64).collect())
    });
    let title = format!("{kind} images: bits per sample (columns 1-3: model none; 5-7: image)");
    table(title, &headings.map(|heading| (heading, 3, mean as _)), rows, Some("mean"))
}

fn speed(kind: &str, images: &[Image]) -> Table {
    let rows = images.iter().map(|image| {
        let (content, options) = (&image.file.content, image.options());
        let (mut stream, mut png, mut decoded) = (Vec::new(), Vec::new(), Vec::new());
        let mut samples = vec![0; image.samples().len()];
        let times = race(4, |contender| match black_box(contender) {
            0 => encode(content, &options, &mut stream),
            1 => image.to_png(&mut png),
            2 => decode(&stream, &mut decoded),
            _ => from_png(&png, &mut samples),
        });
        assert!(decoded == *content && samples == image.samples());
        let speed = |time: f64| content.len() as f64 / time / 1e6;
        (
            &image.file,
            vec![times[1] / times[0], times[3] / times[2], speed(times[0]), speed(times[2])],
        )
    });
    let columns = [("encode", 2), ("decode", 2), ("encode MB/s", 0), ("decode MB/s", 0)];
    let columns = columns.map(|(heading, decimals)| (heading, decimals, geometric as _));
    let title = format!("{kind} images: speed against the png crate at its best compression");
    table(title, &columns, rows, Some("geometric mean"))
}

fn lossy(kind: &str, images: &[Image]) -> Table {
    let rows = images.iter().map(|image| {
        let (size, decoded) = round_trip(&image.file.content, &image.options().lossy(QUALITY));
        let arguments = ["-quality", &QUALITY.to_string(), "-optimize", "-sample", "1x1"];
        let peer = filter("cjpeg", &arguments, &image.to_pnm()).and_then(|jpeg| {
            Some([jpeg.len() as f64, image.errors(&filter("djpeg", &[], &jpeg)?).0])
        });
        (&image.file, [[size, image.errors(&decoded).0], peer.unwrap_or([f64::NAN; 2])].concat())
    });
    let columns: [Column<'_>; 4] =
        [("bytes", 0, total), ("dB", 2, mean), ("cjpeg bytes", 0, total), ("cjpeg dB", 2, mean)];
    let title = format!("{kind} images: quality {QUALITY}, against cjpeg -optimize -sample 1x1");
    table(title, &columns, rows, Some("total, mean"))
}

fn samples(files: &[File]) -> Table {
    let rows = files.iter().map(|file| {
        let sizes = [Model::Auto, Model::Samples, Model::Match]
            .map(|model| size(&file.content, &method(model, Coder::Auto)));
        (file, sizes.map(|size| size / file.content.len() as f64).to_vec())
    });
    let columns = ["auto", "samples", "match"].map(|heading| (heading, 3, mean as _));
    table("Samples: share of the input".to_owned(), &columns, rows, None)
}

fn arithmetic(files: &[File]) -> Table {
    let rows = files.iter().map(|file| {
        let mut counts = [0.0; 256];
        file.content.iter().for_each(|&byte| counts[usize::from(byte)] += 1.0);
        let bits = |count: f64| count * (file.content.len() as f64 / count).log2();
        let entropy = counts.into_iter().filter(|&count| count > 0.0).map(bits).sum::<f64>() / 8.0;
        let size = size(&file.content, &method(Model::None, Coder::Arithmetic));
        (file, vec![size, entropy, size / entropy])
    });
    against("Model none with arithmetic, against the order-0 entropy", "entropy", rows)
}

fn lzw(files: &[File]) -> Table {
    let rows = files.iter().map(|file| {
        let size = size(&file.content, &method(Model::Lzw, Coder::Auto));
        let peer = filter("compress", &["-c"], &file.content).map_or(f64::NAN, |z| z.len() as f64);
        (file, vec![size, peer, size / peer])
    });
    against("Model lzw, against Unix compress", "compress", rows)
}

fn against<'a>(title: &str, peer: &str, rows: impl Iterator<Item = (&'a File, Vec<f64>)>) -> Table {
    table(
        title.to_owned(),
        &[("bytes", 0, total), (peer, 0, total), ("ratio", 4, mean)],
        rows,
        None,
    )
}
