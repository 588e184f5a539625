//! Lists of literals, packed into `bytes`: little-endian 32-bit numbers, with a 0 after each list.
//!
//! Packing checks each literal once. The result pickles, and a working thread can read it without
//! the interpreter's lock. Its memory is asked for in a way that gives `MemoryError` and no abort.

use std::fmt::Display;

use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyBytes, PyList, PyMemoryView};
use ubcount::{Lit, VarSet};
use ubcount_dimacs::limits;
use ubcount_run::Reserve;

use crate::errors::UsageError;

/// An endless iterator that is written in C never looks for Ctrl-C by itself.
const BYTES_BETWEEN_SIGNAL_CHECKS: usize = 1 << 18;

#[derive(FromPyObject)]
pub(crate) struct Packed(PyBackedBytes);

impl Packed {
    /// Each literal, and `None` at the end of each list.
    fn entries(&self) -> impl Iterator<Item = Option<Lit>> {
        self.0.as_chunks().0.iter().map(|&word| Lit::from_dimacs(i32::from_le_bytes(word).into()))
    }

    pub(crate) fn for_each_list(&self, mut take: impl FnMut(&[Lit])) {
        let mut list = Vec::new();
        for entry in self.entries() {
            list.extend(entry);
            if entry.is_none() {
                take(&list);
                list.clear();
            }
        }
    }

    pub(crate) fn vars(&self) -> VarSet {
        self.entries().flatten().map(Lit::var).collect()
    }
}

/// The packed lists, their number, the largest variable, and whether a literal is negative.
type Summary<'py> = (Bound<'py, PyBytes>, usize, u32, bool);

#[pyclass(module = "ubcount._native")]
#[derive(Default)]
pub(crate) struct Packer {
    bytes: Vec<u8>,
    #[pyo3(get)]
    lists: usize,
    #[pyo3(get, set)]
    largest: u32,
    has_negative: bool,
}

impl Packer {
    pub(crate) fn push_list(&mut self, lits: impl IntoIterator<Item = Lit>) -> PyResult<()> {
        lits.into_iter().try_for_each(|lit| self.push(lit.to_dimacs()))?;
        self.push(0)
    }

    fn push_iterable(&mut self, list: &Bound<'_, PyAny>) -> PyResult<()> {
        let py = list.py();
        let items =
            list.try_iter().map_err(|error| match error.is_instance_of::<PyTypeError>(py) {
                true => {
                    PyTypeError::new_err(format!("expected a list of integers, found {list:?}"))
                }
                false => error,
            })?;
        for item in items {
            let item = item?;
            if item.is_instance_of::<PyBool>() {
                return Err(PyTypeError::new_err(format!("expected a literal, found {item}")));
            }
            let number = item.extract::<i64>().map_err(|error| {
                let is_large = error.is_instance_of::<PyOverflowError>(py);
                if is_large { too_large("a literal") } else { error }
            })?;
            self.push_literal(number.into())?;
            self.heed_signals(py)?;
        }
        self.push(0)?;
        self.heed_signals(py)
    }

    fn push_literal(&mut self, number: i128) -> PyResult<()> {
        match number.unsigned_abs() {
            0 => Err(UsageError::new_err("0 is no literal: variables start at 1")),
            var if var > limits::VARIABLES as u128 => Err(too_large(number)),
            _ => self.push(number as i32),
        }
    }

    fn push(&mut self, number: i32) -> PyResult<()> {
        self.bytes.try_reserve(4).map_err(|_| PyMemoryError::new_err(()))?;
        self.bytes.extend(number.to_le_bytes());
        self.lists += usize::from(number == 0);
        self.largest = self.largest.max(number.unsigned_abs());
        self.has_negative |= number < 0;
        Ok(())
    }

    fn heed_signals(&self, py: Python<'_>) -> PyResult<()> {
        let is_due = self.bytes.len().is_multiple_of(BYTES_BETWEEN_SIGNAL_CHECKS);
        if is_due { py.check_signals() } else { Ok(()) }
    }

    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Summary<'py>> {
        Ok((self.to_bytes(py)?, self.lists, self.largest, self.has_negative))
    }
}

