//! Guesses what foreign input is, so that an error can name the tool for it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

const SIGNATURES: [(&[u8], &str); 12] = [
    (b"\xF8HFD", "a huffpipe dictionary (give it to -D)"),
    (b"\x1F\x8B", "gzip data (try `gzip -d`)"),
    (b"\x1F\x9D", "Unix compress data (try `gzip -d`)"),
    (b"\x28\xB5\x2F\xFD", "zstd data (try `zstd -d`)"),
    (b"\xFD7zXZ\0", "xz data (try `xz -d`)"),
    (b"BZh", "bzip2 data (try `bzip2 -d`)"),
    (b"\x04\x22\x4D\x18", "LZ4 data (try `lz4 -d`)"),
    (b"PK\x03\x04", "a zip archive (try `unzip`)"),
    (b"7z\xBC\xAF", "a 7-Zip archive (try `7z x`)"),
    (b"\x89PNG", "a PNG image"),
    (b"\xFF\xD8\xFF", "a JPEG image"),
    (b"\x16\x03", "a TLS handshake"),
];

/// How much of an input's start is worth keeping for [`guess`].
pub const HEAD: usize = 256;

pub fn guess(head: &[u8]) -> Option<&'static str> {
    let known = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature));
    known.map(|&(_, name)| name).or(is_text(head).then_some("plain text"))
}

pub fn is_stream(head: &[u8]) -> bool {
    head.starts_with(b"\xF8HFP")
}

/// Whether `head` begins as a sender's first packet does on a byte stream: with a form that needs no
/// key, in groups of COBS that lead to the next zero.
pub fn are_packets(head: &[u8]) -> bool {
    let head = head.strip_prefix(&[0]).unwrap_or(head);
    let end = head.iter().position(|&byte| byte == 0);
    let mut group = 0;
    while group < end.unwrap_or(head.len()) {
        group += usize::from(head[group]);
    }
    let has_form = matches!(head, [2..=255, form, ..] if (0x7A..=0x7D).contains(&(form & 0x7F)));
    has_form && end.map_or(!is_text(head), |end| end == group)
}

/// Whether `bytes` begin a handshake of TLS or SSH.
pub fn begins_encryption(bytes: &[u8]) -> bool {
    // A record of type "handshake", its version and length, and then a client's or server's hello.
    matches!(bytes, [0x16, 3, 0..=4, _, _, 1 | 2, ..]) || bytes.starts_with(b"SSH-2.0-")
}

pub fn guess_file(path: &Path) -> Option<&'static str> {
    let mut head = Vec::new();
    File::open(path).ok()?.take(HEAD as u64).read_to_end(&mut head).ok()?;
    guess(&head).filter(|_| !head.is_empty())
}

fn is_text(head: &[u8]) -> bool {
    // The head may end inside a character.
    let is_utf8 = str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    is_utf8 && head.iter().all(|byte| !byte.is_ascii_control() || b"\t\n\r\x0C\x1B".contains(byte))
}
