//! The share of each variable.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use ubcount::{Guarantee, Marginal, Marginals, Technique, Var};

use crate::report::text_or_null;
use crate::{Failure, Named, Names, Origin, Report, Run, Stage};

/// [`Marginals`], or the intervals that were known when a limit struck.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Shares {
    /// What is promised.
    #[serde(serialize_with = "Named::serialize")]
    pub guarantee: Guarantee,
    /// There are none if the formula was not read in time.
    pub marginals: ShareTable,
    /// Whether a model weighs more than 0, if that is known.
    pub satisfiable: Option<bool>,
    /// How near to its estimate an interval is to be.
    pub margin: f64,
    /// The chance that some interval does not hold is at most this.
    pub delta: f64,
    /// The seed of the random methods.
    pub seed: u64,
    /// The most samples that an estimate rests on.
    pub samples: u64,
    /// The algorithm that gave them.
    #[serde(serialize_with = "text_or_null")]
    pub technique: Option<Technique>,
}

/// A row for each projected variable. Rows are made as they are read, since there may be millions.
#[derive(Clone, Debug)]
pub struct ShareTable(Vec<Marginal>, Arc<Names>);

/// A [`Marginal`] with the name of its variable.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Share<'a> {
    /// Its DIMACS number.
    pub variable: i32,
    /// Its name, if the input gives one.
    pub name: Option<&'a str>,
    /// The share of the count in which it is true.
    pub probability: f64,
    /// The lower end of the interval that holds the true share.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl ShareTable {
    /// The rows, by ascending variable.
    pub fn rows(&self) -> impl Iterator<Item = Share<'_>> {
        self.0.iter().map(|&Marginal { variable, probability, lower, upper, .. }| {
            let name = self.1.get(&variable).map(String::as_str);
            Share { variable: variable.to_dimacs(), name, probability, lower, upper }
        })
    }
}

impl Serialize for ShareTable {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}

impl Run<'_> {
    /// The share of each projected variable.
    pub fn marginals(&mut self, origin: Origin) -> Result<Report<Shares>, Failure> {
        let (counter, input) = (self.counter(), self.input(origin).with_names());
        counter.validate_count()?;
        let shares =
            self.supervise(move || Ok(counter.marginals(&*input.read(Stage::Simplify)?)?))?;
        let state = self.tracker.state();
        let projection =
            || state.projection.iter().flat_map(|vars| vars.iter()).collect::<Vec<Var>>();
        Ok(self.report_shares(shares.unwrap_or_else(|| Marginals::unknown(&projection()))))
    }

    /// The report on `shares` that this run has found.
    pub fn report_shares(&self, shares: Marginals) -> Report<Shares> {
        let Marginals { guarantee, marginals, has_model, samples, technique, .. } = shares;
        let shares = Shares {
            guarantee,
            marginals: ShareTable(marginals, self.names()),
            satisfiable: has_model,
            margin: self.options.margin(),
            delta: self.options.tolerance().delta(),
            seed: self.options.seed(),
            samples,
            technique,
        };
        self.report(guarantee == Guarantee::Bounds, shares)
    }
}
