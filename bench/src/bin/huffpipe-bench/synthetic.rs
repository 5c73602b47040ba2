//! Inputs that tempt a codec to waste time.

use std::io;
use std::time::Instant;

use huffpipe::Options;
use huffpipe_bench::files::File;
use huffpipe_bench::table::Table;

fn noise(len: usize) -> Vec<u8> {
    let bytes = (1..=len as u64).map(|index| {
        let word = index.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 56) as u8
    });
    bytes.collect()
}

/// Noise, which stands for compressed and encrypted data, between pieces of `files`.
pub fn mostly_noise(files: &[File]) -> Vec<File> {
    let noise = noise(16 << 20);
    let mixed = |name: &str, noise_len: usize, other_len: usize| {
        let others = files.iter().flat_map(|file| file.content.chunks(other_len)).cycle();
        let pieces = noise.chunks(noise_len).zip(others).flat_map(|(noise, other)| [other, noise]);
        File { name: name.to_owned(), content: pieces.collect::<Vec<_>>().concat() }
    };
    let mut all = vec![
        mixed("archive of long files", 400_000, 40_000),
        mixed("archive of short files", 30_000, 6_000),
        mixed("packets", 1400, 80),
    ];
    all.push(File { name: "random bytes".to_owned(), content: noise });
    all
}

/// The time for 32 MB over the time for 4 MB: linear time gives 8.
pub fn scaling() -> io::Result<Table> {
    const LEN: usize = 32_000_000;
    let inputs = [
        vec![0; LEN],
        b"abcdefg".iter().copied().cycle().take(LEN).collect(),
        noise(LEN).iter().map(|byte| b'a' + byte % 2).collect(),
    ];
    let columns = ["Level", "Zeros", "Period 7", "Two letters"];
    let mut table = Table::new("Encoding time of 32 MB over that of 4 MB (MB/s)", &columns);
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
            let (short, long) = (seconds(&input[..LEN / 8])?, seconds(input)?);
            row.push(format!("{:.1} ({:.0})", long / short, LEN as f64 / long / 1e6));
        }
        table.row(row);
    }
    Ok(table)
}
