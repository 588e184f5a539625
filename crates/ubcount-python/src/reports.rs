//! The reports of a run, as the keywords of the Python classes for them.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use ubcount::{Guarantee, Lit, Var, VarSet};
use ubcount_run::{CheckReport, CountReport, Named, Options, SupportReport};

use crate::numbers::{to_fraction, to_int};

pub(crate) type Fields<'py> = Bound<'py, PyDict>;

macro_rules! fields {
    ($py:expr, $($name:ident: $value:expr),* $(,)?) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(stringify!($name), $value)?;)*
        fields
    }};
}

pub(crate) fn answer<'py>(
    py: Python<'py>,
    report: &CountReport,
    options: &Options,
) -> PyResult<Fields<'py>> {
    let is_exact = report.guarantee == Guarantee::Exact;
    let exact = report.fraction.as_ref().filter(|_| is_exact);
    let fraction = exact.map(|fraction| to_fraction(py, fraction)).transpose()?;
    let count = match (&report.count, report.decimal) {
        (Some(count), _) => Some(to_int(py, count)?),
        // An estimate has the digits that the command prints.
        (_, Some(decimal)) if !is_exact => {
            Some(to_fraction(py, &py.detach(|| decimal.to_fraction()))?)
        }
        _ => fraction.clone(),
    };
    Ok(fields! {
        py,
        guarantee: report.guarantee.name(),
        count: count,
        log2: report.log2,
        lower_log2: report.lower_log2,
        upper_log2: report.upper_log2,
        estimate_log2: report.estimate_log2,
        weighted: report.is_weighted,
        fraction: fraction,
        satisfiable: report.is_satisfiable.or(report.lower_log2.map(|_| true)),
        epsilon: options.tolerance.epsilon(),
        delta: options.tolerance.delta(),
        seed: options.seed,
        support: fields!(py, kind: report.support.0.name(), size: report.support.1),
        method: report.method.map(Named::name),
        technique: report.technique.map(|name| name.to_string()),
        stopped: report.stopped.map(Named::name),
        seconds: report.seconds.by_name().into_py_dict(py)?,
        confirmed_by: report.confirmed_by.map(|name| name.to_string()),
        input_sha256: &report.input_sha256,
    })
}

pub(crate) fn support<'py>(py: Python<'py>, report: &SupportReport) -> PyResult<Fields<'py>> {
    let variables = report.variables.as_ref();
    Ok(fields! {
        py,
        size: variables.map(VarSet::len),
        variables: variables.map(|vars| vars.iter().map(Var::to_dimacs).collect::<Vec<_>>()),
        minimal: report.minimal,
        stopped: report.stopped.map(Named::name),
        seconds: report.seconds.by_name().into_py_dict(py)?,
        input_sha256: &report.input_sha256,
    })
}

pub(crate) fn verdict<'py>(py: Python<'py>, report: &CheckReport) -> PyResult<Fields<'py>> {
    let numbers = |model: &Vec<Lit>| model.iter().map(|lit| lit.to_dimacs()).collect::<Vec<_>>();
    Ok(fields! {
        py,
        holds: report.holds,
        witnesses: report.witnesses.iter().map(numbers).collect::<Vec<_>>(),
        outside_projection: report.outside_projection.map(Var::to_dimacs),
        stopped: report.stopped.map(Named::name),
        input_sha256: &report.input_sha256,
    })
}
