//! Measures packets beside what people use on lossy links today.
//!
//! Dictionaries are trained on the first 30% of each file's messages. The rest is sent, less the
//! messages above 16,000 bytes, with a check of 2 bytes. Acks come back 20 packets late.

mod link;
mod peers;

use std::process::ExitCode;

use huffpipe::{Check, Dictionary, Limits, Options, message};
use huffpipe_bench::files::{self, File};
use huffpipe_bench::heap;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::{geometric_mean, race};
use link::{Conditions, Recording};

const MAX_MESSAGE: usize = 16_000;
/// What one Ethernet frame carries, and the memory figures are for.
const USUAL_MESSAGE: usize = 1500;
const WITH_ACKS: Conditions = Conditions { has_acks: true, loss_percent: 0 };

struct Traffic<'a> {
    name: &'a str,
    samples: Vec<&'a [u8]>,
    messages: Vec<&'a [u8]>,
    dictionary: Dictionary,
}

fn main() -> ExitCode {
    let files = match std::env::args().skip(1).map(files::load).collect::<Result<Vec<_>, _>>() {
        Ok(files) if !files.is_empty() => Vec::from_iter(files.into_iter().flatten()),
        other => {
            other.err().iter().for_each(|error| eprintln!("packets: {error}"));
            eprintln!("usage: packets PATH...");
            return ExitCode::from(2);
        }
    };
    let all = Vec::from_iter(files.iter().map(Traffic::of));
    let columns = ["one way", "with acks", "20% loss", "no dictionary", "zstd 3", "deflate 6"];
    print_table("Share of the raw bytes", &columns, &all, Traffic::sizes);
    let columns = ["ack bytes each", "stream's share", "stream delivers", "packets deliver"];
    print_table("Acks, and the stream at 5% loss", &columns, &all, Traffic::under_loss);
    let columns = ["encode time", "decode time", "sender KiB", "receiver KiB"];
    print_table("Time against `message`, and memory", &columns, &all, Traffic::costs);
    ExitCode::SUCCESS
}

fn print_table<'a>(
    title: &str,
    columns: &[&str],
    all: &[Traffic<'a>],
    measure: fn(&Traffic<'a>) -> Vec<f64>,
) {
    let mut rows = Vec::from_iter(all.iter().map(|traffic| (traffic.name, measure(traffic))));
    let column = |at: usize| rows.iter().map(move |row| row.1[at]);
    let means = (0..columns.len()).map(|at| geometric_mean(column(at))).collect();
    let most = (0..columns.len()).map(|at| column(at).fold(0.0, f64::max)).collect();
    rows.extend([("geometric mean", means), ("greatest", most)]);
    let mut table = Table::new(title, &[&[""], columns].concat());
    for (name, figures) in rows {
        table.row([name.to_owned()].into_iter().chain(figures.iter().map(|it| format!("{it:.3}"))));
    }
    println!("{table}");
}

impl<'a> Traffic<'a> {
    fn of(file: &'a File) -> Self {
        let mut samples = file.messages();
        let mut messages = samples.split_off((samples.len() * 3).div_ceil(10));
        messages.retain(|message| message.len() <= MAX_MESSAGE);
        let dictionary = Dictionary::train(&samples, &Options::messages()).expect("samples");
        Self { name: &file.name, samples, messages, dictionary }
    }

    fn share(&self, bytes: usize) -> f64 {
        bytes as f64 / self.messages.iter().map(|message| message.len()).sum::<usize>() as f64
    }

    fn record(&self, conditions: Conditions) -> Recording {
        Recording::of(&self.messages, Some(&self.dictionary), conditions)
    }

    fn sizes(&self) -> Vec<f64> {
        let bytes = [
            self.record(Conditions { has_acks: false, ..WITH_ACKS }).packet_bytes(),
            self.record(WITH_ACKS).packet_bytes(),
            self.record(Conditions { loss_percent: 20, ..WITH_ACKS }).packet_bytes(),
            Recording::of(&self.messages, None, WITH_ACKS).packet_bytes(),
            peers::zstd(&self.samples, &self.messages),
            peers::deflate(&self.samples, &self.messages),
        ];
        bytes.map(|bytes| self.share(bytes)).into()
    }

    fn under_loss(&self) -> Vec<f64> {
        let (conditions, count) =
            (Conditions { loss_percent: 5, ..WITH_ACKS }, self.messages.len() as f64);
        let (bytes, delivered) = peers::stream(&self.dictionary, &self.messages, conditions);
        let acks = self.record(WITH_ACKS).ack_bytes as f64 / count;
        vec![
            acks,
            self.share(bytes),
            delivered as f64 / count,
            self.record(conditions).delivered as f64 / count,
        ]
    }

    fn costs(&self) -> Vec<f64> {
        let (recording, dictionary) = (self.record(WITH_ACKS), &self.dictionary);
        let options = Options::messages().check(Check::Short).dictionary(dictionary.clone());
        let limits = Limits::default().dictionary(dictionary.clone());
        let (mut encoder, mut out) = (message::Encoder::with_options(options.clone()), Vec::new());
        let wires = Vec::from_iter(self.messages.iter().map(|message| {
            encoder.encode(message, &mut out).expect("valid options");
            out.split_off(0)
        }));
        let times = race(4, |contender| match contender {
            0 => _ = recording.send_again(&self.messages, dictionary),
            1 => _ = recording.receive_again(dictionary),
            2 => {
                let mut encoder = message::Encoder::with_options(options.clone());
                for message in &self.messages {
                    out.clear();
                    encoder.encode(message, &mut out).expect("valid options");
                }
            }
            _ => {
                let mut decoder = message::Decoder::with_limits(limits.clone());
                for wire in &wires {
                    out.clear();
                    decoder.decode(wire, &mut out).expect("a sound message");
                }
            }
        });

        let usual =
            Vec::from_iter(self.messages.iter().map(|it| &it[..it.len().min(USUAL_MESSAGE)]));
        let recording = Recording::of(&usual, Some(dictionary), WITH_ACKS);
        let sender = heap::peak_of(|| recording.send_again(&usual, dictionary)).1;
        let receiver = heap::peak_of(|| recording.receive_again(dictionary)).1;
        vec![
            times[0] / times[2],
            times[1] / times[3],
            sender as f64 / 1024.0,
            receiver as f64 / 1024.0,
        ]
    }
}
