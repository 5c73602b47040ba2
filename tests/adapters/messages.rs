//! What `Messages` promises beyond the checks that all adapters share.

use std::io::ErrorKind;

use allocation_counter::measure;
use bytes::Bytes;
use futures_util::{SinkExt, StreamExt, TryStreamExt, stream};
use huffpipe::tokio::{MessageCodec, Messages};
use huffpipe::{Error, Model, Options, raw};
use tokio_util::codec::FramedRead;

use crate::codec::messages_of;
use crate::common::{log, noise};
use crate::peers::{HARMLESS, Pipe, Trouble, retry};
use crate::polling::{Async, poll_once};
use crate::sockets::over_sockets;
use crate::streams::fault;
use crate::traffic;

#[tokio::test]
async fn split_and_forward_echo_and_end_cleanly() {
    over_sockets(async |near, far| {
        let messages = messages_of(&[100, 0, 16 << 10, 2 << 20, 0, 1]);
        let (answers, requests) = Messages::new(far).split();
        let (sink, echoes) = Messages::new(near).split();
        let sending = stream::iter(messages.clone()).map(Ok).forward(sink);
        let ((), (), echoed) =
            tokio::try_join!(requests.forward(answers), sending, echoes.try_collect::<Vec<_>>())?;
        assert!(echoed == messages);
        Ok(())
    })
    .await;
}

#[test]
fn calls_can_be_abandoned_at_every_point_and_a_codec_reads_the_wire() {
    let messages = messages_of(&[50, 0, 300_000, 9000, 0, 7]);
    for troubles in HARMLESS {
        let pipe = Pipe::default();
        let mut link = Messages::new(Async::from(pipe.with(troubles)));
        for message in &messages {
            retry(|| poll_once(link.feed(message.clone()))).unwrap();
        }
        retry(|| poll_once(link.close())).unwrap();
        let wire = pipe.held();
        assert!(pipe.is_closed() && link.total_out() == wire.len() as u64);

        link.reset(Pipe::closed(&wire).with(troubles).into());
        let next = || retry(|| poll_once(link.try_next())).unwrap();
        assert!(std::iter::from_fn(next).eq(messages.iter().cloned()), "{troubles:?}");
        let framed = FramedRead::new(&wire[..], MessageCodec::new());
        assert!(poll_once(framed.try_collect::<Vec<_>>()).unwrap() == messages);
    }
}

#[test]
fn the_default_is_the_preset_for_messages() {
    let (pipe, mut expected) = (Pipe::default(), raw::Encoder::with_options(Options::messages()));
    let mut link = Messages::new(Async::from(pipe.peer()));
    for message in log(1, 5000).split_inclusive(|&byte| byte == b'\n') {
        poll_once(link.send(Bytes::copy_from_slice(message))).unwrap();
        assert!(pipe.held() == traffic::send(&mut expected, message));
        assert_eq!(poll_once(link.try_next()).unwrap().unwrap(), message);
    }
}

#[test]
fn messages_that_are_fed_share_their_writes() {
    let pipe = Pipe::default();
    let mut link = Messages::new(Async::from(pipe.peer()));
    for seed in 0..1000 {
        retry(|| poll_once(link.feed(log(seed, 60).into()))).unwrap();
    }
    assert!((1..20).contains(&pipe.calls()), "{} writes", pipe.calls());
    assert_eq!(link.total_out(), pipe.held().len() as u64);
}

#[test]
fn a_long_message_is_refused_for_once_when_sent_and_for_good_when_received() {
    let (pipe, messages) = (Pipe::default(), messages_of(&[100, 101, 5]));
    let mut link = Messages::new(Async::from(pipe.peer())).max_message(100);
    let is_refusal = |error| matches!(error, Error::MessageLimit { limit: 100, .. });
    assert!(is_refusal(fault(poll_once(link.send(messages[1].clone())))));

    link = link.max_message(101);
    messages.iter().for_each(|message| poll_once(link.send(message.clone())).unwrap());
    link = link.max_message(100);
    assert_eq!(poll_once(link.try_next()).unwrap().as_ref(), messages.first());
    for _ in 0..3 {
        assert!(is_refusal(fault(poll_once(link.try_next()))));
    }
}

/// The raw encoder and decoder keep what the window and a block need, and that is all.
#[test]
fn a_link_holds_no_more_after_a_huge_message_than_after_a_large_one() {
    let [large, huge] = [200 << 10, 4 << 20].map(|len| {
        let message = Bytes::from(noise(1, len));
        let wire = huffpipe::compress(&message, &Options::link()).unwrap();
        let mut receiver = Messages::new(Async::from(Pipe::closed(&wire).peer()));
        let mut sender = Messages::new(Async::from(Pipe::default().with(&[Trouble::Discard])));
        let exchange = measure(|| {
            retry(|| poll_once(sender.feed(message.clone()))).unwrap();
            retry(|| poll_once(sender.flush())).unwrap();
            assert!(retry(|| poll_once(receiver.try_next())).unwrap().unwrap() == message);
        });
        exchange.bytes_current
    });
    assert!(huge <= large + (4 << 10), "{large} bytes, then {huge}");
}

#[test]
fn flushes_that_never_complete_leave_no_more_behind_as_time_goes_on() {
    let slow = [Trouble::Discard, Trouble::Cap(29), Trouble::Stutter(ErrorKind::WouldBlock)];
    let options = Options::link().model(Model::None);
    let [early, late] = [300, 6000].map(|count| {
        let mut link =
            Messages::with_options(Async::from(Pipe::default().with(&slow)), options.clone());
        let sent = measure(|| {
            for seed in 0..count {
                retry(|| poll_once(link.feed(noise(seed, 25).into()))).unwrap();
                // Sends 29 of the message's 30 bytes.
                poll_once(link.flush()).ok();
            }
        });
        sent.bytes_max
    });
    assert!(late <= early + (8 << 10), "{early} bytes, then {late}");
}
