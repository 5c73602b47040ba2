//! Messages, for transports that keep order and boundaries.

use huffpipe::message;
use huffpipe_bindings_common::Settings;
use pyo3::prelude::*;

use crate::convert::{Buffer, Locked, Output, decoding, encoding, exception};
use crate::dictionary::Dictionary;

/// Compresses messages one by one, each with what the earlier ones taught.
#[pyclass(frozen, module = "huffpipe")]
pub struct MessageEncoder(Locked<message::Encoder>);

#[pymethods]
impl MessageEncoder {
    #[new]
    #[pyo3(signature = (*, level=None, check="block", window=None, dictionary=None))]
    fn new(
        level: Option<i64>,
        check: &str,
        window: Option<u64>,
        dictionary: Option<&Dictionary>,
    ) -> PyResult<Self> {
        let encoder = encoding(level, check, window, dictionary)?.message_encoder();
        Ok(Self(Locked::new(encoder.map_err(exception)?)))
    }

    /// Return the bytes to send for this message, as one unit of the transport.
    #[pyo3(signature = (message, /))]
    fn encode<'py>(&self, py: Python<'py>, message: Buffer) -> Output<'py> {
        self.0.output(py, message.is_long(), |encoder, wire| encoder.encode(&message, wire))
    }

    /// Make the next message need no earlier one, for a decoder that is new or has failed.
    fn restart(&self, py: Python<'_>) {
        self.0.run(py, false, message::Encoder::restart);
    }
}

/// Decompresses the messages of a MessageEncoder, which must all come, and in order.
#[pyclass(frozen, module = "huffpipe")]
pub struct MessageDecoder(Locked<message::Decoder>);

#[pymethods]
impl MessageDecoder {
    #[new]
    #[pyo3(signature = (*, dictionary=None, max_output=None, max_window=None, max_message=None))]
    fn new(
        dictionary: Option<&Bound<'_, PyAny>>,
        max_output: Option<u64>,
        max_window: Option<u64>,
        max_message: Option<u64>,
    ) -> PyResult<Self> {
        let settings = Settings { max_message, ..decoding(dictionary, max_output, max_window)? };
        Ok(Self(Locked::new(settings.message_decoder())))
    }

    /// Return the message for what one call of `encode` gave.
    ///
    /// After an Error, the decoder goes on from the encoder's next restart.
    #[pyo3(signature = (data, /))]
    fn decode<'py>(&self, py: Python<'py>, data: Buffer) -> Output<'py> {
        self.0.output(py, data.is_long(), |decoder, message| decoder.decode(&data, message))
    }
}
