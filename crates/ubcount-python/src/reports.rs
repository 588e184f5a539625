//! The reports of a run, as the keywords of the Python classes for them.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyList};
use serde::Serialize;
use ubcount::{Guarantee, Lit};
use ubcount_run::{Counted, Listed, Names, Report};

use crate::kept::Kept;
use crate::numbers::{from_signed, to_fraction, to_int, to_number};

pub(crate) type Fields<'py> = Bound<'py, PyDict>;

/// The fields that the command prints as JSON.
pub(crate) fn fields<'py>(
    py: Python<'py>,
    report: &Report<impl Serialize>,
) -> PyResult<Fields<'py>> {
    Ok(pythonize::pythonize(py, report)?.cast_into()?)
}

/// The same, with numbers in place of digits.
pub(crate) fn answer<'py>(py: Python<'py>, report: &Report<Counted>) -> PyResult<Fields<'py>> {
    let (is_exact, numbers) = (report.guarantee == Guarantee::Exact, &report.numbers);
    let exact = numbers.fraction.as_ref().filter(|_| is_exact);
    let signed = numbers.complex.as_ref();
    let [real, imaginary] = [signed.map(|one| &one.re), signed.map(|one| &one.im)]
        .map(|part| part.filter(|_| is_exact).map(|part| from_signed(py, part)).transpose());
    let fraction = exact.map(|fraction| to_fraction(py, fraction)).transpose()?.or(real?);
    let count = match (&numbers.count, numbers.decimal) {
        _ if let Some(count) = signed => {
            let number = to_number(py, count, report.is_complex)?;
            Some(py.import("ubcount._numbers")?.call_method1("public_number", (number,))?)
        }
        (Some(count), _) => Some(to_int(py, count)?),
        // An estimate has the digits that the command prints.
        (_, Some(decimal)) if !is_exact => {
            Some(to_fraction(py, &py.detach(|| decimal.to_fraction()))?)
        }
        _ => fraction.clone(),
    };
    let fields = fields(py, report)?;
    fields.set_item("count", count)?;
    fields.set_item("fraction", fraction)?;
    fields.set_item("fraction_imaginary", imaginary?)?;
    fields.set_item("error", numbers.error.as_ref().map(|e| to_fraction(py, e)).transpose()?)?;
    fields.set_item("weighted", report.weighted)?;
    fields.set_item("estimate_log2", report.estimate_log2.flatten())?;
    Ok(fields)
}

pub(crate) fn literals<'py>(py: Python<'py>, model: &[Lit]) -> PyResult<Bound<'py, PyList>> {
    PyList::new(py, model.iter().map(|lit| lit.to_dimacs()))
}

pub(crate) fn names<'py>(py: Python<'py>, names: &Names) -> PyResult<Fields<'py>> {
    names.iter().map(|(var, name)| (var.to_dimacs(), name)).into_py_dict(py)
}

pub(crate) fn models<'py>(
    py: Python<'py>,
    report: &Report<Listed>,
    kept: Kept,
) -> PyResult<Fields<'py>> {
    let (models, width) = (PyList::empty(py), kept.vars.len());
    for model in 0..kept.models {
        models.append(literals(py, &kept.lits[model * width..][..width])?)?;
        py.check_signals()?;
    }
    let fields = fields(py, report)?;
    fields.set_item(if report.drawn.is_some() { "samples" } else { "models" }, models)?;
    fields.set_item("variables", Vec::from_iter(kept.vars.iter().map(|var| var.to_dimacs())))?;
    fields.set_item("names", names(py, &kept.names)?)?;
    Ok(fields)
}
