//! Carries the same messages over several kinds of link, in turns, and checks every byte.

use huffpipe_bench::heap;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::{geometric_mean, race};

use crate::ends::{Codec, Receiver, Sender};

/// Named messages, and how many of them make a connection.
pub struct Traffic<'a> {
    pub name: &'a str,
    pub messages: Vec<&'a [u8]>,
    pub per_connection: usize,
}

/// One codec on one file.
#[derive(Clone, Copy)]
pub struct Measure {
    /// For each message: bytes on the wire, and seconds.
    pub size: f64,
    pub encode: f64,
    pub decode: f64,
    /// What both ends hold after the last message.
    pub held: f64,
}

struct Wire {
    bytes: Vec<u8>,
    lens: Vec<usize>,
}

impl Traffic<'_> {
    fn ends_connection(&self, index: usize) -> bool {
        (index + 1).is_multiple_of(self.per_connection)
    }

    fn send(&self, codec: &Codec, wire: &mut Wire) -> Sender {
        let (mut sender, mut at) = (codec.sender(), 0);
        for (index, (message, len)) in self.messages.iter().zip(&mut wire.lens).enumerate() {
            *len = sender.send(message, self.ends_connection(index), &mut wire.bytes[at..]);
            at += *len;
        }
        sender
    }

    fn receive(
        &self,
        codec: &Codec,
        wire: &Wire,
        out: &mut [u8],
        mut take: impl FnMut(&[u8]),
    ) -> Receiver {
        let (mut receiver, mut bytes) = (codec.receiver(), &wire.bytes[..]);
        for (index, &len) in wire.lens.iter().enumerate() {
            let sent = bytes.split_off(..len).expect("as sent");
            let len = receiver.receive(sent, self.ends_connection(index), out);
            take(&out[..len]);
        }
        receiver
    }

    pub fn measure(&self, codecs: &[(&str, Codec)]) -> Vec<Measure> {
        let lens = self.messages.iter().map(|message| message.len());
        let room = lens.clone().map(|len| len + len / 8 + 128).sum();
        let mut out = vec![0; lens.max().unwrap_or(0) + 512];
        let new_wire = |_| Wire { bytes: vec![0; room], lens: vec![0; self.messages.len()] };
        let mut wires: Vec<Wire> = codecs.iter().map(new_wire).collect();
        let mut held = Vec::with_capacity(codecs.len());
        for ((name, codec), wire) in codecs.iter().zip(&mut wires) {
            let (before, mut expected) = (heap::live(), self.messages.iter());
            let check = |message: &[u8]| {
                assert!(expected.next() == Some(&message), "{name} changes {}", self.name)
            };
            let _ends = (self.send(codec, wire), self.receive(codec, wire, &mut out, check));
            held.push((heap::live() - before) as f64);
        }
        let encode = race(codecs.len(), |index| _ = self.send(&codecs[index].1, &mut wires[index]));
        let decode = race(codecs.len(), |index| {
            _ = self.receive(&codecs[index].1, &wires[index], &mut out, |_| ())
        });
        let count = self.messages.len() as f64;
        let measure = |index: usize| Measure {
            size: wires[index].lens.iter().sum::<usize>() as f64 / count,
            encode: encode[index] / count,
            decode: decode[index] / count,
            held: held[index],
        };
        (0..codecs.len()).map(measure).collect()
    }
}

/// The measures of some codecs on some files. The first codec is the peer.
pub struct Results<'a> {
    pub codecs: Vec<&'a str>,
    pub files: Vec<(&'a str, Vec<Measure>)>,
}

impl<'a> Results<'a> {
    pub fn of(files: impl IntoIterator<Item = Traffic<'a>>, codecs: &[(&'a str, Codec)]) -> Self {
        let files = files.into_iter().map(|file| (file.name, file.measure(codecs))).collect();
        Self { codecs: codecs.iter().map(|codec| codec.0).collect(), files }
    }

    /// Geometric means over the files.
    pub fn by_codec(&self, title: &str) -> Table {
        let columns = [
            "",
            "size",
            "worst size",
            "encode",
            "decode",
            "bytes each",
            "encode ns",
            "decode ns",
            "most KiB held",
        ];
        let mut table = Table::new(format!("{title}, against {}", self.codecs[0]), &columns);
        for (index, name) in self.codecs.iter().enumerate() {
            let values = |value: fn(&Measure, &Measure) -> f64| {
                self.files.iter().map(move |(_, measures)| value(&measures[index], &measures[0]))
            };
            let (mean, most) =
                (|value| geometric_mean(values(value)), |value| values(value).fold(0.0, f64::max));
            table.row([
                (*name).to_owned(),
                format!("{:.3}", mean(|ours, peer| ours.size / peer.size)),
                format!("{:.3}", most(|ours, peer| ours.size / peer.size)),
                format!("{:.2}", mean(|ours, peer| peer.encode / ours.encode)),
                format!("{:.2}", mean(|ours, peer| peer.decode / ours.decode)),
                format!("{:.1}", mean(|ours, _| ours.size)),
                format!("{:.0}", mean(|ours, _| ours.encode * 1e9)),
                format!("{:.0}", mean(|ours, _| ours.decode * 1e9)),
                format!("{:.0}", most(|ours, _| ours.held / 1024.0)),
            ]);
        }
        table
    }

    /// One codec on each file, with its size against a `second` peer too.
    pub fn by_file(&self, index: usize, second: usize) -> Table {
        let against = format!("size against {}", self.codecs[second]);
        let columns = ["", "size", &against, "encode", "decode", "bytes each", "KiB held"];
        let mut table =
            Table::new(format!("{}, against {}", self.codecs[index], self.codecs[0]), &columns);
        let figures = |measures: &[Measure]| {
            let (ours, peer) = (measures[index], measures[0]);
            let sizes = [peer, measures[second]].map(|peer| ours.size / peer.size);
            let speeds = [peer.encode / ours.encode, peer.decode / ours.decode];
            [sizes[0], sizes[1], speeds[0], speeds[1], ours.size, ours.held / 1024.0]
        };
        let rows: Vec<_> = self.files.iter().map(|file| (file.0, figures(&file.1))).collect();
        let means = std::array::from_fn(|at| geometric_mean(rows.iter().map(|row| row.1[at])));
        for (name, figures) in rows.into_iter().chain([("geometric mean", means)]) {
            let cells = figures.iter().zip([3, 3, 2, 2, 1, 0]);
            let cells = cells.map(|(figure, digits)| format!("{figure:.digits$}"));
            table.row([name.to_owned()].into_iter().chain(cells));
        }
        table
    }
}