/// Python holds one where clauses come one at a time, and a call must cost little.
#[pymethods]
impl Packer {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// A list that is refused leaves no trace.
    fn add(&mut self, list: &Bound<'_, PyAny>) -> PyResult<()> {
        Reserve::forgo();
        let before = (self.bytes.len(), self.lists, self.largest, self.has_negative);
        self.push_iterable(list).inspect_err(|_| {
            self.bytes.truncate(before.0);
            (_, self.lists, self.largest, self.has_negative) = before;
        })
    }

    fn add_packed(&mut self, lists: Packed) -> PyResult<()> {
        Reserve::forgo();
        self.bytes.try_reserve(lists.0.len()).map_err(|_| PyMemoryError::new_err(()))?;
        lists.entries().try_for_each(|entry| self.push(entry.map_or(0, Lit::to_dimacs)))
    }

    pub(crate) fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        to_bytes(py, &self.bytes)
    }
}

fn too_large(literal: impl Display) -> PyErr {
    UsageError::new_err(format!("{literal} is over the limit of {} variables", limits::VARIABLES))
}

pub(crate) fn to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// A list of the literals' numbers, or `MemoryError`.
pub(crate) fn int_list(
    py: Python<'_>,
    lits: impl ExactSizeIterator<Item = Lit>,
) -> PyResult<Bound<'_, PyList>> {
    let bytes = PyBytes::new_with(py, 4 * lits.len(), |room| {
        let words = room.as_chunks_mut().0.iter_mut();
        words.zip(lits).for_each(|(word, lit)| *word = lit.to_dimacs().to_ne_bytes());
        Ok(())
    })?;
    let numbers = PyMemoryView::from(&bytes)?.call_method1("cast", ("i",))?;
    Ok(numbers.call_method0("tolist")?.cast_into()?)
}

#[pyfunction]
pub(crate) fn pack<'py>(lists: &Bound<'py, PyAny>) -> PyResult<Summary<'py>> {
    let (py, _reserve, mut packer) = (lists.py(), Reserve::hold(), Packer::default());
    for list in lists.try_iter()? {
        packer.push_iterable(&list?)?;
    }
    packer.summary(py)
}

/// The Python class `Layout`.
#[derive(FromPyObject)]
pub(crate) struct Layout {
    item_size: usize,
    is_signed: bool,
    is_big_endian: bool,
    row_length: Option<usize>,
    skips_empty: bool,
}

impl Layout {
    fn number(&self, item: &[u8]) -> i128 {
        let append = |number: i128, byte: &u8| number << 8 | i128::from(*byte);
        let unsigned = match self.is_big_endian {
            true => item.iter().fold(0, append),
            false => item.iter().rev().fold(0, append),
        };
        let spare_bits = 128 - 8 * item.len();
        if self.is_signed { unsigned << spare_bits >> spare_bits } else { unsigned }
    }
}

#[pyfunction]
pub(crate) fn pack_buffer<'py>(
    py: Python<'py>,
    data: &[u8],
    layout: Layout,
) -> PyResult<Summary<'py>> {
    let (_reserve, mut packer) = (Reserve::hold(), Packer::default());
    let mut is_open = false;
    for (index, item) in data.chunks_exact(layout.item_size.clamp(1, 8)).enumerate() {
        let number = layout.number(item);
        if number != 0 {
            packer.push_literal(number)?;
            is_open = true;
        }
        let ends_clause = match layout.row_length {
            Some(length) => (index + 1).is_multiple_of(length),
            None => number == 0,
        };
        if ends_clause && (std::mem::take(&mut is_open) || !layout.skips_empty) {
            packer.push(0)?;
        }
    }
    if is_open {
        return Err(UsageError::new_err("the last clause of the buffer has no closing 0"));
    }
    packer.summary(py)
}
