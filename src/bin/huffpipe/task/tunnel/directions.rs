//! The two directions of a connection. Neither reads more before it has written what it holds, which
//! is the back-pressure.

use std::io;

use huffpipe::raw::{Decoder, Status};
use tokio::time::{Instant, sleep_until};

use super::side::{Sink, Source};
use crate::console::failure::Failure;
use crate::io::dictionary::{self, DictionaryFile};
use crate::io::pacing::Flush;
use crate::io::sniff;
use crate::split::SplitEncoder;

/// The most content that is decoded for one write, and before the other connections get a turn.
const BATCH: usize = 64 << 10;

/// Why a direction did not come to a clean end.
pub enum Fault {
    /// Its source broke or sent bad data. What came before has been written.
    Source(Failure),
    /// Its sink broke.
    Sink(Failure),
}

impl Fault {
    fn of_source(source: &Source<'_>, error: impl Into<io::Error>) -> Self {
        Self::Source(source.side.failure(&error.into()))
    }

    fn of_sink(sink: &Sink<'_>, error: &io::Error) -> Self {
        Self::Sink(sink.side.failure(error))
    }
}

/// Plain to compressed. Only a clean end gives the trailer.
pub async fn compress(
    plain: &mut Source<'_>,
    encoder: &mut SplitEncoder,
    link: &mut Sink<'_>,
    flush: Flush,
) -> Result<(), Fault> {
    let (mut output, mut held_since) = (Vec::new(), None);
    let end = loop {
        let read = tokio::select! {
            biased;
            read = plain.read() => Some(read),
            () = flush_time(flush, held_since) => None,
        };
        let coded = match read {
            Some(Ok(true)) => {
                let coded = encoder.write(plain.bytes(), &mut output);
                if encoder.waiting() <= plain.bytes().len() as u64 {
                    held_since = (encoder.waiting() > 0).then(Instant::now);
                }
                coded
            }
            None => {
                held_since = None;
                encoder.flush(&mut output)
            }
            Some(Ok(false)) => break encoder.finish(&mut output).map_err(io::Error::from),
            Some(Err(error)) => {
                break encoder.flush(&mut output).map_err(io::Error::from).and(Err(error));
            }
        };
        coded.map_err(|error| Fault::of_source(plain, error))?;
        link.send(&mut output).await.map_err(|error| Fault::of_sink(link, &error))?;
        plain.be_fair().await;
    };
    let sent = link.send(&mut output).await;
    end.map_err(|error| Fault::of_source(plain, error))?;
    let closed = if sent.is_ok() { link.half_close().await } else { sent };
    // A peer that only writes has left by now, and misses no content.
    closed.or_else(|error| match encoder.total_in() {
        0 => Ok(()),
        _ => Err(Fault::of_sink(link, &error)),
    })
}

/// Ends when content that has been held since that time must go out, unless more is ready.
async fn flush_time(flush: Flush, held_since: Option<Instant>) {
    match (flush, held_since) {
        (Flush::After(limit), Some(_)) if limit.is_zero() => {}
        (Flush::After(limit), Some(since)) => sleep_until(since + limit).await,
        (Flush::Line | Flush::Never, _) | (_, None) => std::future::pending().await,
    }
}

/// Compressed to plain. Only a whole stream gives a clean end.
pub async fn decompress(
    link: &mut Source<'_>,
    decoder: &mut Decoder,
    plain: &mut Sink<'_>,
    dictionaries: &[DictionaryFile],
) -> Result<(), Fault> {
    // `taken` is how much of the last read the decoder has.
    let (mut content, mut taken, mut broken) = (Vec::new(), 0, None);
    loop {
        let status = decode(decoder, link.bytes(), &mut taken, &mut content);
        plain.send(&mut content).await.map_err(|error| Fault::of_sink(plain, &error))?;
        match status {
            Ok(Status::NeedsInput) => {
                link.be_fair().await;
                let read = match decoder.unread().is_empty() {
                    true => link.read().await,
                    false => link.side.watch("it has left a block unfinished", link.read()).await,
                };
                taken = 0;
                // A peer that leaves something unread closes with a reset, after its trailer.
                if !read.map_err(|error| broken = Some(error)).unwrap_or(false) {
                    decoder.close();
                }
            }
            Ok(Status::Ended) => {
                return plain.half_close().await.map_err(|error| Fault::of_sink(plain, &error));
            }
            Ok(_) => tokio::task::yield_now().await,
            Err(error) => {
                let error = broken.unwrap_or_else(|| explained(error, link.bytes(), dictionaries));
                return Err(Fault::of_source(link, error));
            }
        }
    }
}

/// Adds to `content` until that is a batch, which gives `Decoded`, or `input` is used up.
fn decode(
    decoder: &mut Decoder,
    input: &[u8],
    taken: &mut usize,
    content: &mut Vec<u8>,
) -> Result<Status, huffpipe::Error> {
    while content.len() < BATCH {
        match decoder.decode()? {
            Status::Decoded => {
                let count = decoder.output().len().min(BATCH - content.len());
                content.extend_from_slice(&decoder.output()[..count]);
                decoder.consume(count);
            }
            Status::NeedsInput if *taken < input.len() => *taken += decoder.push(&input[*taken..]),
            status => return Ok(status),
        }
    }
    Ok(Status::Decoded)
}

/// The usual mistakes are a plain client at the compressed end, and a missing flag.
fn explained(error: huffpipe::Error, last_read: &[u8], given: &[DictionaryFile]) -> io::Error {
    let hint = match error {
        huffpipe::Error::NotHuffpipe { offset: 0, .. } => {
            sniff::guess(last_read).map(|guess| format!("it seems to be {guess}"))
        }
        huffpipe::Error::MissingDictionary { .. } => Some(dictionary::hint(given)),
        huffpipe::Error::WindowLimit { needed, .. } => {
            Some(format!("--max-window {needed} allows it"))
        }
        _ => None,
    };
    hint.map_or_else(|| error.clone().into(), |hint| io::Error::other(format!("{error}; {hint}")))
}
