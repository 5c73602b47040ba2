//! The module `huffpipe._native`. Its types are in `_native.pyi`, and the comments on what it
//! exports are Python's docstrings.

mod convert;
mod dictionary;
mod messages;
mod packets;
mod streams;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::{
        dictionary::Dictionary,
        messages::{MessageDecoder, MessageEncoder},
        packets::{PacketReceiver, PacketSender, is_ack},
        streams::{StreamDecoder, StreamEncoder, compress, decompress},
    };
}
