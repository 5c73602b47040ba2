//! Two ends over a network that loses, delays, reorders, repeats and damages. Every message is checked.

use std::sync::LazyLock;

use huffpipe::{Check, Dictionary, Options};
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::seeded;
use crate::network::{Network, Weather};
use crate::traffic::{self, SENDERS, traffic};
use crate::{Link, trained};

/// None, and dictionaries with and without codes, with a short history and with a long one.
static DICTIONARIES: LazyLock<Vec<Option<Dictionary>>> = LazyLock::new(|| {
    let messages = Options::messages();
    let cases = [
        (traffic::readings as traffic::Sender, messages.clone()),
        (traffic::many_kinds, messages.clone()),
        (traffic::counters, messages.clone().window(1 << 10)),
        (traffic::long, messages.window(1 << 18)),
        (traffic::traces, Options::default()),
    ];
    cases
        .iter()
        .map(|(sender, options)| Some(trained(*sender, options)))
        .chain([None, None])
        .collect()
});

struct Simulation {
    link: Link,
    settings: (Check, Option<&'static Dictionary>),
    messages: Vec<Vec<u8>>,
    networks: [Network; 2],
    now: usize,
}

/// What happened in a stretch of time.
#[derive(Debug, Default)]
struct Outcome {
    delivered: usize,
    /// When each packet was sent that arrived undamaged, and was refused.
    refused: Vec<usize>,
    bytes: usize,
}

impl Simulation {
    fn new(
        settings: (Check, usize),
        messages: Vec<Vec<u8>>,
        weather: [Weather; 2],
        seed: u64,
    ) -> Self {
        let settings = (settings.0, DICTIONARIES[settings.1].as_ref());
        let networks = [Network::new(weather[0], seed), Network::new(weather[1], !seed)];
        Self { link: Link::new(settings.0, settings.1), settings, messages, networks, now: 0 }
    }

    fn fresh(&self) -> Link {
        Link::new(self.settings.0, self.settings.1)
    }

    fn run(&mut self, ticks: usize) -> Outcome {
        let (Self { link, messages, networks: [forth, back], now: clock, .. }, mut outcome) =
            (self, Outcome::default());
        for now in *clock..*clock + ticks {
            let packet = link.encode(&messages[now]);
            outcome.bytes += packet.len();
            forth.send(now, &packet);
            for packet in forth.receive(now) {
                match link.decode(&packet.bytes) {
                    Ok(message) => {
                        assert!(!packet.is_damaged && message == messages[packet.sent_at]);
                        outcome.delivered += 1;
                    }
                    Err(_) if packet.is_damaged => {}
                    Err(_) => outcome.refused.push(packet.sent_at),
                }
                link.ack().iter().for_each(|ack| back.send(now, ack));
            }
            for ack in back.receive(now) {
                let result = link.sender.take_ack(&ack.bytes);
                assert!(!ack.is_damaged || result.is_err());
            }
        }
        *clock += ticks;
        outcome
    }
}

fn any_settings() -> impl Strategy<Value = (Check, usize)> {
    (select(vec![Check::Block, Check::Short]), 0..DICTIONARIES.len())
}

fn any_weather(jitter: usize) -> impl Strategy<Value = Weather> {
    let chance = || select(vec![0, 0, 20, 200]);
    (
        chance(),
        select(vec![1usize, 5, 100]),
        0..40usize,
        select(vec![0, jitter / 8, jitter]),
        chance(),
        chance(),
    )
        .prop_map(|(loss, burst, delay, jitter, repeats, bit_errors)| Weather {
            loss: loss / burst.isqrt(),
            burst,
            delay,
            jitter,
            repeats,
            bit_errors,
        })
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn every_packet_that_arrives_is_decoded(
        settings in any_settings(),
        sender in select(&SENDERS[..]),
        weather in [any_weather(63), any_weather(300)],
        seed: u64,
    ) {
        let outcome = Simulation::new(settings, traffic(sender, seed, 1200), weather, seed).run(1200);
        prop_assert!(outcome.refused.is_empty() && outcome.delivered > 100, "{outcome:?}");
    }

    #[test]
    fn after_a_restart_only_the_packets_of_two_round_trips_are_refused(
        settings in any_settings(),
        sender in select(&SENDERS[..]),
        (delay, jitter) in (0..20usize, select(vec![0, 8, 63])),
        restarts in prop::collection::vec((1..4, 1..200usize), 1..4),
        seed: u64,
    ) {
        let weather = Weather { delay, jitter, repeats: 50, ..Weather::default() };
        let mut simulation = Simulation::new(settings, traffic(sender, seed, 1300), [weather; 2], seed);
        for (ends, ticks) in restarts {
            simulation.run(ticks);
            if ends & 1 != 0 {
                simulation.link.sender = simulation.fresh().sender;
            }
            if ends & 2 != 0 {
                simulation.link.receiver = simulation.fresh().receiver;
            }
        }
        let recovered_at = simulation.now + 2 * 2 * (delay + jitter + 1);
        let outcome = simulation.run(700);
        prop_assert!(outcome.refused.iter().all(|&sent_at| sent_at < recovered_at), "{outcome:?}");
    }

    #[test]
    fn the_link_recovers_from_packets_that_are_far_too_late(
        dictionary in 0..DICTIONARIES.len(),
        sender in select(&[traffic::many_kinds, traffic::restless][..]),
        seed: u64,
    ) {
        let calm = Weather { delay: 5, ..Weather::default() };
        let weather = [Weather { jitter: 700, ..calm }, calm];
        let mut simulation = Simulation::new((Check::Block, dictionary), traffic(sender, seed, 1500), weather, seed);
        simulation.run(500);
        simulation.networks[0].weather = calm;
        simulation.run(730);
        let outcome = simulation.run(270);
        prop_assert_eq!((outcome.refused, outcome.delivered), (vec![], 270));
    }
}

#[test]
fn acks_pay_however_long_or_lossy_their_way_is() {
    let bytes = |weather: Weather, has_acks: bool| {
        let back = if has_acks { weather } else { Weather { loss: 1000, burst: 1, ..weather } };
        let messages = traffic(traffic::readings, 1, 4000);
        let mut simulation =
            Simulation::new((Check::Short, DICTIONARIES.len() - 1), messages, [weather, back], 1);
        simulation.run(3000);
        simulation.run(1000).bytes
    };
    let near = Weather { delay: 10, ..Weather::default() };
    let one_way = bytes(near, false);
    for weather in [near, Weather { loss: 200, burst: 1, ..near }, Weather { delay: 400, ..near }] {
        assert!(
            bytes(weather, true) * 2 < one_way,
            "{} of {one_way}: {weather:?}",
            bytes(weather, true)
        );
    }
}

#[test]
fn the_link_recovers_from_a_restart_even_if_the_way_back_is_gone() {
    let (calm, messages) = (Weather::default(), traffic(traffic::readings, 1, 1400));
    let mut simulation = Simulation::new((Check::Block, 0), messages, [calm; 2], 1);
    simulation.run(100);
    simulation.networks[1].weather = Weather { loss: 1000, burst: 1, ..calm };
    simulation.link.receiver = simulation.fresh().receiver;
    assert!(!simulation.run(1100).refused.is_empty());
    assert_eq!(simulation.run(200).delivered, 200);
}
