//! The reports of a run, as the keywords of the Python classes for them.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use serde::Serialize;
use ubcount::{Guarantee, VarSet};
use ubcount_run::{Column, Counted, Layout, Listed, Report, Stop};

use crate::literals::int_list;
use crate::names::{from_labels, to_plain};
use crate::numbers::{from_signed, to_fraction, to_int, to_number};
use crate::rows::{Batch, Inbox, Rows};

/// Enough for the objects of a report.
const REPORT_BYTES: usize = 2 << 20;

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
    let error = numbers.error.as_ref().map(|error| to_fraction(py, error)).transpose()?;
    fields.set_item("error", &error)?;
    if let Some(count) = signed {
        let arguments = (to_number(py, count, report.is_complex)?, error);
        fields.update(
            py.import("ubcount._numbers")?.call_method1("signed_count", arguments)?.cast()?,
        )?;
    }
    fields.set_item("weighted", report.weighted)?;
    fields.set_item("estimate_log2", report.estimate_log2.flatten())?;
    Ok(fields)
}

/// The fields that tell what models consist of.
pub(crate) fn layout<'py>(py: Python<'py>, layout: &Layout) -> PyResult<Fields<'py>> {
    let fields = PyDict::new(py);
    fields.set_item("variables", int_list(py, layout.vars.iter().map(|var| var.positive()))?)?;
    fields.set_item("names", from_labels(py, layout.names.labels())?)?;
    let plain = |column: &Column| to_plain(column.title(), &column.variable);
    fields.set_item(
        "_named",
        layout.columns.as_ref().map(|all| Vec::from_iter(all.iter().map(plain))),
    )?;
    Ok(fields)
}

/// `last` are the models that the run had not sent by its end.
pub(crate) fn models<'py>(
    py: Python<'py>,
    mut report: Report<Listed>,
    mut inbox: Inbox,
    last: Option<Batch>,
) -> PyResult<Fields<'py>> {
    // The report gets its memory before the last models can take it.
    let reserve = PyBytes::new_with(py, REPORT_BYTES, |_| Ok(()))?;
    inbox.receive(py, last)?;
    drop(reserve);
    if inbox.is_out_of_memory() {
        report.stopped = Some(Stop::Memory);
        report.result.complete = report.complete.map(|_| false);
    }
    let unread = || Layout::new(Arc::default(), &VarSet::new(), &VarSet::new());
    let (own, rows) = match inbox.table {
        Some(table) => table,
        None => (unread(), Rows::new(py, &[])?),
    };
    let fields = fields(py, &report)?;
    fields.update(layout(py, &own)?.as_mapping())?;
    fields.set_item(if report.drawn.is_some() { "samples" } else { "models" }, rows.list)?;
    Ok(fields)
}
