//! The exception for each failure. The classes are written in Python.

use std::io;
use std::path::PathBuf;

use pyo3::exceptions::{PyMemoryError, PyOSError};
use pyo3::import_exception;
use pyo3::prelude::*;
use ubcount_dimacs::ErrorKind;
use ubcount_run::Failure;

import_exception!(ubcount._errors, DisagreementError);
import_exception!(ubcount._errors, InternalError);
import_exception!(ubcount._errors, LimitError);
import_exception!(ubcount._errors, ReadError);
import_exception!(ubcount._errors, UsageError);

/// `input` is the file that was read, if any.
pub(crate) fn exception(py: Python<'_>, failure: Failure, input: Option<PathBuf>) -> PyErr {
    match failure {
        Failure::Input(error) => match error.kind() {
            ErrorKind::Io(cause) => os_error(py, cause, input),
            ErrorKind::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
            _ => {
                let (line, column) = error.position().map(|at| (at.line, at.column)).unzip();
                let path = input.map(PathBuf::into_os_string);
                ReadError::new_err((error.to_string(), path, line, column))
            }
        },
        Failure::Output { path, error } => os_error(py, &error, Some(path)),
        Failure::Usage(message) => UsageError::new_err(message),
        Failure::Disagreement(_) => DisagreementError::new_err(failure.to_string()),
        other => InternalError::new_err(other.to_string()),
    }
}

/// Given its number, `OSError` becomes the subclass that `open` would raise.
fn os_error(py: Python<'_>, error: &io::Error, path: Option<PathBuf>) -> PyErr {
    let number = error.raw_os_error();
    let words = |number| py.import("os")?.call_method1("strerror", (number,))?.extract();
    let cause: String = number.and_then(|n| words(n).ok()).unwrap_or_else(|| error.to_string());
    PyOSError::new_err((number, cause, path.map(PathBuf::into_os_string)))
}
