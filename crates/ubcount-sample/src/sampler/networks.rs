//! A sampler for networks over finite domains, whose draws come from mini-buckets.

use ubcount_formula::{Budget, Formula, Leaves, VarSet};
use ubcount_tables::Network;

use super::Sampler;
use super::own_clauses::OwnClauses;
use super::task::Test;
use crate::proposal::buckets::network::LogNetwork;

impl Sampler {
    /// Draws from weighted mini-buckets over `network`, which is that of `formula`. Samples have values for the
    /// variables in `kept`, of which a count needs none.
    ///
    /// `None` if some variable is existential, or if one table shows that there is no model.
    pub fn of_network(
        formula: &Formula,
        network: Network,
        kept: &VarSet,
        budget: &mut Budget,
    ) -> Option<Self> {
        let network =
            LogNetwork::new(network, &Leaves::of(formula), kept.iter().collect(), budget)?;
        // The proposal sees to all constraints and weights.
        let mut plain = Formula::new(formula.var_count());
        plain.set_multiplier(formula.multiplier().clone());
        let mut sampler = Self::on(&plain, kept);
        (sampler.task.test, sampler.task.total) = (Test::Nothing, network.total);
        Some(Self { own_clauses: Some(OwnClauses::of_network(network)), ..sampler })
    }
}
