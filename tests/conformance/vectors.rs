//! Both decoders against `spec/vectors`, which its README describes.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::builder::Builder;
use crate::library;
use crate::reference::{self, Outcome, Settings};

#[derive(Default)]
struct Vector {
    name: String,
    dictionaries: Vec<Vec<u8>>,
    stream: Vec<u8>,
    content: Vec<u8>,
    ends: Vec<usize>,
    error: Option<String>,
}

impl Vector {
    fn matches(&self, outcome: &Outcome) -> bool {
        outcome.content == self.content
            && outcome.message_ends == self.ends
            && outcome.error.map(|error| format!("{error:?}")) == self.error
    }
}

fn read_folder(folder: &str) -> Vec<Vector> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec/vectors").join(folder);
    let files = fs::read_dir(folder).unwrap();
    files.flat_map(|file| parse(&fs::read_to_string(file.unwrap().path()).unwrap())).collect()
}

fn parse(text: &str) -> Vec<Vector> {
    let mut vectors = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty()) {
        let (key, value) = line.split_once(' ').unwrap();
        if key == "vector" {
            vectors.push(Vector::default());
        }
        let (vector, words) = (vectors.last_mut().unwrap(), value.split(' '));
        match key {
            "vector" => vector.name = value.to_owned(),
            "dictionary" => vector.dictionaries.push(words.flat_map(parse_bytes).collect()),
            "stream" => vector.stream.extend(words.flat_map(parse_bytes)),
            "content" => vector.content.extend(words.flat_map(parse_bytes)),
            "ends" => vector.ends.extend(words.map(|word| word.parse::<usize>().unwrap())),
            "error" => vector.error = Some(value.to_owned()),
            _ => panic!("unknown key: {line}"),
        }
    }
    vectors
}

pub fn parse_bytes(word: &str) -> Vec<u8> {
    let (hex, times) = word.split_once('*').unwrap_or((word, "1"));
    let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    (0..hex.len()).step_by(2).map(byte).collect::<Vec<_>>().repeat(times.parse().unwrap())
}

/// The text of a vector, with the outcome that the reference decoder finds.
pub fn record(name: &str, stream: &[u8]) -> String {
    let outcome = reference::decode(stream, Settings::default());
    let mut text = format!("vector {name}\n");
    text += &(hex_lines("stream", stream) + &hex_lines("content", &outcome.content));
    if !outcome.message_ends.is_empty() {
        let ends: Vec<_> = outcome.message_ends.iter().map(usize::to_string).collect();
        text += &format!("ends {}\n", ends.join(" "));
    }
    text + &outcome.error.map_or(String::new(), |error| format!("error {error:?}\n"))
}

fn hex_lines(key: &str, bytes: &[u8]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for run in bytes.chunk_by(u8::eq) {
        let hex = format!("{:02X}", run[0]);
        let text =
            if run.len() < 8 { hex.repeat(run.len()) } else { format!(" {hex}*{} ", run.len()) };
        match lines.last_mut() {
            Some(line) if line.len() + text.len() <= 96 => *line += &text,
            _ => lines.push(text),
        }
    }
    lines.iter().map(|line| format!("{key} {}\n", line.trim().replace("  ", " "))).collect()
}

#[test]
fn both_decoders_do_what_every_vector_says() {
    let mut failures = Vec::new();
    for (folder, is_faulty) in [("accept", false), ("reject", true)] {
        let vectors = read_folder(folder);
        assert!(!vectors.is_empty());
        for vector in vectors {
            assert_eq!(vector.error.is_some(), is_faulty, "{}", vector.name);
            let (stream, settings, files) =
                (&vector.stream, Settings::default(), &vector.dictionaries);
            for (decoder, outcome) in [
                ("reference", reference::decode_with(stream, settings, files)),
                ("library", library::decode_with(stream, settings, files, usize::MAX)),
                ("library, byte by byte", library::decode_with(stream, settings, files, 1)),
            ] {
                if !vector.matches(&outcome) {
                    let (name, length, error) =
                        (&vector.name, outcome.content.len(), outcome.error);
                    failures.push(format!("{name}: {decoder}: {length} bytes, {error:?}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[cfg(feature = "std")]
#[test]
fn seeking_finds_the_content_of_every_vector() {
    use std::io::{Cursor, Read, Seek, SeekFrom};
    for Vector { name, dictionaries, stream, content, .. } in read_folder("accept") {
        let known = dictionaries.iter().map(|file| huffpipe::Dictionary::from_bytes(file).unwrap());
        let limits = known.fold(huffpipe::Limits::default(), huffpipe::Limits::dictionary);
        let open =
            || huffpipe::read::SeekDecoder::with_limits(Cursor::new(&stream), limits.clone());
        assert_eq!(open().content_len().unwrap(), content.len() as u64, "{name}");
        for start in (0..=content.len()).step_by(1 + content.len() / 8) {
            let (mut decoder, mut rest) = (open(), Vec::new());
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            decoder.read_to_end(&mut rest).unwrap();
            assert!(rest == content[start..], "{name} from {start}");
        }
    }
}

#[test]
fn every_error_in_the_specification_has_a_vector() {
    let section = crate::SPECIFICATION.split("\n## ").find(|it| it.starts_with("Errors")).unwrap();
    let first_cells = section.lines().filter_map(|row| row.split('|').nth(1));
    let names = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(str::to_owned);
    let met = read_folder("reject").into_iter().filter_map(|vector| vector.error);
    assert_eq!(names.collect::<BTreeSet<_>>(), met.collect());
}

/// To add a vector, build its stream here and run this test with `--nocapture`.
#[test]
fn a_new_vector_reads_back() {
    let stream = Builder::new(0, 0, 12).method(3, 1, &[]).coded(5, &[7, 7, 2, 9]).finish();
    let text = record("runs: two sevens, two more, and a nine", &stream);
    println!("{text}");
    let vector = &parse(&text)[0];
    assert_eq!(vector.stream, stream);
    assert!(vector.matches(&library::decode(&stream, Settings::default(), 1)));
}
