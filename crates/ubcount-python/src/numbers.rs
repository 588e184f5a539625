//! Numbers of any size. They cross as bytes, since Python refuses long strings of digits.

use std::fmt::Display;

use pyo3::prelude::*;
use pyo3::types::{PyInt, PyTuple};
use ubcount::{Complex, Count, Fraction, Signed};
use ubcount_run::Reserve;

use crate::errors::UsageError;
use crate::literals::to_bytes;

/// A `fractions.Fraction`, or a pair of them: a real and an imaginary part.
pub(crate) struct Number {
    pub(crate) value: Complex,
    pub(crate) is_pair: bool,
}

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if !value.is_instance_of::<PyTuple>() {
            return Ok(Self { value: to_signed(&value)?.into(), is_pair: false });
        }
        let (re, im) = value.extract::<(Bound<'_, PyAny>, Bound<'_, PyAny>)>()?;
        Ok(Self { value: Complex { re: to_signed(&re)?, im: to_signed(&im)? }, is_pair: true })
    }
}

fn to_signed(value: &Bound<'_, PyAny>) -> PyResult<Signed> {
    let top = value.getattr("numerator")?;
    let magnitude =
        Fraction::new(to_count(&top.abs()?)?, to_count(&value.getattr("denominator")?)?);
    Ok(Signed::new(top.lt(0)?, magnitude.ok_or_else(|| UsageError::new_err("a denominator is 0"))?))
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

pub(crate) fn from_signed<'py>(py: Python<'py>, value: &Signed) -> PyResult<Bound<'py, PyAny>> {
    let magnitude = to_fraction(py, value.magnitude())?;
    if value.is_negative() { magnitude.neg() } else { Ok(magnitude) }
}

/// What [`Number`] reads.
pub(crate) fn to_number<'py>(
    py: Python<'py>,
    value: &Complex,
    is_pair: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let re = from_signed(py, &value.re)?;
    Ok(if is_pair { (re, from_signed(py, &value.im)?).into_pyobject(py)?.into_any() } else { re })
}

#[pyfunction]
pub(crate) fn parse_weight<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    let _reserve = Reserve::hold();
    let weight = ubcount_dimacs::parse_complex_weight(text).map_err(refusal)?;
    to_number(py, &weight, text.trim_end().ends_with(['i', 'I']))
}

fn refusal(cause: impl Display) -> PyErr {
    UsageError::new_err(cause.to_string())
}
