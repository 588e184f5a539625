//! Replaces existential variables by a circuit that says whether they have values.
//!
//! This is bucket elimination (Dechter, 1999) on the existential variables alone. A message has an entry
//! for each assignment to a few of them; the entry is not a truth value but a function of the other
//! variables, built of new gates. Unlike an existential variable, such a gate may be branched on.

use ubcount_formula::{Budget, Var};
use ubcount_graph::{Bucket, Elimination, Hypergraph, MinFill, offsets};

use crate::learning::network::Network;
use crate::learning::truth_table::{Operator, Scope, Table, column, constant};
use crate::tuning::learning_prepare_quantify::WIDEST_MESSAGE;

/// A constraint: `entries[i]` must hold if the variable at each slot `p` has bit `p` of `i`.
struct Message {
    existential: Vec<u32>,
    entries: Vec<Table>,
}

impl Message {
    fn new(network: &Network, table: &Table) -> Self {
        let (existential, counted): (Scope, Scope) =
            table.scope.iter().copied().partition(|&var| network.is_existential(var));
        let entries = (0..1 << existential.len()).map(|row| {
            let input = |var| match existential.iter().position(|&other| other == var) {
                Some(slot) => constant(row >> slot & 1 == 1),
                None => column(&counted, var),
            };
            Table::new(counted.clone(), table.evaluate(input))
        });
        Self {
            entries: entries.collect(),
            existential: existential.iter().map(|v| v.index() as u32).collect(),
        }
    }
}

/// The graph of the existential variables, unless there are none.
pub(crate) fn existential_graph(network: &Network) -> Option<MinFill> {
    let scopes = network.nodes.iter().flatten().map(|node| {
        node.scope().into_iter().filter(|&var| network.is_existential(var)).collect::<Scope>()
    });
    let cliques: Vec<Scope> = scopes.filter(|scope| !scope.is_empty()).collect();
    (!cliques.is_empty()).then_some(())?;
    Some(MinFill::new(Hypergraph::of_scopes(network.wires.len(), cliques)).up_to(WIDEST_MESSAGE))
}

/// An elimination of existential variables under way. The network lacks the messages in the buckets.
pub(crate) struct Quantifier {
    buckets: Vec<Bucket>,
    /// The entries of the messages of the buckets that are done.
    sent: Vec<Vec<Table>>,
}

impl Quantifier {
    /// Plans to eliminate each connected set of existential variables whose buckets have at most `rows`
    /// rows on average. Part of a set is no use: the rest would still hold the formula together.
    pub(crate) fn new(network: &Network, elimination: Elimination, rows: u32) -> Self {
        let times = elimination.times();
        let Elimination { mut order, neighbours } = elimination;
        let mut roots: Vec<usize> = (0..times.len()).collect();
        let mut slack: Vec<i64> =
            times.iter().map(|&time| if time == usize::MAX { i64::MIN / 2 } else { 0 }).collect();
        for &var in order.iter().rev() {
            let others = &neighbours[var as usize];
            let root = others.iter().map(|&other| roots[other as usize]).next();
            roots[var as usize] = root.unwrap_or(var as usize);
            slack[roots[var as usize]] += i64::from(rows) - (1 << others.len());
        }
        order.retain(|&var| {
            network.is_existential(Var::from_index(var as usize)) && slack[roots[var as usize]] >= 0
        });
        let scopes = network.nodes.iter().flatten().map(|node| node.scope());
        Self { buckets: Hypergraph::of_scopes(times.len(), scopes).buckets(&order), sent: vec![] }
    }

    /// Goes on until the budget ends or the elimination does. Returns whether the latter has.
    pub(crate) fn advance(&mut self, network: &mut Network, budget: &mut Budget) -> bool {
        while self.sent.len() + 1 < self.buckets.len() && !budget.is_exhausted() {
            self.eliminate(network);
            budget.spend(std::mem::take(&mut network.work));
        }
        self.sent.len() + 1 == self.buckets.len()
    }

    fn eliminate(&mut self, network: &mut Network) {
        let Bucket { scope, children, .. } = &self.buckets[self.sent.len()];
        let var = Var::from_index(scope[0] as usize);
        let mut nodes = network.readers(var).to_vec();
        nodes.extend(network.wires[var.index()].gate);
        let message = |&child: &usize| Message {
            existential: self.buckets[child].scope[1..].to_vec(),
            entries: std::mem::take(&mut self.sent[child]),
        };
        let mut bucket: Vec<Message> = children.iter().map(message).collect();
        for node in nodes {
            let relation = network.remove(node).relation();
            bucket.push(Message::new(network, &relation));
        }
        // Entries that agree on the first operands share the gates for them.
        bucket.sort_by_key(|message| message.existential.len());
        let rows =
            Vec::from_iter(bucket.iter().map(|one| offsets([scope, &one.existential], |_| 2)));
        let entries = (0..1 << (scope.len() - 1)).map(|row| {
            let sides = [2 * row, 2 * row + 1].map(|row| {
                let operands =
                    bucket.iter().zip(&rows).map(|(one, at)| one.entries[at[row]].clone());
                network.fold(Operator::And, &operands.collect::<Vec<Table>>())
            });
            network.fold(Operator::Or, &sides)
        });
        let mut entries: Vec<Table> = entries.collect();
        if scope.len() == 1 {
            network.add(None, entries.swap_remove(0));
        }
        self.sent.push(entries);
    }
}
