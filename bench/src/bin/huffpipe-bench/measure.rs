//! Runs several codecs over one file, in turns, and checks every round trip.

use std::io;

use huffpipe_bench::heap;
use huffpipe_bench::timing::race;

use crate::codec::{Codec, Shape};

/// One codec on one file.
#[derive(Clone, Copy)]
pub struct Measure {
    pub content: f64,
    pub pieces: f64,
    pub size: f64,
    /// In seconds.
    pub encode: f64,
    pub decode: f64,
    /// The most bytes held at one time.
    pub encoder_heap: f64,
    pub decoder_heap: f64,
}

pub fn measure(codecs: &[Codec], shape: Shape, content: &[u8]) -> io::Result<Vec<Measure>> {
    let pieces = shape.cut(content);
    let mut trials: Vec<_> = codecs.iter().map(|codec| Trial::new(codec, shape, &pieces)).collect();
    let mut out = vec![0; content.len()];
    let mut heaps = Vec::new();
    for trial in &mut trials {
        // The first run grows the output vector, which is no part of the codec.
        trial.encode(content)?;
        let (encoded, encoder_heap) = heap::peak_of(|| trial.encode(content));
        out.iter_mut().zip(content).for_each(|(out, byte)| *out = !byte);
        let (decoded, decoder_heap) = heap::peak_of(|| trial.decode(&mut out));
        encoded.and(decoded)?;
        if out != content {
            return Err(io::Error::other("a round trip changed the content"));
        }
        heaps.push((encoder_heap as f64, decoder_heap as f64));
    }
    let encode = race(codecs.len(), |index| trials[index].encode(content).expect("worked before"));
    let decode = race(codecs.len(), |index| trials[index].decode(&mut out).expect("worked before"));
    let measures = trials.iter().enumerate().map(|(index, trial)| Measure {
        content: content.len() as f64,
        pieces: pieces.len() as f64,
        size: trial.bytes.len() as f64,
        encode: encode[index],
        decode: decode[index],
        encoder_heap: heaps[index].0,
        decoder_heap: heaps[index].1,
    });
    Ok(measures.collect())
}

struct Trial<'a> {
    codec: &'a Codec,
    /// The pieces of each stream.
    streams: Vec<&'a [usize]>,
    /// The streams, one after the other, and the length of each.
    bytes: Vec<u8>,
    sizes: Vec<usize>,
}

impl<'a> Trial<'a> {
    fn new(codec: &'a Codec, shape: Shape, pieces: &'a [usize]) -> Self {
        let per_stream = if let Shape::Streams(_) = shape { 1 } else { pieces.len() };
        let streams = pieces.chunks(per_stream).collect();
        Self { codec, streams, bytes: Vec::new(), sizes: Vec::new() }
    }

    fn encode(&mut self, mut content: &[u8]) -> io::Result<()> {
        self.bytes.clear();
        self.sizes.clear();
        for pieces in &self.streams {
            let (start, part) = (self.bytes.len(), content.split_off(..pieces.iter().sum()));
            self.codec.encode(part.expect("pieces of the content"), pieces, &mut self.bytes)?;
            self.sizes.push(self.bytes.len() - start);
        }
        Ok(())
    }

    fn decode(&self, mut out: &mut [u8]) -> io::Result<()> {
        let mut bytes = &self.bytes[..];
        for (pieces, &size) in self.streams.iter().zip(&self.sizes) {
            let part = out.split_off_mut(..pieces.iter().sum()).expect("pieces of the content");
            self.codec.decode(bytes.split_off(..size).expect("as encoded"), pieces, part)?;
        }
        Ok(())
    }
}
