//! Replaces hidden variables by a circuit that says whether they have values.
//!
//! This is bucket elimination (Dechter, 1999) on the hidden variables alone. A message has an entry
//! for each assignment to a few of them; the entry is not a truth value but a function of the other
//! variables, built of new gates. Unlike a hidden variable, such a gate may be branched on.

use ubcount_formula::{Budget, Var};

use super::min_fill::{Elimination, MinFill};
use super::network::{Network, Operator, relation};
use super::table::{Scope, Table, column, constant};

/// A constraint: `entries[i]` must hold if the variable at each place `p` has bit `p` of `i`.
struct Message {
    hidden: Vec<u32>,
    entries: Vec<Table>,
}

impl Message {
    fn new(network: &Network, table: &Table) -> Self {
        let (hidden, shown): (Scope, Scope) =
            table.scope.iter().copied().partition(|&var| network.is_hidden(var));
        let entries = (0..1 << hidden.len()).map(|row| {
            let input = |var| match hidden.iter().position(|&other| other == var) {
                Some(place) => constant(row >> place & 1 == 1),
                None => column(&shown, var),
            };
            Table::new(shown.clone(), table.evaluate(input))
        });
        Self {
            entries: entries.collect(),
            hidden: hidden.iter().map(|v| v.index() as u32).collect(),
        }
    }

    /// The entry for an assignment to `bag`, which has all the message's variables.
    fn entry(&self, bag: &[u32], row: usize) -> &Table {
        let bit =
            |var| bag.iter().position(|other| other == var).map_or(0, |place| row >> place & 1);
        &self.entries[self.hidden.iter().rev().fold(0, |index, var| index << 1 | bit(var))]
    }
}

pub(super) fn unhide(network: &mut Network, budget: &mut Budget) {
    let n = network.wires.len();
    let table_of = |node: &super::network::Node| match node.output {
        Some(o) => relation(o, &node.function),
        None => node.function.clone(),
    };
    let all: Vec<Scope> = network.nodes.iter().flatten().map(|node| table_of(node).scope).collect();
    let cliques =
        all.iter().map(|s| s.iter().copied().filter(|&v| network.is_hidden(v)).collect()).collect();
    let Elimination { order, neighbours } = MinFill::new(n, cliques).advance(budget).unwrap();
    let mut ranks: Vec<usize> = (0..n).collect();
    if super::knob("RANK", 1.) > 0. {
        let d =
            super::decomposition::Decomposition::new(MinFill::new(n, all).advance(budget).unwrap());
        for (i, &v) in d.order.iter().enumerate() {
            ranks[v as usize] = i;
        }
    }
    let mut times = vec![usize::MAX; n];
    order.iter().enumerate().for_each(|(t, &v)| times[v as usize] = t);
    let mut roots: Vec<usize> = (0..n).collect();
    let mut widths: Vec<usize> =
        times.iter().map(|&t| if t == usize::MAX { 999 } else { 0 }).collect();
    for &v in order.iter().rev() {
        let v = v as usize;
        if let Some(&p) = neighbours[v].first() {
            roots[v] = roots[p as usize];
        }
        widths[roots[v]] = widths[roots[v]].max(neighbours[v].len());
    }
    let limit = super::knob("HW", 3.);
    let mut buckets: Vec<Vec<(usize, Message)>> = (0..n).map(|_| Vec::new()).collect();
    let mut hist = std::collections::BTreeMap::new();
    for &var in &order {
        let v = Var::from_index(var as usize);
        if !network.is_hidden(v)
            || network.readers(v).is_empty()
                && buckets[v.index()].is_empty()
                && network.wires[v.index()].gate.is_none()
        {
            continue;
        }
        *hist.entry(widths[roots[v.index()]]).or_insert(0) += 1;
        if widths[roots[v.index()]] as f64 > limit {
            continue;
        }
        let mut nodes = network.readers(v).to_vec();
        if nodes.len() as f64 > super::knob("HUB", 1e9) && widths[roots[v.index()]] == 0 {
            continue;
        }
        nodes.extend(network.wires[v.index()].gate);
        let mut bucket = std::mem::take(&mut buckets[v.index()]);
        for index in nodes {
            let table = table_of(&network.remove(index));
            let rank = table.scope.iter().map(|v| ranks[v.index()]).max().unwrap();
            bucket.push((rank, Message::new(network, &table)));
        }
        bucket.sort_by_key(|(rank, m)| (m.hidden.len(), *rank));
        let mut bag = vec![var];
        bag.extend(&neighbours[v.index()]);
        let mut entries = Vec::new();
        for row in 0..1usize << (bag.len() - 1) {
            let sides = [0, 1].map(|b| {
                let operands: Vec<Table> =
                    bucket.iter().map(|(_, m)| m.entry(&bag, 2 * row + b).clone()).collect();
                if let Some(f) = operands.iter().find(|t| t.word == 0) {
                    return f.clone();
                }
                network.fold(Operator::And, &operands)
            });
            entries.push(network.fold(Operator::Or, &sides));
        }
        bag.remove(0);
        if super::knob("NAME", 0.) > 0. && !bag.is_empty() {
            entries = entries.into_iter().map(|e| network.name(e)).collect();
        }
        if bag.is_empty() || super::knob("RED", 0.) > 0. {
            let any = network.fold(Operator::Or, &entries);
            network.add(None, any);
        }
        if let Some(&next) = bag.iter().min_by_key(|&&v| times[v as usize]) {
            buckets[next as usize].push((ranks[v.index()], Message { hidden: bag, entries }));
        }
    }
    if super::knob("V", 0.) > 0. {
        eprint!("hid {hist:?} ");
    }
}
