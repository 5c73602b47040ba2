//! Brings arguments in from Python, and results and errors back, and decides when to release the GIL.

use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use huffpipe_bindings_common::{Error, Result, Settings};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyMemoryView};

use crate::dictionary::Dictionary;

/// A thread that releases the GIL may wait milliseconds to get it back, so it keeps it for less input
/// than this.
const LONG_INPUT: usize = 1024;

mod python {
    pyo3::import_exception!(huffpipe._error, Error);
}

/// What a call that makes bytes returns.
pub type Output<'py> = PyResult<Bound<'py, PyBytes>>;

/// The exception for an error.
pub fn exception(error: impl Into<Error>) -> PyErr {
    match error.into() {
        error @ Error::OutOfMemory => PyMemoryError::new_err(error.to_string()),
        error => python::Error::new_err((error.to_string(), error.code())),
    }
}

/// The bytes of any buffer. All but `bytes` are copied, since another thread could change them.
pub struct Buffer(PyBackedBytes);

impl FromPyObject<'_, '_> for Buffer {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let bytes = match object.cast::<PyBytes>() {
            Ok(bytes) => bytes.to_owned(),
            Err(_) => PyMemoryView::from(&object)?.call_method0("tobytes")?.cast_into()?,
        };
        Ok(Self(bytes.into()))
    }
}

impl Buffer {
    pub fn is_long(&self) -> bool {
        self.len() >= LONG_INPUT
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// The settings for an encoder's keyword arguments.
pub fn encoding(
    level: Option<i64>,
    check: &str,
    window: Option<u64>,
    dictionary: Option<&Dictionary>,
) -> PyResult<Settings> {
    let check = Settings::check_named(check).map_err(exception)?;
    let dictionaries = dictionary.map(|dictionary| dictionary.0.clone()).into_iter().collect();
    Ok(Settings { level, check, window, dictionaries, ..Settings::default() })
}

/// The settings for a decoder's keyword arguments. `dictionary` is one, or an iterable of them.
pub fn decoding(
    dictionary: Option<&Bound<'_, PyAny>>,
    max_output: Option<u64>,
    max_window: Option<u64>,
) -> PyResult<Settings> {
    let inner = |one: &Bound<'_, PyAny>| Ok(one.cast::<Dictionary>()?.get().0.clone());
    let dictionaries = match dictionary {
        None => Vec::new(),
        Some(one) if one.is_instance_of::<Dictionary>() => vec![inner(one)?],
        Some(many) => many.try_iter()?.map(|one| inner(&one?)).collect::<PyResult<_>>()?,
    };
    Ok(Settings { dictionaries, max_output, max_window, ..Settings::default() })
}

/// Runs `work` without the GIL, and returns what it has appended to its argument.
pub fn long_output<'py>(
    py: Python<'py>,
    work: impl FnOnce(&mut Vec<u8>) -> Result<()> + Send,
) -> Output<'py> {
    let mut output = Vec::new();
    py.detach(|| work(&mut output)).map_err(exception)?;
    to_bytes(py, &output)
}

/// Unlike `PyBytes::new`, this raises `MemoryError` where there is no room.
pub fn to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> Output<'py> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// The state of an object, at which threads take turns.
pub struct Locked<T>(Mutex<T>);

impl<T: Send> Locked<T> {
    pub fn new(state: T) -> Self {
        Self(Mutex::new(state))
    }

    /// Runs `work`. The GIL is released if that is long, or has to wait for another thread.
    pub fn run<R: Send>(
        &self,
        py: Python<'_>,
        is_long: bool,
        work: impl FnOnce(&mut T) -> R + Send,
    ) -> R {
        if !is_long && let Ok(mut state) = self.0.try_lock() {
            return work(&mut state);
        }
        py.detach(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// As `run`, and returns what `work` has appended to its second argument.
    pub fn output<'py, E: Into<Error> + Send>(
        &self,
        py: Python<'py>,
        is_long: bool,
        work: impl FnOnce(&mut T, &mut Vec<u8>) -> std::result::Result<(), E> + Send,
    ) -> Output<'py> {
        let mut output = Vec::new();
        self.run(py, is_long, |state| work(state, &mut output)).map_err(exception)?;
        to_bytes(py, &output)
    }
}
