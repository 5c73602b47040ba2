//! Busy links, on which a flush holds several messages.

use std::collections::BTreeMap;

use huffpipe::Options;
use huffpipe::raw::{Decoder, Status};
use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;

use crate::ends::Codec;
use crate::race::Results;
use crate::{DEFLATE, one_link};

/// How many messages each flush holds, in turn.
const LOADS: [(&str, &[usize]); 4] =
    [("1", &[1]), ("1 to 9", &[1, 2, 3, 4, 5, 6, 7, 8, 9]), ("20", &[20]), ("100", &[100])];
/// The block limit of both presets for links.
const FULL_BLOCK: usize = 16 << 10;

fn flushes(mut messages: &[&[u8]], counts: &[usize]) -> Vec<Vec<u8>> {
    let flush = |&count: &usize| {
        let batch = messages.split_off(..count.min(messages.len()))?;
        (!batch.is_empty()).then(|| batch.concat())
    };
    counts.iter().cycle().map_while(flush).collect()
}

/// Both presets with their CRCs, under each load.
pub fn measure(files: &[File]) {
    let codecs = [
        DEFLATE,
        ("messages", Codec::huffpipe(Options::messages())),
        ("link", Codec::huffpipe(Options::link())),
    ];
    for (load, counts) in LOADS {
        let flushed: Vec<_> = files.iter().map(|file| flushes(&file.messages(), counts)).collect();
        let links = files.iter().zip(&flushed).map(|(file, flushes)| {
            one_link(&file.name, flushes.iter().map(Vec::as_slice).collect())
        });
        let results = Results::of(links, &codecs);
        println!("{}", results.by_codec(&format!("Messages in a flush: {load}")));
        println!("{}", results.by_file(1, 2));
    }
}

/// The content of a link's stream, cut where it was flushed: after each block that is not full.
fn recorded_flushes(File { name, content }: &File) -> Vec<Vec<u8>> {
    let (mut decoder, mut wire) = (Decoder::new(), &content[..]);
    let (mut flushes, mut flush) = (Vec::new(), Vec::new());
    loop {
        match decoder.decode().unwrap_or_else(|error| panic!("{name}: {error}")) {
            Status::Decoded => {
                flush.extend_from_slice(decoder.output());
                if decoder.output().len() < FULL_BLOCK {
                    flushes.push(std::mem::take(&mut flush));
                }
                decoder.consume(usize::MAX);
            }
            _ if !wire.is_empty() => wire = &wire[decoder.push(wire)..],
            _ => break,
        }
    }
    flushes.push(flush);
    flushes.retain(|flush| !flush.is_empty());
    flushes
}

/// Recorded streams against deflate with their flushes. Those whose names agree up to the first dot
/// are the directions of one link.
pub fn recorded(files: &[File]) {
    let mut links = BTreeMap::<_, [usize; 4]>::new();
    for file in files {
        let link = links.entry(file.name.split('.').next().unwrap_or_default()).or_default();
        let ([flushes, content, ours, deflate], mut peer) = (link, DEFLATE.1.sender());
        *ours += file.content.len();
        for flush in recorded_flushes(file) {
            *flushes += 1;
            *content += flush.len();
            *deflate += peer.send(&flush, false, &mut vec![0; 2 * flush.len() + 128]);
        }
    }
    let columns = ["", "flushes", "content", "huffpipe", DEFLATE.0, "size"];
    let mut table = Table::new("Bytes in both directions, with the same flushes", &columns);
    for (name, counts @ [.., ours, deflate]) in links {
        let size = format!("{:.3}", ours as f64 / deflate as f64);
        let counts = counts.map(|count| count.to_string());
        table.row([name.to_owned()].into_iter().chain(counts).chain([size]));
    }
    println!("{table}");
}
