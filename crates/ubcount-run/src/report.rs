//! What a run answers. Serialized, a report is the command's JSON and the fields of Python's results.

use std::fmt::Display;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::{Named, Names, Run, Seconds, Stop};

/// The `result` of one question, whose fields it also lends, and what is told of every run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report<T> {
    /// The answer, or what was known when a limit struck.
    #[serde(flatten)]
    pub result: T,
    /// The limit that kept the result from being all that was asked for.
    #[serde(serialize_with = "name_or_null")]
    pub stopped: Option<Stop>,
    /// The time taken.
    pub seconds: Seconds,
    version: &'static str,
    /// The hash of the file's or the stream's bytes, in hexadecimal.
    pub input_sha256: Option<String>,
    /// The names of the variables, for the questions whose answers have variables.
    #[serde(skip)]
    pub names: Arc<Names>,
}

impl<T> Deref for Report<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl Run<'_> {
    /// A stop is reported only if it has left the `result` short.
    pub(crate) fn report<T>(&self, is_short: bool, result: T) -> Report<T> {
        let state = self.tracker.state();
        Report {
            result,
            stopped: self.stop().filter(|_| is_short),
            seconds: state.seconds(),
            version: env!("CARGO_PKG_VERSION"),
            input_sha256: state.input_sha256(),
            names: state.names,
        }
    }
}

pub(crate) fn name_or_null<S: Serializer>(
    value: &Option<impl Named>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.map(Named::name).serialize(serializer)
}

pub(crate) fn text_or_null<S: Serializer>(
    value: &Option<impl Display>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(serializer)
}
