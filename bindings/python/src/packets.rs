//! Packets, for links that lose, repeat and reorder messages.

use huffpipe::packet;
use pyo3::prelude::*;

use crate::convert::{Buffer, Locked, Output, encoding, exception};
use crate::dictionary::Dictionary;

/// The sending end of a lossy link. The receiver needs the same check and dictionary.
#[pyclass(frozen, module = "huffpipe")]
pub struct PacketSender(Locked<packet::Sender>);

#[pymethods]
impl PacketSender {
    #[new]
    #[pyo3(signature = (*, check="block", dictionary=None))]
    fn new(check: &str, dictionary: Option<&Dictionary>) -> PyResult<Self> {
        let sender = encoding(None, check, None, dictionary)?.packet_sender();
        Ok(Self(Locked::new(sender.map_err(exception)?)))
    }

    /// Return the packet for a message of up to 65,535 bytes.
    #[pyo3(signature = (message, /))]
    fn encode<'py>(&self, py: Python<'py>, message: Buffer) -> Output<'py> {
        self.0.output(py, message.is_long(), |sender, packet| sender.encode(&message, packet))
    }

    /// Take what the receiver's `ack` gave. The sender stays usable after an Error.
    #[pyo3(signature = (ack, /))]
    fn take_ack(&self, py: Python<'_>, ack: Buffer) -> PyResult<()> {
        self.0.run(py, false, |sender| sender.take_ack(&ack)).map_err(exception)
    }
}

/// The receiving end of a lossy link. The sender needs the same check and dictionary.
#[pyclass(frozen, module = "huffpipe")]
pub struct PacketReceiver(Locked<packet::Receiver>);

#[pymethods]
impl PacketReceiver {
    #[new]
    #[pyo3(signature = (*, check="block", dictionary=None))]
    fn new(check: &str, dictionary: Option<&Dictionary>) -> PyResult<Self> {
        let receiver = encoding(None, check, None, dictionary)?.packet_receiver();
        Ok(Self(Locked::new(receiver.map_err(exception)?)))
    }

    /// Return the message of a packet. The receiver stays usable after an Error.
    #[pyo3(signature = (packet, /))]
    fn decode<'py>(&self, py: Python<'py>, packet: Buffer) -> Output<'py> {
        self.0.output(py, packet.is_long(), |receiver, message| receiver.decode(&packet, message))
    }

    /// Return an ack to send back, or None. Ask after each `decode`, also one that failed.
    fn ack(&self, py: Python<'_>) -> Option<Vec<u8>> {
        let mut ack = Vec::new();
        self.0.run(py, false, |receiver| receiver.ack(&mut ack)).then_some(ack)
    }
}

/// Tell an ack from a packet, on a channel that carries both.
#[pyfunction]
#[pyo3(signature = (data, /))]
pub fn is_ack(data: Buffer) -> bool {
    packet::is_ack(&data)
}
