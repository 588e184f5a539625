//! Where the finite-domain variables of tables and mini-buckets come from.
//!
//! Domains that clauses spell can narrow the tables beyond measure, but on a Boolean circuit they can also widen
//! them. So the ways are separate strategies, whose forecasts decide.

use ubcount_formula::{Budget, Formula};
use ubcount_tables::Network;

use crate::form::Form;

pub(crate) trait Domains {
    /// Whether `form` may have such variables.
    fn suits(_form: &Form) -> bool {
        true
    }

    /// The network of a form's formula, unless it has no such variables after all.
    fn network(formula: &Formula, budget: &mut Budget) -> Option<Network> {
        Some(Network::new(formula, budget))
    }
}

/// Every variable is Boolean.
pub(crate) struct Boolean;

impl Domains for Boolean {}

/// The domains and the axes of tables that a problem states.
pub(crate) struct AsStated;

impl Domains for AsStated {
    fn suits(form: &Form) -> bool {
        form.formula.tables().len() + form.formula.domains().len() > 0
    }
}

/// The exactly-one constraints among clauses.
pub(crate) struct Recovered;

impl Domains for Recovered {
    /// The clauses of a lowering would only give back what was stated.
    fn suits(form: &Form) -> bool {
        form.derived_by.is_empty()
    }

    fn network(formula: &Formula, budget: &mut Budget) -> Option<Network> {
        Network::with_recovered_domains(formula, budget)
    }
}
