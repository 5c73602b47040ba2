//! Streams: whole in one call, or in pieces for `huffpipe.open`.

use huffpipe_bindings_common::{self as common, append};
use pyo3::prelude::*;

use crate::convert::{Buffer, Locked, Output, decoding, encoding, exception, long_output};
use crate::dictionary::Dictionary;

/// Compress data into one stream.
#[pyfunction]
#[pyo3(signature = (data, /, level=None, *, check="block", window=None, dictionary=None))]
pub fn compress<'py>(
    py: Python<'py>,
    data: Buffer,
    level: Option<i64>,
    check: &str,
    window: Option<u64>,
    dictionary: Option<&Dictionary>,
) -> Output<'py> {
    let settings = encoding(level, check, window, dictionary)?;
    long_output(py, |stream| common::compress(&settings, &data, &mut append(stream)))
}

/// Decompress one stream, or several in a row. Set `max_output` for data from strangers.
#[pyfunction]
#[pyo3(signature = (data, /, *, dictionary=None, max_output=None, max_window=None))]
pub fn decompress<'py>(
    py: Python<'py>,
    data: Buffer,
    dictionary: Option<&Bound<'_, PyAny>>,
    max_output: Option<u64>,
    max_window: Option<u64>,
) -> Output<'py> {
    let settings = decoding(dictionary, max_output, max_window)?;
    long_output(py, |content| common::decompress(&settings, &data, &mut append(content)))
}

/// The encoder of a file that is open for writing. Each call returns the bytes to write next.
#[pyclass(frozen, module = "huffpipe._native")]
pub struct StreamEncoder(Locked<common::StreamEncoder>);

#[pymethods]
impl StreamEncoder {
    #[new]
    fn new(
        level: Option<i64>,
        check: &str,
        window: Option<u64>,
        dictionary: Option<&Dictionary>,
    ) -> PyResult<Self> {
        let encoder = common::StreamEncoder::new(&encoding(level, check, window, dictionary)?);
        Ok(Self(Locked::new(encoder.map_err(exception)?)))
    }

    fn write<'py>(&self, py: Python<'py>, data: Buffer) -> Output<'py> {
        self.0.output(py, data.is_long(), |encoder, out| encoder.write(&data, &mut append(out)))
    }

    fn flush<'py>(&self, py: Python<'py>) -> Output<'py> {
        self.0.output(py, true, |encoder, out| encoder.flush(&mut append(out)))
    }

    fn finish<'py>(&self, py: Python<'py>) -> Output<'py> {
        self.0.output(py, true, |encoder, out| encoder.finish(&mut append(out)))
    }
}

/// The decoder of a file that is open for reading. `read` returns nothing when it needs input.
#[pyclass(frozen, module = "huffpipe._native")]
pub struct StreamDecoder(Locked<common::StreamDecoder>);

#[pymethods]
impl StreamDecoder {
    #[new]
    fn new(
        dictionary: Option<&Bound<'_, PyAny>>,
        max_output: Option<u64>,
        max_window: Option<u64>,
    ) -> PyResult<Self> {
        let settings = decoding(dictionary, max_output, max_window)?;
        Ok(Self(Locked::new(common::StreamDecoder::new(&settings))))
    }

    fn write(&self, py: Python<'_>, data: Buffer) -> PyResult<()> {
        self.0.run(py, false, |decoder| decoder.write(&data)).map_err(exception)
    }

    fn finish(&self, py: Python<'_>) {
        self.0.run(py, false, common::StreamDecoder::finish);
    }

    fn read<'py>(&self, py: Python<'py>, size: usize) -> Output<'py> {
        self.0.output(py, true, |decoder, out| decoder.read(size, &mut append(out)))
    }
}
