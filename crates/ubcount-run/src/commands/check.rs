//! Checks of a support.

use ubcount::{Formula, Lit, SupportKind, Var, VarSet, Verdict};

use crate::{Failure, Origin, Run, Stage, Stop};

/// A [`Verdict`], or none if a limit struck first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckReport {
    /// Whether the variables are a support.
    pub holds: Option<bool>,
    /// For a refuted set: two models that show it, each with a literal of every variable.
    pub witnesses: Vec<Vec<Lit>>,
    /// In their place: a variable that keeps the set from being an independent support.
    pub outside_projection: Option<Var>,
    /// The limit that left the question open.
    pub stopped: Option<Stop>,
    /// The hash of the file's or the stream's bytes, in hexadecimal.
    pub input_sha256: Option<String>,
}

impl Run<'_> {
    /// Whether `variables` are a support of `kind`.
    pub fn check(
        &mut self,
        origin: Origin,
        kind: SupportKind,
        variables: VarSet,
    ) -> Result<CheckReport, Failure> {
        let (counter, input) = (self.counter(), self.input(origin));
        let report = self.supervise(move || {
            let (formula, mut report) = (&*input.read(Stage::Check)?, CheckReport::default());
            match counter.check(formula, kind, &variables)? {
                Verdict::Holds => report.holds = Some(true),
                Verdict::Refuted(models) => {
                    report.holds = Some(false);
                    report.witnesses = models.iter().map(|one| literals(formula, one)).collect();
                }
                Verdict::OutsideProjection(var) => {
                    (report.holds, report.outside_projection) = (Some(false), Some(var));
                }
                _ => {}
            }
            Ok(report)
        })?;
        let report = report.unwrap_or_default();
        let stopped = self.stop().filter(|_| report.holds.is_none());
        Ok(CheckReport { stopped, input_sha256: self.tracker.state().input_sha256(), ..report })
    }
}

fn literals(formula: &Formula, true_vars: &VarSet) -> Vec<Lit> {
    formula.vars().map(|var| var.lit(true_vars.contains(var))).collect()
}
