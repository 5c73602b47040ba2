//! Dictionaries, and their training.

use huffpipe::Options;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyType};

use crate::convert::{Buffer, Output, encoding, exception, to_bytes};

/// How many samples training fetches at a time.
const BATCH: usize = 1024;

/// What both ends know beforehand, loaded from the bytes of a dictionary file.
///
/// `bytes(dictionary)` gives that file. It holds pieces of the samples, which anyone can read.
#[pyclass(frozen, module = "huffpipe")]
pub struct Dictionary(pub huffpipe::Dictionary);

#[pymethods]
impl Dictionary {
    #[new]
    #[pyo3(signature = (data, /))]
    fn new(py: Python<'_>, data: Buffer) -> PyResult<Self> {
        py.detach(|| huffpipe::Dictionary::from_bytes(&data)).map(Self).map_err(exception)
    }

    /// Learn from samples of messages or packets, in the order in which they were sent.
    ///
    /// With `messages=False`, each sample is a small file of the kind that `compress` will get.
    #[staticmethod]
    #[pyo3(signature = (samples, /, *, messages=true, level=None, window=None))]
    fn train(
        samples: &Bound<'_, PyAny>,
        messages: bool,
        level: Option<i64>,
        window: Option<u64>,
    ) -> PyResult<Self> {
        let preset = if messages { Options::messages() } else { Options::default() };
        let options = encoding(level, "block", window, None)?.options(preset).map_err(exception)?;

        // Samples are fetched in batches: they need not all fit in memory, and to get the GIL back for
        // each one would be slow beside a busy thread.
        let (py, iterator) = (samples.py(), samples.try_iter()?.unbind());
        let mut failure = None;
        let batches = std::iter::from_fn(|| {
            let batch = Python::attach(|py| next_batch(iterator.bind(py)));
            batch.map_err(|error| failure = Some(error)).ok().filter(|batch| !batch.is_empty())
        });
        let trained = py.detach(|| huffpipe::Dictionary::train(batches.flatten(), &options));
        failure.map_or_else(|| trained.map(Self).map_err(exception), Err)
    }

    /// The number by which streams name this dictionary.
    #[getter]
    fn id(&self) -> u32 {
        self.0.id()
    }

    fn __bytes__<'py>(&self, py: Python<'py>) -> Output<'py> {
        to_bytes(py, &self.0.to_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (Vec<u8>,)) {
        (py.get_type::<Self>(), (self.0.to_bytes(),))
    }

    fn __repr__(&self) -> String {
        format!("<huffpipe.Dictionary {:08x}>", self.id())
    }
}

fn next_batch(samples: &Bound<'_, PyIterator>) -> PyResult<Vec<Buffer>> {
    samples.py().check_signals()?;
    samples.clone().take(BATCH).map(|sample| sample?.extract()).collect()
}
