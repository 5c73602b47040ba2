//! The two directions of a connection. Neither reads more before it has written what it holds, which
//! is the back-pressure. Neither keeps a buffer while it waits for more.

use std::io;
use std::sync::OnceLock;
use std::time::Duration;

use huffpipe::raw::{Decoder, Status};
use tokio::task::yield_now;
use tokio::time::{Instant, sleep_until};

use super::connection::Fault;
use super::encryption::{self, Detector};
use super::side::{BATCH, Side};
use crate::io::dictionary::{self, DictionaryFile};
use crate::io::pacing::Flush;
use crate::io::sniff;
use crate::split::SplitEncoder;

/// Why a direction did not come to a clean end.
enum Broken {
    /// Its source broke or sent bad data. What came before has been written.
    Source(Fault),
    Sink(Fault),
}

/// How the direction ended that was first to.
type FirstEnd = OnceLock<Result<(), Fault>>;

pub async fn relay(plain: &Side<'_>, link: &Side<'_>) -> Result<(), Fault> {
    let first_end = FirstEnd::default();
    tokio::select! {
        end = async { wind_down(compress(plain, link).await, plain, link, &first_end).await } => end,
        end = async { wind_down(decompress(link, plain).await, link, plain, &first_end).await } => end,
    }
}

/// What follows the `end` of one direction. It returns when the whole connection is over.
async fn wind_down(
    end: Result<(), Broken>,
    source: &Side<'_>,
    sink: &Side<'_>,
    first_end: &FirstEnd,
) -> Result<(), Fault> {
    let own = match end {
        Ok(()) => Ok(()),
        Err(Broken::Sink(fault)) => Err(fault),
        Err(Broken::Source(fault)) => tokio::select! {
            () = sink.prepare_reset() => return Err(fault),
            never = source.discard() => match never {},
        },
    };
    if let Some(first) = first_end.get() {
        return first.clone().and(own);
    }
    match first_end.get_or_init(|| own) {
        // The other direction may be idle, and would then never learn that its sink has gone.
        Ok(()) => Err(source.breakage().await),
        // The other direction still has to pass on what the broken socket had received.
        Err(_) => match source.discard().await {},
    }
}

/// Plain to compressed. Only a clean end gives the trailer.
async fn compress(plain: &Side<'_>, link: &Side<'_>) -> Result<(), Broken> {
    let (connection, route) = (plain.connection, plain.connection.route);
    let mut encoder = SplitEncoder::new(&route.settings.options, route.settings.framing);
    let patience = match route.settings.flush {
        None => Some(Duration::ZERO),
        Some(Flush::After(limit)) => Some(limit),
        Some(Flush::Line | Flush::Never) => None,
    };
    let (mut flush_time, mut detector) = (None, Detector::default());
    loop {
        let read = tokio::select! {
            biased;
            read = plain.read() => Some(read),
            () = until(flush_time) => None,
        };
        let (mut output, mut may_go_on) = (Vec::new(), false);
        let coded = match read {
            Some(Ok(bytes)) if bytes.is_empty() => return finish(encoder, plain, link).await,
            Some(Ok(bytes)) => {
                let mut coded = encoder.write(&bytes, &mut output);
                may_go_on = bytes.len() == BATCH;
                // A short read shows that the socket has run dry.
                if patience == Some(Duration::ZERO) && !may_go_on {
                    coded = coded.and_then(|()| encoder.flush(&mut output));
                }
                if encoder.waiting() <= bytes.len() as u64 {
                    let limit = patience.filter(|_| encoder.waiting() > 0);
                    flush_time = limit.map(|limit| Instant::now() + limit);
                }
                if detector.suspects(&bytes, encoder.total_out()) {
                    route.encryption_warning.call_once(|| {
                        let name = connection.name(plain.party);
                        route.service.log.warning(format_args!("{name}: {}", encryption::ADVICE));
                    });
                }
                coded
            }
            None => {
                flush_time = None;
                encoder.flush(&mut output)
            }
            Some(Err(error)) => {
                // The first fault is the one to report.
                let _ = (encoder.flush(&mut output), link.send(output).await);
                return Err(Broken::Source(plain.fault(error)));
            }
        };
        coded.map_err(|error| Broken::Source(plain.fault(error)))?;
        link.send(output).await.map_err(Broken::Sink)?;
        if may_go_on {
            yield_now().await;
        }
    }
}

async fn until(time: Option<Instant>) {
    match time {
        // The runtime would round it up to its next millisecond.
        Some(time) if time <= Instant::now() => {}
        Some(time) => sleep_until(time).await,
        None => std::future::pending().await,
    }
}

async fn finish(
    mut encoder: SplitEncoder,
    plain: &Side<'_>,
    link: &Side<'_>,
) -> Result<(), Broken> {
    let (mut output, content) = (Vec::new(), encoder.total_in());
    plain.connection.note_end(plain.party, content);
    encoder.finish(&mut output).map_err(|error| Broken::Source(plain.fault(error)))?;
    drop(encoder);
    let sent = link.send(output).await;
    match if sent.is_ok() { link.half_close().await } else { sent } {
        // A peer that only writes has left by now, and misses no content.
        Err(fault) if content > 0 => Err(Broken::Sink(fault)),
        _ => Ok(()),
    }
}

/// Compressed to plain. Only a whole stream gives a clean end.
async fn decompress(link: &Side<'_>, plain: &Side<'_>) -> Result<(), Broken> {
    let (connection, settings) = (link.connection, &link.connection.route.settings);
    let mut decoder = Decoder::with_limits(settings.limits.clone());
    // `taken` is how much of the last read the decoder has.
    let (mut input, mut taken, mut broken) = (Vec::new(), 0, None);
    loop {
        let mut content = Vec::new();
        let status = decode(&mut decoder, &input, &mut taken, &mut content);
        plain.send(content).await.map_err(Broken::Sink)?;
        match status {
            Ok(Status::NeedsInput) => {
                if std::mem::take(&mut input).len() == BATCH {
                    yield_now().await;
                }
                let read = match decoder.unread().is_empty() {
                    true => link.read().await,
                    false => {
                        connection
                            .watch(link.party, "it has left a block unfinished", link.read())
                            .await
                    }
                };
                // A peer that leaves something unread closes with a reset, after its trailer.
                (input, taken) =
                    (read.map_err(|error| broken = Some(error)).unwrap_or_default(), 0);
                if input.is_empty() {
                    decoder.close();
                }
            }
            Ok(Status::Ended) => {
                connection.note_end(link.party, decoder.total_out());
                return plain.half_close().await.map_err(Broken::Sink);
            }
            Ok(_) => yield_now().await,
            Err(error) => {
                let error =
                    broken.unwrap_or_else(|| explained(error, &input, &settings.dictionaries));
                return Err(Broken::Source(link.fault(error)));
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
