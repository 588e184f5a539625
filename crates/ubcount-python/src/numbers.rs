//! Numbers of any size. They cross as bytes, since Python refuses long strings of digits.

use std::fmt::Display;

use dashu_int::UBig;
use pyo3::prelude::*;
use pyo3::types::PyInt;
use ubcount::{Count, Fraction};
use ubcount_cli::embed::Reserve;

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
    UBig::from_le_bytes(bytes.extract()?).to_string().parse().map_err(refusal)
}

pub(crate) fn to_fraction<'py>(py: Python<'py>, value: &Fraction) -> PyResult<Bound<'py, PyAny>> {
    let part = |count: Count| parse_natural(py, &count.to_string());
    let parts = (part(value.numerator())?, part(value.denominator())?);
    py.import("fractions")?.call_method1("Fraction", parts)
}

#[pyfunction]
pub(crate) fn parse_natural<'py>(py: Python<'py>, digits: &str) -> PyResult<Bound<'py, PyAny>> {
    let _reserve = Reserve::hold();
    let bytes = digits.parse::<UBig>().map_err(refusal)?.to_le_bytes();
    py.get_type::<PyInt>().call_method1("from_bytes", (to_bytes(py, &bytes)?, "little"))
}

#[pyfunction]
pub(crate) fn parse_weight<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    let _reserve = Reserve::hold();
    to_fraction(py, &ubcount_dimacs::parse_weight(text).map_err(refusal)?)
}

fn refusal(cause: impl Display) -> PyErr {
    UsageError::new_err(cause.to_string())
}
