//! Searches for a support, and the file that has it as its projection.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use ubcount::{Formula, SupportKind, Var, VarSet};
use ubcount_dimacs::Writer;

use crate::{Failure, Named, Origin, OutputFile, Report, Run, Stage, input};

/// A support. It is valid even after a stop.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Found {
    /// What was searched for.
    #[serde(serialize_with = "Named::serialize")]
    pub kind: SupportKind,
    /// The number of its variables.
    pub size: Option<usize>,
    /// Their DIMACS numbers, ascending; `None` if the formula was not read in time.
    pub variables: Option<Vec<i32>>,
    /// Whether it is proven that no variable can be removed; for an LBS, added.
    pub minimal: bool,
}

impl Run<'_> {
    /// A support of `kind`. The formula, projected on it, goes to `output` whole or not at all.
    pub fn support(
        &mut self,
        origin: Origin,
        kind: SupportKind,
        output: Option<&Path>,
    ) -> Result<Report<Found>, Failure> {
        output.map(|path| OutputFile::create_for(path, &origin)).transpose()?;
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
        let size = variables.as_ref().map(VarSet::len);
        let variables = variables.map(|vars| vars.iter().map(Var::to_dimacs).collect());
        Ok(self.report(true, Found { kind, size, variables, minimal }))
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
