//! Runs several codecs over one file, in turns, and checks every round trip.

use std::io;

use huffpipe_bench::heap;
use huffpipe_bench::timing::race;

use crate::codec::{Codec, Shape};
use crate::reused::Reused;

/// One codec on one file.
#[derive(Clone, Copy)]
pub struct Measure {
    pub content: f64,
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
    let trials = codecs.iter().map(|codec| Trial::new(codec, shape, &pieces));
    let mut trials = trials.collect::<io::Result<Vec<_>>>()?;
    let mut out = vec![0; content.len()];
    let mut heaps = Vec::new();
    for trial in &mut trials {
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
    shape: Shape,
    pieces: &'a [usize],
    /// If each piece is a stream of its own.
    reused: Option<Reused>,
    /// The streams, one after the other, and if they are many, the length of each.
    bytes: Vec<u8>,
    sizes: Vec<usize>,
}

impl<'a> Trial<'a> {
    fn new(codec: &'a Codec, shape: Shape, pieces: &'a [usize]) -> io::Result<Self> {
        let reused = matches!(shape, Shape::Streams(_)).then(|| Reused::new(codec)).transpose()?;
        // Growing the output is no part of the codec, so it must not count towards its heap.
        let bytes = Vec::with_capacity(pieces.iter().map(|len| 2 * len + 64).sum());
        Ok(Self { codec, shape, pieces, reused, bytes, sizes: Vec::with_capacity(pieces.len()) })
    }

    fn encode(&mut self, mut content: &[u8]) -> io::Result<()> {
        self.bytes.clear();
        self.sizes.clear();
        let Some(reused) = &mut self.reused else {
            return self.codec.encode(content, self.shape, self.pieces, &mut self.bytes);
        };
        for &len in self.pieces {
            let (start, piece) = (self.bytes.len(), content.split_off(..len));
            reused.encode(piece.expect("pieces of the content"), &mut self.bytes)?;
            self.sizes.push(self.bytes.len() - start);
        }
        Ok(())
    }

    fn decode(&mut self, mut out: &mut [u8]) -> io::Result<()> {
        let mut bytes = &self.bytes[..];
        let Some(reused) = &mut self.reused else {
            return self.codec.decode(bytes, self.pieces, out);
        };
        for (&len, &size) in self.pieces.iter().zip(&self.sizes) {
            let piece = out.split_off_mut(..len).expect("pieces of the content");
            reused.decode(bytes.split_off(..size).expect("as encoded"), piece)?;
        }
        Ok(())
    }
}
