//! The adaptive coder against the textbook FGK of the reference decoder, on the same streams.

use std::io::{self, Read};

use huffpipe::{Coder, Model, Options};
use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;
use huffpipe_bench::timing::{geometric_mean, race};

#[allow(dead_code)]
#[path = "../../../../tests/conformance/reference/mod.rs"]
mod reference;

/// The most of each file that is measured: FGK is slow, and forgets all but the last few thousand bytes.
const LIMIT: usize = 1 << 20;

pub fn adaptive(files: &[File]) -> io::Result<()> {
    let options = Options::default().model(Model::None).coder(Coder::Adaptive);
    let columns = ["", "Decode", "Reference MB/s", "Decode MB/s", "Encode MB/s"];
    let mut table = Table::new("none + adaptive against the reference decoder", &columns);
    let mut rows = Vec::new();
    for file in files {
        let content = &file.content[..file.content.len().min(LIMIT)];
        let stream = huffpipe::compress(content, &options)?;
        let (mut ours, mut theirs, mut again) = (Vec::new(), Vec::new(), Vec::new());
        let seconds = race(3, |contender| match contender {
            0 => theirs = reference::decode(&stream, reference::Settings::default()).content,
            1 => {
                ours.clear();
                huffpipe::read::Decoder::new(&stream[..]).read_to_end(&mut ours).expect("valid");
            }
            _ => again = huffpipe::compress(content, &options).expect("worked before"),
        });
        assert!(ours == content && theirs == content && again == stream, "a round trip failed");
        let speed = |contender: usize| content.len() as f64 / seconds[contender] / 1e6;
        rows.push((file.name.as_str(), [speed(1) / speed(0), speed(0), speed(1), speed(2)]));
    }
    let means = [0, 1, 2, 3].map(|column| geometric_mean(rows.iter().map(|row| row.1[column])));
    for (name, figures) in rows.into_iter().chain([("geometric mean", means)]) {
        table
            .row([name.to_owned()].into_iter().chain(figures.map(|figure| format!("{figure:.2}"))));
    }
    println!("{table}");
    Ok(())
}
