//! Checks of a support.

use serde::Serialize;
use ubcount::{SupportKind, VarSet, Verdict};

use crate::{Failure, Named, Origin, Report, Run, Stage};

/// A [`Verdict`], or none if a limit struck first. Literals and variables have their DIMACS numbers.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// What was checked for.
    #[serde(serialize_with = "Named::serialize")]
    pub kind: SupportKind,
    /// Whether the variables are such a support.
    pub holds: Option<bool>,
    /// For a refuted set: two models that show it, each with a literal of every variable.
    pub witnesses: Vec<Vec<i32>>,
    /// In their place: a variable that keeps the set from being an independent support.
    pub outside_projection: Option<i32>,
}

impl Run<'_> {
    /// Whether `variables` are a support of `kind`.
    pub fn check(
        &mut self,
        origin: Origin,
        kind: SupportKind,
        variables: VarSet,
    ) -> Result<Report<Checked>, Failure> {
        let (counter, input) = (self.counter(), self.input(origin));
        let open =
            move || Checked { kind, holds: None, witnesses: vec![], outside_projection: None };
        let checked = self.supervise(move || {
            let formula = &*input.read(Stage::Check)?;
            let literals = |model: &VarSet| {
                formula.vars().map(|var| var.lit(model.contains(var)).to_dimacs()).collect()
            };
            let refuted = Checked { holds: Some(false), ..open() };
            Ok(match counter.check(formula, kind, &variables)? {
                Verdict::Holds => Checked { holds: Some(true), ..open() },
                Verdict::Refuted(models) => {
                    Checked { witnesses: models.iter().map(literals).collect(), ..refuted }
                }
                Verdict::OutsideProjection(var) => {
                    Checked { outside_projection: Some(var.to_dimacs()), ..refuted }
                }
                _ => open(),
            })
        })?;
        let checked = checked.unwrap_or_else(open);
        Ok(self.report(checked.holds.is_none(), checked))
    }
}
