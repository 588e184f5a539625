//! Searches for a support, and the file that has it as its projection.

use std::path::Path;
use std::sync::Arc;

use ubcount::{Formula, SupportKind, VarSet};
use ubcount_dimacs::Writer;

use crate::output_file::OutputFile;
use crate::{Failure, Origin, Run, Seconds, Stage, Stop, input};

/// A support. It is valid even after a stop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SupportReport {
    /// `None` if the formula was not read in time.
    pub variables: Option<VarSet>,
    /// Whether it is proven that no variable can be removed; for an LBS, added.
    pub minimal: bool,
    /// The limit that ended the search.
    pub stopped: Option<Stop>,
    /// The time taken.
    pub seconds: Seconds,
    /// The hash of the file's or the stream's bytes, in hexadecimal.
    pub input_sha256: Option<String>,
}

impl Run<'_> {
    /// A support of `kind`. The formula, projected on it, goes to `output` whole or not at all.
    pub fn support(
        &mut self,
        origin: Origin,
        kind: SupportKind,
        output: Option<&Path>,
    ) -> Result<SupportReport, Failure> {
        output.map(OutputFile::probe).transpose()?;
        let (counter, input) = (self.counter(), self.input(origin));
        let keeps_formula = output.is_some();
        let found = self.supervise(move || {
            let formula = input.read(Stage::Support)?;
            let support = counter.find_support(&formula, kind)?;
            Ok((keeps_formula.then_some(formula), support))
        })?;
        self.tracker.enter(Stage::Write);
        let (formula, support) = found.unzip();
        if let Some(path) = output {
            let is_written = match formula.flatten().zip(support.as_ref()) {
                Some((formula, found)) => {
                    write(formula, kind, found.variables.clone(), path, self)?
                }
                None => false,
            };
            if !is_written {
                self.host.warn(&format!("stopped before {} was written", path.display()));
            }
        }
        let state = self.tracker.state();
        let (variables, minimal) = match support {
            Some(support) => (Some(support.variables), support.minimal),
            None if kind == SupportKind::Lbs => (Some(VarSet::new()), false),
            None => (state.projection.as_deref().cloned(), false),
        };
        let (seconds, input_sha256) = (state.seconds(), state.input_sha256());
        Ok(SupportReport { variables, minimal, stopped: self.stop(), seconds, input_sha256 })
    }
}

/// Writes `formula` projected on `support`, and tells whether there was time to.
fn write(
    formula: Arc<Formula>,
    kind: SupportKind,
    support: VarSet,
    path: &Path,
    run: &mut Run,
) -> Result<bool, Failure> {
    // With signs, more models can make a smaller count.
    if formula.is_signed() && matches!(kind, SupportKind::Ubs | SupportKind::Lbs) {
        return Err(
            ubcount::Error::SignedWeights("the file of an upper or lower bound support").into()
        );
    }
    let (name, effect) = match kind {
        SupportKind::Ubs => ("an upper bound", "at least that of the input, and may be higher"),
        SupportKind::Lbs => ("a lower bound", "at most that of the input, and may be lower"),
        SupportKind::Gis => ("a generalized independent", "that of the input"),
        _ => ("an independent", "that of the input"),
    };
    let comment = format!("Projected on {name} support: the count is {effect}.");
    let mut writer = Writer::new().comment(&comment).xors_as_clauses(true);
    let warnings = run.warnings.clone();
    let file = OutputFile::create(path)?;
    let destination = file.destination();
    let written = run.supervise(move || {
        let projected = reprojected(&formula, &support);
        if let added @ 1.. = projected.projection().len() - support.len() {
            let remark = format!(
                "the written projection has {added} more than the support: \
                 a weighted variable would lose its weight outside it"
            );
            writer = writer.comment(&format!("Note that {remark}."));
            let _ = warnings.send(remark);
        }
        destination.fill(|file| writer.write(&projected, file))
    })?;
    written.map_or(Ok(false), |()| file.commit().map(|()| true))
}

/// `formula` projected on `support` and on the projected variables that have weights.
///
/// Adding projected variables to a support of any kind gives one of the same kind. Each of its
/// assignments then has the weight of the projected models that it stands for.
fn reprojected(formula: &Formula, support: &VarSet) -> Formula {
    let (mut projected, projection) = (formula.clone(), formula.projection());
    let weights = input::weights_of(formula).filter(|&(var, ..)| projection.contains(var));
    let weights: Vec<_> = weights.collect();
    projected.set_projection(support.union(&weights.iter().map(|&(var, ..)| var).collect()));
    if formula.is_weighted() {
        input::weigh(&mut projected, &weights);
    }
    projected
}
