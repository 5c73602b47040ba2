//! Inputs that tempt a match finder to waste time.

use std::io;
use std::time::Instant;

use huffpipe::Options;
use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;

pub fn noise(len: usize) -> File {
    let bytes = (1..=len as u64).map(|index| {
        let word = index.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 56) as u8
    });
    File { name: "random bytes".to_owned(), content: bytes.collect() }
}

/// The time for 100 MB over the time for 10 MB: linear time gives 10.
pub fn scaling() -> io::Result<Table> {
    const LEN: usize = 100_000_000;
    let inputs = [
        vec![0; LEN],
        b"abcdefg".iter().copied().cycle().take(LEN).collect(),
        noise(LEN).content.iter().map(|byte| b'a' + byte % 2).collect(),
    ];
    let columns = ["Level", "Zeros", "Period 7", "Two letters"];
    let mut table = Table::new("Encoding time of 100 MB over that of 10 MB (MB/s)", &columns);
    for level in 1..=9 {
        let options = Options::default().model(huffpipe::Model::Match).level(level);
        let seconds = |content: &[u8]| -> io::Result<f64> {
            let start = Instant::now();
            let stream = huffpipe::compress(content, &options)?;
            let seconds = start.elapsed().as_secs_f64();
            assert!(huffpipe::decompress(&stream)? == content, "a round trip changed the content");
            Ok(seconds)
        };
        let mut row = vec![level.to_string()];
        for input in &inputs {
            let (short, long) = (seconds(&input[..LEN / 10])?, seconds(input)?);
            row.push(format!("{:.1} ({:.0})", long / short, LEN as f64 / long / 1e6));
        }
        table.row(row);
    }
    Ok(table)
}
