//! The keywords of a call, as the options of a run.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use pyo3::prelude::*;
use ubcount::Tolerance;
use ubcount_run::{Named, Options};

use crate::errors::UsageError;

/// The Python class `Settings`.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    epsilon: Option<f64>,
    delta: Option<f64>,
    seed: Option<u64>,
    confirm: bool,
    project: Option<String>,
    ignore_weights: bool,
    support: Option<String>,
    method: Option<String>,
    solver: Option<String>,
    threads: Option<usize>,
    timeout: Option<f64>,
    support_timeout: Option<f64>,
    memory_limit: Option<usize>,
    conflicts: Option<u64>,
    all_variables: bool,
    margin: Option<f64>,
    checkpoint: Option<std::path::PathBuf>,
}

impl Settings {
    pub(crate) fn options(self) -> PyResult<Options> {
        let mut options = Options::default();
        let epsilon = self.epsilon.unwrap_or(options.tolerance.epsilon());
        let delta = self.delta.unwrap_or(options.tolerance.delta());
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        options.tolerance =
            Tolerance::new(epsilon, delta).map_err(|e| UsageError::new_err(e.to_string()))?;
        (options.seed, options.confirm) = (self.seed.unwrap_or(options.seed), self.confirm);
        options.project = parsed("project", self.project, FromStr::from_str)?;
        options.ignore_weights = self.ignore_weights;
        options.support = parsed("support", self.support, Named::parse)?.unwrap_or_default();
        options.method = parsed("method", self.method, Named::parse)?.unwrap_or_default();
        options.solver = parsed("solver", self.solver, Named::parse)?.unwrap_or_default();
        options.threads = self.threads.and_then(|threads| threads.try_into().ok());
        options.timeout = self.timeout.map(duration);
        options.support_timeout = self.support_timeout.map(duration);
        options.memory_limit = self.memory_limit.map(|megabytes| megabytes.saturating_mul(1 << 20));
        (options.conflicts, options.checkpoint) = (self.conflicts, self.checkpoint);
        (options.all_variables, options.margin) =
            (self.all_variables, self.margin.unwrap_or(options.margin));
        Ok(options)
    }
}

fn parsed<T>(
    keyword: &str,
    value: Option<String>,
    parse: fn(&str) -> Result<T, String>,
) -> PyResult<Option<T>> {
    value.map(|value| parse(&value).map_err(|cause| refusal(keyword, &value, cause))).transpose()
}

pub(crate) fn refusal(keyword: &str, value: &str, cause: impl Display) -> PyErr {
    UsageError::new_err(format!("{keyword}={value}: {cause}"))
}
