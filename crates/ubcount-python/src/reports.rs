//! The reports of a run, as the keywords of the Python classes for them.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyList};
use ubcount::{Guarantee, Lit, Marginal, Marginals, Var, VarSet};
use ubcount_run::{
    CheckReport, CountReport, MarginalsReport, ModelsReport, Named, Names, Options, SupportReport,
};

use crate::kept::Kept;
use crate::numbers::{from_signed, to_fraction, to_int, to_number};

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
    let signed = report.complex.as_ref();
    let [real, imaginary] = [signed.map(|one| &one.re), signed.map(|one| &one.im)]
        .map(|part| part.filter(|_| is_exact).map(|part| from_signed(py, part)).transpose());
    let fraction = exact.map(|fraction| to_fraction(py, fraction)).transpose()?.or(real?);
    let count = match (&report.count, report.decimal) {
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
        fraction_imaginary: imaginary?,
        error: report.error.as_ref().map(|error| to_fraction(py, error)).transpose()?,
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

pub(crate) fn literals<'py>(py: Python<'py>, model: &[Lit]) -> PyResult<Bound<'py, PyList>> {
    PyList::new(py, model.iter().map(|lit| lit.to_dimacs()))
}

pub(crate) fn names<'py>(py: Python<'py>, names: &Names) -> PyResult<Fields<'py>> {
    names.iter().map(|(var, name)| (var.to_dimacs(), name)).into_py_dict(py)
}

pub(crate) fn models<'py>(
    py: Python<'py>,
    report: &ModelsReport,
    kept: Kept,
) -> PyResult<Fields<'py>> {
    let (models, width) = (PyList::empty(py), kept.vars.len());
    for model in 0..kept.models {
        models.append(literals(py, &kept.lits[model * width..][..width])?)?;
        py.check_signals()?;
    }
    let fields = match report.factor {
        Some(factor) => {
            fields!(py, samples: models, factor: factor, technique: report.technique.map(|name| name.to_string()))
        }
        None => fields!(py, models: models, complete: report.is_complete),
    };
    fields.update(
        fields! {
            py,
            variables: kept.vars.iter().map(|var| var.to_dimacs()).collect::<Vec<_>>(),
            names: names(py, &kept.names)?,
            satisfiable: report.has_model,
            stopped: report.stopped.map(Named::name),
            seconds: report.seconds.by_name().into_py_dict(py)?,
            input_sha256: &report.input_sha256,
        }
        .as_mapping(),
    )?;
    Ok(fields)
}

/// The marginals are tuples, and have no names yet.
pub(crate) fn shares<'py>(py: Python<'py>, shares: &Marginals) -> PyResult<Fields<'py>> {
    let entry = |one: &Marginal| (one.variable.to_dimacs(), one.probability, one.lower, one.upper);
    Ok(fields! {
        py,
        guarantee: shares.guarantee.name(),
        marginals: PyList::new(py, shares.marginals.iter().map(entry))?,
        satisfiable: shares.has_model,
        samples: shares.samples,
        technique: shares.technique.map(|name| name.to_string()),
    })
}

pub(crate) fn marginals<'py>(py: Python<'py>, report: &MarginalsReport) -> PyResult<Fields<'py>> {
    let fields = fields! {
        py,
        stopped: report.stopped.map(Named::name),
        seconds: report.seconds.by_name().into_py_dict(py)?,
        input_sha256: &report.input_sha256,
    };
    fields.update(shares(py, &report.shares)?.as_mapping())?;
    Ok(fields)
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
