//! Dictionaries that are trained on the first half of each file, and measured on the second.

use huffpipe::raw::Encoder;
use huffpipe::{Check, Dictionary, Limits, Options};
use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::race;
use zstd::zstd_safe::CParameter::CompressionLevel;

use crate::ends::Codec;
use crate::race::{Results, Traffic};

const ZSTD_DICTIONARY: usize = 32 << 10;
const CONNECTION: usize = 20;

fn halves(mut samples: Vec<&[u8]>) -> [Vec<&[u8]>; 2] {
    let second = samples.split_off(samples.len() / 2);
    [samples, second]
}

fn train(samples: &[&[u8]], options: &Options) -> Dictionary {
    Dictionary::train(samples, options).expect("there are samples")
}

fn with(options: &Options, dictionary: &Dictionary) -> Codec {
    let options = options.clone().dictionary(dictionary.clone());
    Codec::Huffpipe(options, Limits::default().dictionary(dictionary.clone()))
}

fn compare<'a>(
    files: &'a [File],
    cut: fn(&File) -> Vec<&[u8]>,
    options: &Options,
    per_connection: usize,
) -> Results<'a> {
    let mut results = Results {
        codecs: vec!["zstd 3 with its dictionary", "with a dictionary", "without"],
        files: Vec::new(),
    };
    for file in files {
        let [samples, mut messages] = halves(cut(file));
        messages.truncate(messages.len() - messages.len() % per_connection.min(messages.len()));
        // zstd refuses to train on too few samples.
        let theirs = zstd::dict::from_samples(&samples, ZSTD_DICTIONARY).unwrap_or_default();
        let codecs = [
            ("zstd", Codec::Zstd(vec![CompressionLevel(3)], theirs)),
            ("with", with(options, &train(&samples, options))),
            ("without", Codec::huffpipe(options.clone())),
        ];
        results.files.push((
            &file.name,
            Traffic { name: &file.name, messages, per_connection }.measure(&codecs),
        ));
    }
    results
}

pub fn measure(files: &[File]) {
    let preset = Options::messages().check(Check::End);
    let connections = compare(files, File::messages, &preset, CONNECTION);
    println!(
        "{}\n{}",
        connections.by_file(1, 2),
        connections.by_codec("Connections of 20 messages")
    );
    let whole = compare(files, File::messages, &preset, usize::MAX);
    println!("{}\n{}", whole.by_file(1, 2), whole.by_codec("One connection"));
    println!(
        "{}",
        compare(files, File::messages, &preset, 1).by_codec("A stream for each message")
    );
    let pieces = compare(
        files,
        |file| file.content.chunks(1000).collect(),
        &Options::default().check(Check::End),
        1,
    );
    println!("{}", pieces.by_codec("A stream for each 1 kB, with the default options"));
}

/// What a dictionary costs to start from, and what it saves on a link with restart points.
pub fn starts(files: &[File]) {
    let columns = [
        "",
        "file bytes",
        "load us",
        "start us",
        "20 messages us",
        "restart 4 KiB",
        "with a dictionary",
    ];
    let mut table = Table::new("Starting both ends, and sizes against no restart points", &columns);
    for file in files {
        let ([samples, messages], preset) = (halves(file.messages()), Options::messages());
        let dictionary = train(&samples, &preset);
        let (codec, bytes) = (with(&preset, &dictionary), dictionary.to_bytes());
        let mut header = Encoder::with_options(preset.clone().dictionary(dictionary.clone()));
        header.finish().expect("valid options");
        let seconds = race(2, |index| match index {
            0 => drop(Dictionary::from_bytes(&bytes)),
            _ => drop((codec.sender(), codec.receiver().receive(header.output(), true, &mut []))),
        });
        let lossy_link = preset.clone().restart(Some(4 << 10));
        let codecs = [
            ("no restart points", Codec::huffpipe(preset)),
            ("restart points", Codec::huffpipe(lossy_link.clone())),
            ("both", with(&lossy_link, &dictionary)),
        ];
        let measures =
            Traffic { name: &file.name, messages, per_connection: usize::MAX }.measure(&codecs);
        let connection = CONNECTION as f64 * (measures[0].encode + measures[0].decode);
        let micros =
            [seconds[0], seconds[1], connection].map(|seconds| format!("{:.0}", seconds * 1e6));
        let sizes = [1, 2].map(|index| format!("{:.2}", measures[index].size / measures[0].size));
        table.row(
            [file.name.clone(), bytes.len().to_string()].into_iter().chain(micros).chain(sizes),
        );
    }
    println!("{table}");
}
