//! `Limits::max_message` bounds each message, and `max_output` their total.

use allocation_counter::measure;
use huffpipe::message::Decoder;
use huffpipe::{Dictionary, Error, Limits, Options, decompress_with_limits};

use crate::common::log;
use crate::traffic::stream_of;
use crate::{decode, wires};

fn is_refusal<T>(result: Result<T, Error>, bytes: u64) -> bool {
    matches!(result, Err(Error::MessageLimit { limit, .. }) if limit == bytes)
}

#[test]
fn a_link_lives_on_under_a_limit_and_a_longer_message_is_refused() {
    // Open blocks, which state no length, and messages of several blocks.
    for limit in [0, 100, 40_000] {
        let messages = [limit, limit, limit, limit + 1, limit].map(|len| log(1, len));
        let wires = wires(&Options::messages(), &messages, |number| number == 4);
        let mut decoder = Decoder::with_limits(Limits::default().max_message(limit as u64));
        for (wire, message) in wires.iter().zip(&messages) {
            match decode(&mut decoder, wire) {
                result if message.len() > limit => assert!(is_refusal(result, limit as u64)),
                result => assert!(result.as_ref() == Ok(message)),
            }
        }
    }
}

#[test]
fn a_bomb_is_refused_by_default_and_before_it_takes_memory() {
    let bomb = &wires(&Options::default().restart(None), &[vec![0; (8 << 20) + 1]], |_| false)[0];
    assert!(is_refusal(decode(&mut Decoder::new(), bomb), 8 << 20));
    let mut generous = Decoder::with_limits(Limits::default().max_message(9 << 20));
    assert_eq!(decode(&mut generous, bomb).unwrap().len(), (8 << 20) + 1);

    let mut strict = Decoder::with_limits(Limits::default().max_message(1000));
    let peak = measure(|| assert!(is_refusal(decode(&mut strict, bomb), 1000))).bytes_max;
    assert!(peak < 8 << 10, "{peak} bytes");
}

#[test]
fn the_output_limit_stays_a_total_across_failures() {
    let messages = [1, 2, 3, 4].map(|seed| log(seed, 100));
    let wires = wires(&Options::messages(), &messages, |_| true);
    let mut decoder = Decoder::with_limits(Limits::default().max_output(250));
    decode(&mut decoder, &wires[0]).unwrap();
    decode(&mut decoder, &wires[1][..50]).unwrap_err();
    decode(&mut decoder, &wires[2]).unwrap();
    for _ in 0..2 {
        assert!(matches!(decode(&mut decoder, &wires[3]), Err(Error::OutputLimit { .. })));
    }
}

#[test]
fn a_late_subscriber_is_held_to_its_window_and_dictionaries() -> Result<(), Error> {
    let dictionary = Dictionary::train([log(1, 900)], &Options::messages())?;
    let options = Options::messages().dictionary(dictionary.clone());
    for wire in wires(&options, &[log(2, 50), log(3, 50)], |_| true) {
        let refusal = |limits| decode(&mut Decoder::with_limits(limits), &wire).unwrap_err();
        assert!(matches!(refusal(Limits::default()), Error::MissingDictionary { .. }));
        let narrow = Limits::default().dictionary(dictionary.clone()).max_window(1024);
        assert!(matches!(refusal(narrow), Error::WindowLimit { .. }));
    }
    Ok(())
}

#[test]
fn a_plain_decoder_heeds_the_limit_only_where_it_is_set() {
    let messages = [log(1, 3000), log(2, 3000)];
    let stream = stream_of(&messages, &Options::messages().restart(Some(1024))).repeat(2);
    let within = |bytes| decompress_with_limits(&stream, &Limits::default().max_message(bytes));
    assert!(within(3000).unwrap() == messages.concat().repeat(2));
    assert!(is_refusal(within(2999), 2999));
}

#[cfg(feature = "std")]
#[test]
fn threads_refuse_what_one_would() {
    use std::io::Write;
    let stream = stream_of(&[log(1, 200_000)], &Options::default().restart(Some(40_000)));
    let limits = Limits::default().max_message(150_000);
    let mut decoder = huffpipe::parallel::Decoder::with_limits(Vec::new(), limits, 2);
    let error = decoder.write_all(&stream).and_then(|()| decoder.try_finish()).unwrap_err();
    assert!(matches!(Error::from_io(&error), Some(Error::MessageLimit { limit: 150_000, .. })));
}

#[cfg(feature = "tokio")]
#[tokio::test]
async fn the_async_adapters_take_it_for_receiving() -> std::io::Result<()> {
    use futures_util::{SinkExt, TryStreamExt};
    use huffpipe::tokio::{MessageCodec, Messages};
    use tokio_util::codec::Framed;

    let stream = stream_of(&[log(1, 100), log(2, 101)], &Options::messages());
    let socket = || tokio::io::join(&stream[..], tokio::io::sink());
    let refusal = |error| Err::<(), _>(Error::from_io(&error).unwrap().clone());
    let limits = Limits::default().max_message(100);
    let mut link = Messages::with_options_and_limits(socket(), Options::link(), limits.clone());
    assert_eq!(link.try_next().await?.unwrap(), log(1, 100));
    assert!(is_refusal(refusal(link.try_next().await.unwrap_err()), 100));
    link.send(log(3, 101).into()).await?;

    let mut link =
        Framed::new(socket(), MessageCodec::with_options_and_limits(Options::link(), limits));
    assert_eq!(link.try_next().await?.unwrap(), log(1, 100));
    assert!(is_refusal(refusal(link.try_next().await.unwrap_err()), 100));

    let (long, generous) = (vec![0; (8 << 20) + 1], Limits::default().max_message(9 << 20));
    let refused = Messages::new(socket()).send(long.clone().into()).await;
    assert!(is_refusal(refusal(refused.unwrap_err()), 8 << 20));
    Messages::with_options_and_limits(socket(), Options::default(), generous)
        .send(long.into())
        .await
}
