//! The names of a formula's variables.

use std::collections::BTreeMap;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use ubcount::{Domain, Lit, Named, Var};
use ubcount_run::{Labels, Reserve};

use crate::errors::UsageError;

/// A named variable in plain values: its name, its kind, its literals, and its listed values.
pub(crate) type Plain = (String, String, Vec<i32>, Vec<String>);

#[pyclass(frozen, module = "ubcount._native")]
pub(crate) struct Names(pub(crate) Arc<ubcount_run::Names>);

#[pymethods]
impl Names {
    #[new]
    fn new(
        labels: BTreeMap<i64, String>,
        variables: Vec<Plain>,
        aliases: Vec<Plain>,
    ) -> PyResult<Self> {
        let _reserve = Reserve::hold();
        let labels =
            labels.into_iter().filter_map(|(var, name)| Some((Var::from_dimacs(var)?, name)));
        let [variables, aliases] = [variables, aliases]
            .map(|all| all.into_iter().map(from_plain).collect::<PyResult<_>>());
        Ok(Self(ubcount_run::Names::new(labels.collect(), variables?, aliases?).into()))
    }

    fn labels<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let _reserve = Reserve::hold();
        from_labels(py, self.0.labels())
    }

    fn variables(&self) -> Vec<Plain> {
        let _reserve = Reserve::hold();
        self.0.variables().iter().map(|(name, named)| to_plain(name.clone(), named)).collect()
    }

    fn aliases(&self) -> Vec<Plain> {
        let _reserve = Reserve::hold();
        self.0.aliases().iter().map(|(name, named)| to_plain(name.clone(), named)).collect()
    }

    fn named(&self, name: &str) -> Option<Plain> {
        Reserve::forgo();
        Some(to_plain(name.into(), &self.0.named(name)?))
    }

    fn literals(&self, keyword: &str, list: &str) -> PyResult<Vec<i32>> {
        Reserve::forgo();
        let lits = self.0.lits(list).map_err(refusal(keyword))?;
        Ok(lits.into_iter().map(Lit::to_dimacs).collect())
    }

    fn numbers(&self, keyword: &str, list: &str) -> PyResult<Vec<i32>> {
        Reserve::forgo();
        Ok(self.0.vars(list).map_err(refusal(keyword))?.iter().map(Var::to_dimacs).collect())
    }
}

fn refusal(keyword: &str) -> impl Fn(String) -> PyErr {
    move |cause| UsageError::new_err(format!("{keyword}: {cause}"))
}

pub(crate) fn from_labels<'py>(py: Python<'py>, labels: &Labels) -> PyResult<Bound<'py, PyDict>> {
    labels.iter().map(|(var, name)| (var.to_dimacs(), name)).into_py_dict(py)
}

pub(crate) fn to_plain(name: String, named: &Named) -> Plain {
    let (kind, values) = match named {
        Named::Boolean(_) => ("boolean", Vec::new()),
        Named::Listed(values, _) => ("listed", values.clone()),
        Named::Bits(_) => ("bits", Vec::new()),
    };
    (name, kind.into(), named.lits().iter().map(|lit| lit.to_dimacs()).collect(), values)
}

pub(crate) fn from_plain((name, kind, numbers, values): Plain) -> PyResult<(String, Named)> {
    let lits = Vec::from_iter(numbers.iter().filter_map(|&number| Lit::from_dimacs(number.into())));
    let named = match (&kind[..], &lits[..]) {
        ("boolean", &[lit]) => Named::Boolean(lit),
        ("listed", _) if values.len() == lits.len() => Named::Listed(values, Domain::new(lits)),
        ("bits", _) => Named::Bits(lits),
        _ => return Err(UsageError::new_err(format!("the variable {name} is malformed"))),
    };
    Ok((name, named))
}
