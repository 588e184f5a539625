//! Numbers of any size. They cross as bytes, since Python refuses long strings of digits.

use std::fmt::Display;

use pyo3::prelude::*;
use pyo3::types::PyInt;
use ubcount::{Count, Fraction};
use ubcount_run::Reserve;

use crate::errors::UsageError;
use crate::literals::to_bytes;

/// A `fractions.Fraction` that is not negative.
pub(crate) struct Ratio(pub(crate) Fraction);

impl FromPyObject<'_, '_> for Ratio {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let part = |name| to_count(&value.getattr(name)?);
        let fraction = Fraction::new(part("numerator")?, part("denominator")?);
        fraction.map(Self).ok_or_else(|| UsageError::new_err("a denominator is 0"))
    }
}

fn to_count(int: &Bound<'_, PyAny>) -> PyResult<Count> {
    if let Ok(small) = int.extract::<u64>() {
        return Ok(small.into());
    }
    let length = int.call_method0("bit_length")?.extract::<usize>()?.div_ceil(8);
    let bytes = int.call_method1("to_bytes", (length, "little"))?;
    Ok(Count::from_le_bytes(bytes.extract()?))
}

pub(crate) fn to_int<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    let bytes = to_bytes(py, &count.to_le_bytes())?;
    py.get_type::<PyInt>().call_method1("from_bytes", (bytes, "little"))
}

pub(crate) fn to_fraction<'py>(py: Python<'py>, value: &Fraction) -> PyResult<Bound<'py, PyAny>> {
    let parts = (to_int(py, &value.numerator())?, to_int(py, &value.denominator())?);
    py.import("ubcount._numbers")?.call_method1("coprime_fraction", parts)
}

#[pyfunction]
pub(crate) fn parse_weight<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    let _reserve = Reserve::hold();
    to_fraction(py, &ubcount_dimacs::parse_weight(text).map_err(refusal)?)
}

fn refusal(cause: impl Display) -> PyErr {
    UsageError::new_err(cause.to_string())
}
