//! Messages, for transports that keep order and boundaries.

use std::ffi::c_void;

use huffpipe::message;

use crate::border::{borrow, create, fill, free, guard, input};
use crate::held::Held;
use crate::options::settings;
use crate::{Options, Status};

/// Compresses messages one by one, each with what the earlier ones taught.
pub struct MessageEncoder {
    encoder: message::Encoder,
    held: Held,
}

/// Decompresses the messages of an encoder, which must all come, and in order.
pub struct MessageDecoder {
    decoder: message::Decoder,
    held: Held,
}

/// Makes an encoder of messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_message_encoder_new(
    options: *const Options,
    encoder: *mut *mut MessageEncoder,
) -> Status {
    // SAFETY: by the header's rules, the options are live and `encoder` can be written.
    unsafe {
        create(encoder, || {
            Ok(MessageEncoder {
                encoder: settings(options).message_encoder()?,
                held: Held::default(),
            })
        })
    }
}

/// Gives the bytes to send for `message`, as one unit of the transport.
///
/// The decoder needs every message. So after HUFFPIPE_BUFFER_TOO_SMALL, any other message gives
/// HUFFPIPE_OUTPUT_PENDING until this one has been fetched, or the encoder restarted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_message_encoder_encode(
    encoder: *mut MessageEncoder,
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
            let (MessageEncoder { encoder, held }, message) =
                (borrow(encoder)?, input(message, len)?);
            if held.is_for_other_than(message) {
                return Err(Status::HUFFPIPE_OUTPUT_PENDING);
            }
            held.deliver(message, output, |wire| encoder.encode(message, wire))
        })
    }
}

/// Makes the next message need no earlier one, for a decoder that is new or has failed. A message that
/// did not fit its buffer is given up, and is to the decoder as one that was lost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_message_encoder_restart(encoder: *mut MessageEncoder) -> Status {
    guard(|| {
        // SAFETY: by the header's rules, the handle is live and ours alone.
        let MessageEncoder { encoder, held } = unsafe { borrow(encoder)? };
        held.clear();
        encoder.restart();
        Ok(())
    })
}

/// Frees the encoder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_message_encoder_free(encoder: *mut MessageEncoder) {
    // SAFETY: by the header's rules, a handle is freed once.
    unsafe { free(encoder) }
}

/// Makes a decoder of messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_message_decoder_new(
    options: *const Options,
    decoder: *mut *mut MessageDecoder,
) -> Status {
    // SAFETY: by the header's rules, the options are live and `decoder` can be written.
    unsafe {
        create(decoder, || {
            Ok(MessageDecoder {
                decoder: settings(options).message_decoder(),
                held: Held::default(),
            })
        })
    }
}

/// Gives the message for what one call of the encoder gave. After bad input, the decoder goes on from
/// the encoder's next restart. To skip a message that does not fit, go on with the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_message_decoder_decode(
    decoder: *mut MessageDecoder,
    data: *const c_void,
    len: usize,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> Status {
    // SAFETY: by the header's rules, each pointer is valid, the handle is ours alone, and input and
    // output do not overlap.
    unsafe {
        fill((out, capacity, out_len), |output| {
            let (MessageDecoder { decoder, held }, data) = (borrow(decoder)?, input(data, len)?);
            held.deliver(data, output, |message| decoder.decode(data, message))
        })
    }
}

/// Frees the decoder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_message_decoder_free(decoder: *mut MessageDecoder) {
    // SAFETY: by the header's rules, a handle is freed once.
    unsafe { free(decoder) }
}
