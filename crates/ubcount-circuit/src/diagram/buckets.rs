//! The diagram of a formula's projection, by quantifying one hidden variable after another (bucket
//! elimination with diagrams: see Mengel, SAT 2023).
//!
//! It needs no gates, so it suits an encoding that leaves real choices, such as the carries of a modulo
//! totalizer. Invariant: the conjunction of all buckets has the formula's projected models.

use std::cmp::Reverse;

use ubcount_formula::{Budget, Formula, Var};

use super::Diagram;
use super::compile::Compiler;
use super::constraint::Constraint;
use super::nodes::TRUE;

impl Diagram {
    /// The projected models of `formula`. `hidden` has each of its other variables, in the order in which they
    /// go, with the place of the first later one that it is then joined to. Those links must come from an
    /// elimination of the formula's graph, which is not fully checked. `None` if the budget or `bytes` of
    /// memory do not suffice.
    pub fn of_projection(
        formula: &Formula,
        hidden: &[(Var, Option<usize>)],
        bytes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let (end, mut times) = (hidden.len(), vec![hidden.len(); formula.var_count()]);
        for (time, &(var, next)) in hidden.iter().enumerate() {
            next.is_none_or(|next| (time + 1..end).contains(&next)).then_some(())?;
            *times.get_mut(var.index())? = time;
        }
        let shown = formula.vars().filter(|var| times[var.index()] == end);
        shown.eq(formula.projection().iter()).then_some(())?;
        let mut buckets = vec![Vec::new(); end + 1];
        for constraint in Constraint::all(formula) {
            let first = constraint.vars().map(|var| times[var.index()]).fold(end, usize::min);
            buckets[first].push(constraint);
        }
        budget.spend(4 * formula.size() as u64);

        let order = levels(formula, hidden, &buckets, &times);
        let mut compiler = Compiler::new(formula.var_count(), &order, bytes, budget);
        let mut messages = vec![TRUE; end + 1];
        for (time, &(var, next)) in hidden.iter().enumerate() {
            let own = compiler.conjunction(&buckets[time])?;
            let all = compiler.both(own, messages[time])?;
            let level = compiler.level_of(var);
            let message = compiler.exists(all, level..level + 1, |_| true)?;
            let next = next.unwrap_or(end);
            messages[next] = compiler.both(messages[next], message)?;
        }
        let own = compiler.conjunction(&buckets[end])?;
        let root = compiler.both(own, messages[end])?;
        compiler.into_diagram(root, &order, |var| times[var.index()] < end)
    }
}

/// All variables, each hidden one right below all that its message depends on but later hidden ones.
fn levels(
    formula: &Formula,
    hidden: &[(Var, Option<usize>)],
    buckets: &[Vec<Constraint<'_>>],
    times: &[usize],
) -> Vec<Var> {
    let end = hidden.len();
    let (mut children, mut sizes) = (vec![Vec::new(); end + 1], vec![1; end + 1]);
    for (time, &(_, next)) in hidden.iter().enumerate() {
        children[next.unwrap_or(end)].push(time);
        sizes[next.unwrap_or(end)] += sizes[time];
    }
    let (mut order, mut is_placed) = (Vec::new(), vec![false; times.len()]);
    let mut stack = vec![(end, false)];
    while let Some((time, is_leaving)) = stack.pop() {
        if is_leaving {
            let vars = buckets[time].iter().flat_map(|constraint| constraint.vars());
            let shown = vars.filter(|var| times[var.index()] == end);
            order.extend(shown.filter(|var| !std::mem::replace(&mut is_placed[var.index()], true)));
            order.extend(hidden.get(time).map(|&(var, _)| var));
        } else {
            // What is above must be remembered across what follows, so that should be short.
            children[time].sort_by_key(|&child| Reverse(sizes[child]));
            stack.push((time, true));
            stack.extend(children[time].iter().rev().map(|&child| (child, false)));
        }
    }
    order.extend(formula.projection().iter().filter(|var| !is_placed[var.index()]));
    order
}
