//! The library's errors as Python's exceptions.

use pyo3::exceptions::PyOSError;
use pyo3::{PyErr, import_exception};

import_exception!(lambent._errors, Error);
import_exception!(lambent._errors, InputError);
import_exception!(lambent._errors, DeviceError);

pub(crate) fn raised(error: lambent::Error) -> PyErr {
    use lambent::Error::{Device, Input, Invalid, Io, NoAdapter, Unsupported};
    let message = error.to_string();
    match error {
        // `OSError` chooses its subclass by the number, which on Windows is of another series.
        Io { path, source, .. } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => {
                let text = source.to_string();
                let words = text.split(" (os error").next().unwrap_or_default();
                PyOSError::new_err((number, words.to_owned(), path.into_os_string()))
            }
            None => std::io::Error::new(source.kind(), message).into(),
        },
        Input { .. } | Invalid { .. } => InputError::new_err(message),
        NoAdapter(_) | Unsupported(_) | Device(_) => DeviceError::new_err(message),
        _ => Error::new_err(message),
    }
}

pub(crate) fn internal(cause: impl std::fmt::Display) -> PyErr {
    Error::new_err(format!("an internal error: {cause}"))
}

pub(crate) fn json(value: &impl serde::Serialize) -> pyo3::PyResult<String> {
    serde_json::to_string(value).map_err(internal)
}
