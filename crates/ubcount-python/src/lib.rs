//! `ubcount._native`: converts values, and calls what the `ubcount` binary calls.
//!
//! `python/ubcount/_native.pyi` describes the functions. Each starts by calling on [`Reserve`]: a
//! thread that has the interpreter's lock must not wait for memory as working threads do.

#![cfg(feature = "python")]

mod errors;
mod formula;
mod host;
mod literals;
mod numbers;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use ubcount_cli::embed::{self, Allocator, Call, Origin, Reserve, Task};

use crate::errors::UsageError;
use crate::formula::{Parts, Weights};
use crate::host::Interpreter;
use crate::literals::Packed;

/// It serves this module's Rust code only, not the interpreter.
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// The Python class `Request`.
#[derive(FromPyObject)]
struct Request {
    path: Option<PathBuf>,
    text: Option<String>,
    parts: Option<Parts>,
    options: Vec<(String, String)>,
    projection: Option<Packed>,
    weights: Option<Weights>,
    warn: Py<PyAny>,
    progress: Option<Py<PyAny>>,
}

impl Request {
    /// Calls `work` without the interpreter's lock.
    fn serve<T: Send>(
        self,
        py: Python<'_>,
        work: impl FnOnce(&Call, Origin, &mut Interpreter) -> Result<T, embed::Failure> + Send,
    ) -> PyResult<T> {
        let mut call = Call::default();
        for (name, value) in &self.options {
            let refusal = |cause| UsageError::new_err(format!("{name}={value}: {cause}"));
            call.set(&name.replace('_', "-"), value).map_err(refusal)?;
        }
        self.projection.into_iter().for_each(|packed| call.project(packed.vars()));
        self.weights.into_iter().for_each(|weights| call.weigh(weights.0));
        let origin = match (self.parts, &self.path) {
            (Some(parts), _) => Origin::Built(Box::new(|| parts.build())),
            (None, Some(path)) => Origin::Path(path.clone()),
            (None, None) => Origin::Text(self.text.unwrap_or_default()),
        };
        let mut host = Interpreter::new(self.warn, self.progress);
        let result = py.detach(|| work(&call, origin, &mut host));
        host.finish()?;
        result.map_err(|failure| errors::exception(py, failure, self.path))
    }
}

#[pyfunction]
#[pyo3(signature = (request, command, kind = String::new(), variables = None, output = None))]
fn run<'py>(
    request: &Bound<'py, PyAny>,
    command: &str,
    kind: String,
    variables: Option<Packed>,
    output: Option<PathBuf>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (py, _reserve) = (request.py(), Reserve::hold());
    let task = match (command, variables) {
        ("count", _) => Task::Count,
        ("bound", _) => Task::Bound,
        ("support", _) => Task::Support { kind, output },
        ("check", Some(packed)) => Task::Check { kind, variables: packed.vars() },
        _ => return Err(UsageError::new_err(format!("there is no command {command}"))),
    };
    let request: Request = request.extract()?;
    literals::to_bytes(py, &request.serve(py, |call, origin, host| call.run(task, origin, host))?)
}

#[pyfunction]
fn read<'py>(request: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let (py, _reserve) = (request.py(), Reserve::hold());
    let request: Request = request.extract()?;
    let formula = request.serve(py, |call, origin, host| call.read(origin, host))?;
    formula.map(|formula| formula::take_apart(py, &formula)).transpose()
}

#[pyfunction]
fn main(py: Python<'_>) -> PyResult<()> {
    let words: Vec<OsString> = py.import("sys")?.getattr("argv")?.extract()?;
    py.detach(|| embed::main(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MOST_VARIABLES", ubcount_dimacs::limits::VARIABLES)?;
    module.add_class::<literals::Packer>()?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(read, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(literals::pack, module)?)?;
    module.add_function(wrap_pyfunction!(literals::pack_buffer, module)?)?;
    module.add_function(wrap_pyfunction!(numbers::parse_natural, module)?)?;
    module.add_function(wrap_pyfunction!(numbers::parse_weight, module)?)
}
