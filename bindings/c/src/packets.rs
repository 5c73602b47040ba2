//! Packets, for links that lose, repeat and reorder messages.

use std::ffi::c_void;

use huffpipe::packet;

use crate::border::{borrow, create, fill, free, guard, input};
use crate::held::Held;
use crate::options::settings;
use crate::{Options, Status};

/// The longest message that a packet can carry.
pub const HUFFPIPE_PACKET_MAX_MESSAGE: usize = 65535;
/// The most bytes by which a packet is longer than its message.
pub const HUFFPIPE_PACKET_MAX_OVERHEAD: usize = 6;

// cbindgen needs the numbers themselves.
const _: () = assert!(HUFFPIPE_PACKET_MAX_MESSAGE == packet::MAX_MESSAGE);
const _: () = assert!(HUFFPIPE_PACKET_MAX_OVERHEAD == packet::MAX_OVERHEAD);

/// The sending end of a lossy link.
pub struct PacketSender {
    sender: packet::Sender,
    held: Held,
}

/// The receiving end of a lossy link.
pub struct PacketReceiver {
    receiver: packet::Receiver,
    held: Held,
    held_ack: Held,
}

/// Makes a sender. The receiver needs the same check and dictionary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_sender_new(
    options: *const Options,
    sender: *mut *mut PacketSender,
) -> Status {
    // SAFETY: by the header's rules, the options are live and `sender` can be written.
    unsafe {
        create(sender, || {
            Ok(PacketSender { sender: settings(options).packet_sender()?, held: Held::default() })
        })
    }
}

/// Gives the packet for `message`. To skip one that does not fit, go on with the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_sender_encode(
    sender: *mut PacketSender,
    message: *const c_void,
    len: usize,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> Status {
    // SAFETY: by the header's rules, each pointer is valid, the handle is ours alone, and input and
    // output do not overlap.
    unsafe {
        fill((out, capacity, out_len), |output| {
            let (PacketSender { sender, held }, message) = (borrow(sender)?, input(message, len)?);
            held.deliver(message, output, |packet| sender.encode(message, packet))
        })
    }
}

/// Takes an ack from the receiver. The sender stays usable after a bad one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_sender_take_ack(
    sender: *mut PacketSender,
    ack: *const c_void,
    len: usize,
) -> Status {
    guard(|| {
        // SAFETY: by the header's rules, the handle is live and ours alone, and the input can be read.
        let (PacketSender { sender, .. }, ack) = unsafe { (borrow(sender)?, input(ack, len)?) };
        Ok(sender.take_ack(ack)?)
    })
}

/// Frees the sender.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_sender_free(sender: *mut PacketSender) {
    // SAFETY: by the header's rules, a handle is freed once.
    unsafe { free(sender) }
}

/// Makes a receiver. The sender needs the same check and dictionary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_receiver_new(
    options: *const Options,
    receiver: *mut *mut PacketReceiver,
) -> Status {
    // SAFETY: by the header's rules, the options are live and `receiver` can be written.
    unsafe {
        create(receiver, || {
            Ok(PacketReceiver {
                receiver: settings(options).packet_receiver()?,
                held: Held::default(),
                held_ack: Held::default(),
            })
        })
    }
}

/// Gives the message of `packet`. The receiver stays usable after a bad packet. To skip a message that
/// does not fit, go on with the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_receiver_decode(
    receiver: *mut PacketReceiver,
    packet: *const c_void,
    len: usize,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> Status {
    // SAFETY: by the header's rules, each pointer is valid, the handle is ours alone, and input and
    // output do not overlap.
    unsafe {
        fill((out, capacity, out_len), |output| {
            let (PacketReceiver { receiver, held, .. }, packet) =
                (borrow(receiver)?, input(packet, len)?);
            held.deliver(packet, output, |message| receiver.decode(packet, message))
        })
    }
}

/// Gives an ack to send back, or 0 bytes if there is none. Ask after each packet, also a bad one. An
/// ack has at most 128 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_receiver_ack(
    receiver: *mut PacketReceiver,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> Status {
    // SAFETY: by the header's rules, each pointer is valid and the handle is ours alone.
    unsafe {
        fill((out, capacity, out_len), |output| {
            let PacketReceiver { receiver, held_ack, .. } = borrow(receiver)?;
            held_ack.deliver(&[], output, |ack| {
                receiver.ack(ack);
                Ok(())
            })
        })
    }
}

/// Frees the receiver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_packet_receiver_free(receiver: *mut PacketReceiver) {
    // SAFETY: by the header's rules, a handle is freed once.
    unsafe { free(receiver) }
}

/// Tells an ack from a packet, on a channel that carries both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_is_ack(data: *const c_void, len: usize) -> bool {
    // SAFETY: by the header's rules, the input can be read.
    unsafe { input(data, len) }.is_ok_and(packet::is_ack)
}
