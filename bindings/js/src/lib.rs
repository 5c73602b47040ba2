//! The WebAssembly module of the npm package. Only the TypeScript in `lib/` calls it, which checks the
//! arguments' types and has the documentation.

#![allow(missing_docs)]

use huffpipe::{message, packet};
use huffpipe_bindings_common::{self as common, append};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "../dist/error.js")]
extern "C" {
    pub type HuffpipeError;

    #[wasm_bindgen(constructor)]
    fn new(message: &str, code: &str) -> HuffpipeError;
}

type Result<T> = std::result::Result<T, HuffpipeError>;

fn thrown(error: impl Into<common::Error>) -> HuffpipeError {
    let error = error.into();
    HuffpipeError::new(&error.to_string(), error.code())
}

/// What `work` appends to its argument.
fn output<E: Into<common::Error>>(
    work: impl FnOnce(&mut Vec<u8>) -> std::result::Result<(), E>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    work(&mut bytes).map_err(thrown)?;
    Ok(bytes)
}

#[wasm_bindgen]
pub struct Dictionary(huffpipe::Dictionary);

#[wasm_bindgen]
impl Dictionary {
    #[wasm_bindgen(constructor)]
    pub fn new(file: &[u8]) -> Result<Self> {
        huffpipe::Dictionary::from_bytes(file).map(Self).map_err(thrown)
    }

    pub fn id(&self) -> u32 {
        self.0.id()
    }
}

#[wasm_bindgen]
pub struct Settings(common::Settings);

#[wasm_bindgen]
impl Settings {
    /// The numbers are whole and not negative, or infinite.
    #[wasm_bindgen(constructor)]
    pub fn new(
        check: &str,
        level: Option<f64>,
        window: Option<f64>,
        max_output: Option<f64>,
        max_window: Option<f64>,
        max_message: Option<f64>,
    ) -> Result<Self> {
        let size = |number: Option<f64>| number.map(|number| number as u64);
        Ok(Self(common::Settings {
            level: level.map(|level| level as i64),
            check: common::Settings::check_named(check).map_err(thrown)?,
            window: size(window),
            dictionaries: Vec::new(),
            max_output: size(max_output),
            max_window: size(max_window),
            max_message: size(max_message),
        }))
    }

    pub fn add(&mut self, dictionary: &Dictionary) {
        self.0.dictionaries.push(dictionary.0.clone());
    }
}

#[wasm_bindgen]
pub fn compress(settings: &Settings, content: &[u8]) -> Result<Vec<u8>> {
    output(|stream| common::compress(&settings.0, content, &mut append(stream)))
}

#[wasm_bindgen]
pub fn decompress(settings: &Settings, stream: &[u8]) -> Result<Vec<u8>> {
    output(|content| common::decompress(&settings.0, stream, &mut append(content)))
}

#[wasm_bindgen]
pub struct StreamEncoder(common::StreamEncoder);

#[wasm_bindgen]
impl StreamEncoder {
    #[wasm_bindgen(constructor)]
    pub fn new(settings: &Settings) -> Result<Self> {
        common::StreamEncoder::new(&settings.0).map(Self).map_err(thrown)
    }

    pub fn write(&mut self, content: &[u8], flush: bool) -> Result<Vec<u8>> {
        output(|stream| {
            self.0.write(content, &mut append(stream))?;
            if flush { self.0.flush(&mut append(stream)) } else { Ok(()) }
        })
    }

    pub fn finish(&mut self) -> Result<Vec<u8>> {
        output(|stream| self.0.finish(&mut append(stream)))
    }
}

#[wasm_bindgen]
pub struct StreamDecoder(common::StreamDecoder);

#[wasm_bindgen]
impl StreamDecoder {
    #[wasm_bindgen(constructor)]
    pub fn new(settings: &Settings) -> Self {
        Self(common::StreamDecoder::new(&settings.0))
    }

    pub fn write(&mut self, input: &[u8]) -> Result<()> {
        self.0.write(input).map_err(thrown)
    }

    pub fn finish(&mut self) {
        self.0.finish();
    }

    /// The next block, or nothing if more input is needed or all of it has been decoded.
    pub fn read(&mut self) -> Result<Vec<u8>> {
        output(|content| self.0.read(usize::MAX, &mut append(content)))
    }
}

#[wasm_bindgen]
pub struct MessageEncoder(message::Encoder);

#[wasm_bindgen]
impl MessageEncoder {
    #[wasm_bindgen(constructor)]
    pub fn new(settings: &Settings) -> Result<Self> {
        settings.0.message_encoder().map(Self).map_err(thrown)
    }

    pub fn encode(&mut self, message: &[u8]) -> Result<Vec<u8>> {
        output(|wire| self.0.encode(message, wire))
    }

    pub fn restart(&mut self) {
        self.0.restart();
    }
}

#[wasm_bindgen]
pub struct MessageDecoder(message::Decoder);

#[wasm_bindgen]
impl MessageDecoder {
    #[wasm_bindgen(constructor)]
    pub fn new(settings: &Settings) -> Self {
        Self(settings.0.message_decoder())
    }

    pub fn decode(&mut self, wire: &[u8]) -> Result<Vec<u8>> {
        output(|message| self.0.decode(wire, message))
    }
}

#[wasm_bindgen]
pub struct PacketSender(packet::Sender);

#[wasm_bindgen]
impl PacketSender {
    #[wasm_bindgen(constructor)]
    pub fn new(settings: &Settings) -> Result<Self> {
        settings.0.packet_sender().map(Self).map_err(thrown)
    }

    pub fn encode(&mut self, message: &[u8]) -> Result<Vec<u8>> {
        output(|packet| self.0.encode(message, packet))
    }

    pub fn take_ack(&mut self, ack: &[u8]) -> Result<()> {
        self.0.take_ack(ack).map_err(thrown)
    }
}

#[wasm_bindgen]
pub struct PacketReceiver(packet::Receiver);

#[wasm_bindgen]
impl PacketReceiver {
    #[wasm_bindgen(constructor)]
    pub fn new(settings: &Settings) -> Result<Self> {
        settings.0.packet_receiver().map(Self).map_err(thrown)
    }

    pub fn decode(&mut self, packet: &[u8]) -> Result<Vec<u8>> {
        output(|message| self.0.decode(packet, message))
    }

    pub fn ack(&mut self) -> Option<Vec<u8>> {
        let mut ack = Vec::new();
        self.0.ack(&mut ack).then_some(ack)
    }
}

#[wasm_bindgen]
pub fn is_ack(bytes: &[u8]) -> bool {
    packet::is_ack(bytes)
}
