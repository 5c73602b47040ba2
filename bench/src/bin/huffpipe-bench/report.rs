//! A contest over a set of files, and its tables.

use std::io;

use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::geometric_mean;

use crate::codec::{Codec, Shape};
use crate::measure::{Measure, measure};

const RATIOS: [&str; 7] =
    ["", "Size", "Encode", "Decode", "% of input", "Encode MB/s", "Decode MB/s"];

pub struct Contest<'a> {
    files: &'a [File],
    /// The first is the peer, to which all ratios refer.
    names: Vec<String>,
    /// By file, then by codec.
    measures: Vec<Vec<Measure>>,
}

impl<'a> Contest<'a> {
    pub fn run(
        files: &'a [File],
        shape: Shape,
        codecs: &[(impl ToString, Codec)],
    ) -> io::Result<Self> {
        let (names, codecs): (_, Vec<_>) =
            codecs.iter().map(|(name, codec)| (name.to_string(), codec.clone())).unzip();
        let measures = files.iter().map(|file| measure(&codecs, shape, &file.content));
        Ok(Self { files, names, measures: measures.collect::<io::Result<_>>()? })
    }

    /// One codec against the peer, file by file.
    pub fn by_file(&self, codec: usize) -> Table {
        let title = format!("{} against {}", self.names[codec], self.names[0]);
        let mut table = Table::new(title, &RATIOS);
        for (file, measures) in self.files.iter().zip(&self.measures) {
            table.row(ratios(&file.name, std::slice::from_ref(measures), codec));
        }
        table.row(ratios("geometric mean", &self.measures, codec));
        table
    }

    /// Every codec against the peer.
    pub fn by_codec(&self, title: &str) -> Table {
        let mut table = Table::new(format!("{title}: geometric means"), &RATIOS);
        for (codec, name) in self.names.iter().enumerate() {
            table.row(ratios(name, &self.measures, codec));
        }
        table
    }

    /// The most that each codec held, on any file.
    pub fn heaps(&self) -> Table {
        let mut table = Table::new("Peak heap", &["", "Encoder KiB", "Decoder KiB"]);
        for (codec, name) in self.names.iter().enumerate() {
            let heaps =
                [self.kib(codec, |own| own.encoder_heap), self.kib(codec, |own| own.decoder_heap)];
            table.row([name.clone()].into_iter().chain(heaps));
        }
        table
    }

    fn kib(&self, codec: usize, heap: fn(&Measure) -> f64) -> String {
        let most = self.measures.iter().map(|file| heap(&file[codec])).fold(0.0, f64::max);
        format!("{:.1}", most / 1024.0)
    }
}

/// The geometric mean of a `figure` made from a codec's measure and the peer's.
fn mean(files: &[Vec<Measure>], codec: usize, figure: fn(&Measure, &Measure) -> f64) -> f64 {
    geometric_mean(files.iter().map(|file| figure(&file[codec], &file[0])))
}

fn ratios(name: &str, files: &[Vec<Measure>], codec: usize) -> [String; 7] {
    let mean = |figure| mean(files, codec, figure);
    [
        name.to_owned(),
        format!("{:.3}", mean(|own, peer| own.size / peer.size)),
        format!("{:.2}", mean(|own, peer| peer.encode / own.encode)),
        format!("{:.2}", mean(|own, peer| peer.decode / own.decode)),
        format!("{:.3}", mean(|own, _| 100.0 * own.size / own.content)),
        format!("{:.0}", mean(|own, _| own.content / own.encode / 1e6)),
        format!("{:.0}", mean(|own, _| own.content / own.decode / 1e6)),
    ]
}
