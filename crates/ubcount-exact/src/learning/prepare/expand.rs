//! Removes wide conjunctions by inclusion and exclusion.
//!
//! Let d be a conjunction of functions without existential variables, and F(d) the network. Its count is
//! #(F(1) ∧ d) + #F(0) − #(F(0) ∧ d). Where d is required, its operands propagate. In F(0) the
//! circuit below d is not read at all. A miter, which says that some outputs differ, has this
//! shape.

use std::cmp::Reverse;

use ubcount_formula::Budget;

use crate::learning::network::Network;
use crate::learning::prepare::flatten::Flat;
use crate::learning::truth_table::{Operator, Scope, Table};
use crate::tuning::learning_prepare_expand::{CANDIDATES, FEWEST_INPUTS, KEPT_PERCENT};

impl Network {
    /// The three terms of an expansion, if one is worth it. The last is to be subtracted.
    /// The network must be fully rewritten.
    pub(crate) fn expand(&mut self, budget: &mut Budget) -> Option<[Network; 3]> {
        let size = self.size();
        let mut flats = self.flats();
        let inputs = |flat: &Flat| -> usize {
            let counted = flat.operands.iter().filter(|operand| !self.reads_existential(operand));
            counted.map(|operand| operand.scope.len()).sum()
        };
        flats.retain(|flat| flat.operator == Operator::And && inputs(flat) >= FEWEST_INPUTS);
        flats.sort_by_cached_key(|flat| Reverse(inputs(flat)));
        let dropped = flats.iter().take(CANDIDATES).map(|flat| {
            let (mut term, mut effort) = (self.term(flat, false, false), Budget::unlimited());
            term.rewrite(1, &mut effort);
            budget.spend(effort.spent());
            (term, flat)
        });
        let (dropped, flat) = dropped.min_by_key(|(term, _)| term.size())?;
        (100 * dropped.size() <= KEPT_PERCENT * size)
            .then(|| [self.term(flat, true, true), dropped, self.term(flat, false, true)])
    }

    /// F(`value`), with the constraint d if it `is_required`.
    fn term(&self, flat: &Flat, value: bool, is_required: bool) -> Network {
        let mut term = self.clone();
        term.work = 4 * (self.nodes.len() + 2 * self.wires.len()) as u64;
        let (existential, counted): (Vec<Table>, Vec<Table>) =
            flat.operands.iter().cloned().partition(|operand| self.reads_existential(operand));
        term.remove(flat.nodes[0]);
        let function = if value {
            term.fold(Operator::And, &existential)
        } else {
            Table::new(Scope::new(), 0)
        };
        term.add(flat.output, function.negated_if(flat.is_negated));
        if is_required {
            counted.into_iter().for_each(|operand| term.add(None, operand));
        }
        term
    }
}
