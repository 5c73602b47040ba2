//! Assembles packets for a receiver, with all the freedom that the format gives a sender.

use super::{Item, Recorder};
use crate::reference::Result;
use crate::reference::packets::{KEY, Receiver};

/// A packet whose check is right for `receiver`. It is a key if it has an `own_slot`.
pub fn sealed(receiver: &Receiver, form: u8, payload: &[u8], own_slot: Option<u8>) -> Vec<u8> {
    let first = if own_slot.is_some() { form | KEY } else { form };
    let bytes = [&[first], payload, own_slot.as_slice()].concat();
    let check = receiver.check(receiver.seed(form % KEY).unwrap_or(0), &bytes);
    [bytes, check].concat()
}

/// What the block of a packet of this `form` takes. `answer` is as for [`super::Builder::items`].
pub fn items(
    receiver: &Receiver,
    form: u8,
    answer: impl FnMut(Option<usize>) -> u32,
) -> (Vec<Item>, Result<()>) {
    let mut recorder = Recorder { answer, items: Vec::new() };
    let verdict = receiver.block(form, &mut recorder).map(drop);
    (recorder.items, verdict)
}

/// The coded payload for `items`. A symbol that has a code follows the escape if `escapes` says so.
pub fn payload(
    receiver: &Receiver,
    form: u8,
    items: &[Item],
    mut escapes: impl FnMut() -> bool,
) -> Vec<u8> {
    let mut bits = super::coders::Bits::default();
    let mut field =
        |width: u32, value: u32| bits.0.extend((0..width).rev().map(|at| value >> at & 1 == 1));
    for &item in items {
        match item {
            Item::Raw { count, bits } => field(count, bits),
            Item::Symbol { context, symbol } => {
                let leaves = &receiver.codes(form)[context].leaves;
                let find = |leaf| leaves.iter().find(|found| found.1 == leaf);
                let choices = if escapes() { [None, Some(symbol)] } else { [Some(symbol), None] };
                let (code, leaf) = choices.into_iter().find_map(find).unwrap();
                field(code.length, code.value);
                field(if leaf.is_none() { 8 } else { 0 }, symbol.into());
            }
        }
    }
    bits.bytes().into_iter().map(u8::reverse_bits).collect()
}
