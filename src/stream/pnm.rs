//! Finds the pixels in a stream of binary PGM and PPM images. It goes byte by byte, so that where
//! blocks end makes no difference to it.

use crate::model::raster::{MAX_WIDTH, Raster};

const UNKNOWN: &str = "of an unknown kind";
const MALFORMED: &str = "a PNM file with a malformed header";

/// A stretch of content that is all pixels of one image, or holds none.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) len: usize,
    pub(super) pixels: Option<Pixels>,
}

/// A position among the pixels of an image.
#[derive(Clone, Copy)]
pub(super) struct Pixels {
    pub(super) raster: Raster,
    /// The bytes of the image before it.
    done: u64,
    /// The bytes of the whole image.
    pub(super) total: u64,
}

impl Pixels {
    /// The bytes of its row before it.
    pub(super) fn column(&self) -> usize {
        (self.done % self.raster.stride() as u64) as usize
    }

    pub(super) fn left(&self) -> u64 {
        self.total - self.done
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scanner {
    state: State,
    /// Whether a whole header has been seen.
    has_image: bool,
}

#[derive(Clone, Copy)]
enum State {
    /// Before any content.
    Empty,
    /// Before an image, where white space may stand.
    Between,
    /// After the `P`.
    Magic,
    Header(Header),
    /// After a header that ended in a carriage return, which a line feed may complete.
    LineEnd(Pixels),
    Pixels(Pixels),
    /// No more images follow, and what stands there instead.
    Other(&'static str),
}

#[derive(Clone, Copy, Default)]
struct Header {
    channels: u8,
    /// Width, height and largest value. They saturate.
    numbers: [u32; 3],
    /// How many of them are complete.
    count: usize,
    before: u8,
    in_comment: bool,
    /// Whether a line has ended in a carriage return alone.
    has_bare_returns: bool,
}

impl Scanner {
    /// For a stream that may begin with a header.
    pub(super) fn new() -> Self {
        Self { state: State::Empty, has_image: false }
    }

    /// For a stream of nothing but rows.
    pub(super) fn headerless(raster: Raster) -> Self {
        Self { state: State::Pixels(Pixels { raster, done: 0, total: u64::MAX }), has_image: true }
    }

    /// What the stream is if it does not begin with an image, once that is known.
    pub(super) fn refusal(&self, has_ended: bool) -> Option<&'static str> {
        match self.state {
            _ if self.has_image => None,
            State::Empty => None,
            State::Other(found) => Some(found),
            State::Header(_) => has_ended.then_some("a PNM file that ends within its header"),
            _ => has_ended.then_some(UNKNOWN),
        }
    }

    pub(super) fn skip(&mut self, mut content: &[u8]) {
        while !content.is_empty() {
            content = &content[self.next_span(content).len..];
        }
    }

    /// Moves past the span at the front of `content`. It is empty only if `content` is.
    pub(super) fn next_span(&mut self, content: &[u8]) -> Span {
        for (at, &byte) in content.iter().enumerate() {
            self.state = match self.state {
                State::Other(_) => break,
                State::LineEnd(pixels) if byte == b'\n' => State::Pixels(pixels),
                State::LineEnd(_) | State::Pixels(_) if at > 0 => {
                    return Span { len: at, pixels: None };
                }
                State::LineEnd(pixels) | State::Pixels(pixels) => {
                    let len = pixels.left().min(content.len() as u64);
                    self.state = match len == pixels.left() {
                        true => State::Between,
                        false => State::Pixels(Pixels { done: pixels.done + len, ..pixels }),
                    };
                    return Span { len: len as usize, pixels: Some(pixels) };
                }
                State::Empty | State::Between if is_space(byte) => State::Between,
                State::Empty | State::Between if byte == b'P' => State::Magic,
                State::Empty | State::Between => State::Other(UNKNOWN),
                State::Magic => after_magic(byte),
                State::Header(header) => header.after(byte),
            };
            self.has_image |= matches!(self.state, State::LineEnd(_) | State::Pixels(_));
        }
        Span { len: content.len(), pixels: None }
    }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn after_magic(byte: u8) -> State {
    match byte {
        b'5' => State::Header(Header { channels: 1, ..Header::default() }),
        b'6' => State::Header(Header { channels: 3, ..Header::default() }),
        b'1'..=b'3' => State::Other("an ASCII PNM file"),
        b'4' => State::Other("a 1-bit PBM file"),
        b'7' => State::Other("a PAM file"),
        b'F' | b'f' => State::Other("a floating-point PFM file"),
        _ => State::Other(UNKNOWN),
    }
}

impl Header {
    fn after(mut self, byte: u8) -> State {
        let before = core::mem::replace(&mut self.before, byte);
        self.has_bare_returns |= before == b'\r' && byte != b'\n';
        if !self.in_comment {
            match byte {
                b'0'..=b'9' => {
                    let number = &mut self.numbers[self.count];
                    *number = number.saturating_mul(10).saturating_add((byte - b'0').into());
                }
                _ if byte == b'#' || is_space(byte) => {
                    self.count += usize::from(before.is_ascii_digit());
                }
                _ => return State::Other(MALFORMED),
            }
        }
        self.in_comment = (self.in_comment || byte == b'#') && !matches!(byte, b'\n' | b'\r');
        if self.in_comment || self.count < self.numbers.len() {
            return State::Header(self);
        }
        match self.pixels() {
            Err(found) => State::Other(found),
            Ok(pixels) if byte == b'\r' && !self.has_bare_returns => State::LineEnd(pixels),
            Ok(pixels) => State::Pixels(pixels),
        }
    }

    fn pixels(&self) -> Result<Pixels, &'static str> {
        match self.numbers {
            [0, ..] | [_, 0, _] => Err("a PNM file without pixels"),
            [width @ ..=MAX_WIDTH, height, max @ 1..=255] => {
                let raster = Raster { width, channels: self.channels, max: max as u8 };
                Ok(Pixels { raster, done: 0, total: raster.stride() as u64 * u64::from(height) })
            }
            [_, _, 1..=255] => Err("an image wider than 16777215 pixels"),
            [_, _, 256..=65535] => Err("a 16-bit PNM file"),
            _ => Err(MALFORMED),
        }
    }
}

/// Names the image format of a file that begins with `start`, other than PNM.
pub(super) fn foreign_format(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [0x89, b'P', b'N', b'G', ..] => "a PNG file",
        [0xFF, 0xD8, 0xFF, ..] => "a JPEG file",
        [b'G', b'I', b'F', b'8', ..] => "a GIF file",
        [b'B', b'M', _, _, _, _, 0, 0, ..] => "a BMP file",
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => "a TIFF file",
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "a WebP file",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "an AVIF, HEIF or MP4 file",
        [0xEF, 0xBB, 0xBF, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
            "text with a byte-order mark"
        }
        _ => return None,
    })
}
