//! Cardinality constraints as encoders write them: one-sided.
//!
//! An auxiliary variable stands for "so many of these hold". Its clauses force it to be true when
//! they do, and nothing forces it to be false, so the inputs do not define it.

use ubcount_formula::{Formula, Lit};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Encoding {
    /// Batcher's odd-even sorting network, cut down to what one output reads
    #[default]
    Sorter,
    /// A tree of unary counters, each cut off above the bound
    Totalizer,
    /// A decision diagram, which is also the sequential counter
    Bdd,
}

impl Encoding {
    /// Adds the constraint that at most `most` of `lits` hold, or else `unless` does.
    pub(super) fn at_most(
        self,
        formula: &mut Formula,
        lits: &[Lit],
        most: i64,
        unless: Option<Lit>,
    ) {
        let too_many = match usize::try_from(most) {
            Err(_) => None,
            Ok(most) if most >= lits.len() => return,
            Ok(most) => Some(match self {
                Self::Sorter => sorter(formula, lits, most),
                Self::Totalizer => totalizer(formula, lits, most + 1)[most],
                Self::Bdd => diagram(formula, lits, most),
            }),
        };
        formula.add_clause(too_many.map(|lit| !lit).into_iter().chain(unless));
    }

    /// A new variable that is true exactly if at least `least` of `lits` hold. As in NPAQ, each of its
    /// two values implies a constraint with an encoding of its own.
    pub(super) fn threshold(self, formula: &mut Formula, lits: &[Lit], least: i64) -> Lit {
        let output = formula.new_var().positive();
        let negated: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        self.at_most(formula, lits, least - 1, Some(output));
        self.at_most(formula, &negated, lits.len() as i64 - least, Some(!output));
        output
    }
}

/// A new variable that each of the conjunctions `causes` implies.
fn implied_by<'a>(formula: &mut Formula, causes: impl IntoIterator<Item = &'a [Lit]>) -> Lit {
    let effect = formula.new_var().positive();
    for cause in causes {
        formula.add_clause(cause.iter().map(|&lit| !lit).chain([effect]));
    }
    effect
}

/// The output at `index` of a network that sorts the true values to the front.
fn sorter(formula: &mut Formula, lits: &[Lit], index: usize) -> Lit {
    let mut is_read = vec![false; lits.len()];
    is_read[index] = true;
    let mut needed = Vec::new();
    for (high, low) in comparators(lits.len()).into_iter().rev() {
        if is_read[high] || is_read[low] {
            needed.push(((high, is_read[high]), (low, is_read[low])));
            (is_read[high], is_read[low]) = (true, true);
        }
    }
    let mut wires = lits.to_vec();
    for ((high, high_is_read), (low, low_is_read)) in needed.into_iter().rev() {
        let pair = [wires[high], wires[low]];
        if high_is_read {
            wires[high] = implied_by(formula, pair.chunks(1));
        }
        if low_is_read {
            wires[low] = implied_by(formula, pair.chunks(2));
        }
    }
    wires[index]
}

/// Batcher's network for any number of wires: it merges sorted runs of length 1, 2, 4 and so on.
fn comparators(wires: usize) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for run in (0..).map(|level| 1usize << level).take_while(|&run| run < wires) {
        for gap in (0..=run.ilog2()).map(|halvings| run >> halvings) {
            let starts = (gap % run..wires).step_by(2 * gap);
            let all = starts.flat_map(|start| (start..start + gap).map(|high| (high, high + gap)));
            pairs.extend(
                all.filter(|&(high, low)| low < wires && high / (2 * run) == low / (2 * run)),
            );
        }
    }
    pairs
}

/// The first `most_digits` unary digits of the sum: digit `i` is implied by a sum above `i`.
fn totalizer(formula: &mut Formula, lits: &[Lit], most_digits: usize) -> Vec<Lit> {
    if lits.len() == 1 {
        return lits.to_vec();
    }
    let halves = <[_; 2]>::from(lits.split_at(lits.len() / 2));
    let [left, right] = halves.map(|half| totalizer(formula, half, most_digits));
    let digit = |sum: usize| {
        let splits = sum.saturating_sub(right.len())..=sum.min(left.len());
        let cause = |part: usize| {
            left[..part].last().into_iter().chain(right[..sum - part].last()).copied().collect()
        };
        let causes: Vec<Vec<Lit>> = splits.map(cause).collect();
        implied_by(formula, causes.iter().map(Vec::as_slice))
    };
    (1..=most_digits.min(lits.len())).map(digit).collect()
}

/// A variable that is implied if more than `most` of `lits` hold.
fn diagram(formula: &mut Formula, lits: &[Lit], most: usize) -> Lit {
    // `above[i]` is implied if more than `i` of the literals so far hold. Only the sums from which
    // the bound can still be passed get a node.
    let mut above: Vec<Lit> = Vec::new();
    for (index, &lit) in lits.iter().enumerate() {
        let remaining = lits.len() - 1 - index;
        for sum in (most.saturating_sub(remaining)..=most.min(index)).rev() {
            let with_lit: Vec<Lit> =
                above[..sum].last().copied().into_iter().chain([lit]).collect();
            let node = implied_by(formula, above.get(sum..=sum).into_iter().chain([&with_lit[..]]));
            match above.get_mut(sum) {
                Some(earlier) => *earlier = node,
                None => above.push(node),
            }
        }
    }
    above[most]
}

#[cfg(test)]
pub(super) mod tests {
    use clap::ValueEnum;
    use ubcount_formula::Var;

    use super::*;

    /// Whether the values of the first variables extend to a model. Unit propagation decides that
    /// for these encodings, and the model that it leads to is checked.
    pub(in crate::generate) fn extends(formula: &Formula, inputs: &[bool]) -> bool {
        let mut values: Vec<Option<bool>> = inputs.iter().copied().map(Some).collect();
        values.resize(formula.var_count(), None);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for clause in formula.clauses() {
                let is_open = |lit: &&Lit| values[lit.var().index()] != Some(!lit.is_positive());
                match clause.iter().filter(is_open).collect::<Vec<_>>()[..] {
                    [] => return false,
                    [lit] => {
                        has_changed |=
                            values[lit.var().index()].replace(lit.is_positive()).is_none();
                    }
                    _ => {}
                }
            }
        }
        assert!(formula.is_satisfied_by(|var| values[var.index()].unwrap_or(false)));
        true
    }

    #[test]
    fn a_threshold_has_the_value_of_the_comparison() {
        for &encoding in Encoding::value_variants() {
            for (inputs, least) in (0..=9).flat_map(|n| (-1..=n as i64 + 1).map(move |c| (n, c))) {
                let mut formula = Formula::new(inputs);
                let lits: Vec<Lit> = formula.vars().map(Var::positive).collect();
                encoding.threshold(&mut formula, &lits, least);
                for bits in 0..2u32 << inputs {
                    let values: Vec<bool> = (0..=inputs).map(|i| bits >> i & 1 == 1).collect();
                    let sum = i64::from((bits % (1 << inputs)).count_ones());
                    assert_eq!(extends(&formula, &values), values[inputs] == (sum >= least));
                }
            }
        }
    }
}
