//! Uniform draws from a superset of the models: the assignments that avoid some known nogoods.
//!
//! Places are summed out one at a time, each into a table over its neighbours, and drawn in the
//! reverse order. Where a table would be too wide, a nogood is left out, and a table is replaced by
//! its maxima (mini-buckets: Dechter and Rish, JACM 2003). A draw then survives with chance
//! table/maxima. The factors telescope, so every assignment that avoids all the nogoods is drawn,
//! and survives, with the same chance for its weight: that of a plain draw over `fraction`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::Rng;
use ubcount_formula::{Budget, Lit, Real};

use super::factor::Factor;
use crate::coin::toss;
use crate::odds::FAIR;

/// Values that no model has together. The index of a literal's variable is a place in the support.
pub(crate) type Nogood = Vec<Lit>;

/// The most places in a table. Each one more doubles time and memory.
pub(crate) const WIDEST_TABLE: usize = 16;
/// After this many entries (32 MB), the remaining tables are narrow.
const WIDE_ENTRIES: usize = 1 << 22;
const NARROW_TABLE: usize = 10;
/// Each table is scaled to a maximum of 1. Values stay above this, so that no product of two loses precision.
const SMALLEST_VALUE: f64 = 1e-150;

/// How one place is drawn, once the places of the later buckets have been.
struct Bucket {
    place: usize,
    /// The chance of the rarer value: positive if that is true, and negative if it is false.
    rarer: Factor,
    /// Chances that the draw survives.
    survivals: Vec<Factor>,
}

pub(crate) struct Buckets {
    buckets: Vec<Bucket>,
    /// The size of the superset, as a share of all assignments.
    pub(crate) fraction: Real,
}

impl Buckets {
    /// The envelope of `nogoods`, the most wanted first, over places with these `chances`. Those longer than
    /// `shaping` are used only where they widen no table. `None` if a table's values are
    /// too far apart to compute with, or on cancellation.
    pub(crate) fn new(
        chances: &[[Real; 2]],
        nogoods: &[Nogood],
        shaping: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let width = chances.len();
        let mut factors = Pending::new(width, nogoods, shaping);
        for (place, pair) in chances.iter().enumerate().filter(|&(_, pair)| *pair != FAIR) {
            // Summing out takes means, so a fair variable needs no table.
            let values = pair.map(|chance| chance.shifted(1).to_f64().max(f64::MIN_POSITIVE));
            factors.add_table(Factor { scope: vec![place], values: values.to_vec() });
        }
        let mut degrees: Vec<Option<usize>> =
            (0..width).map(|place| Some(factors.neighbours(place, budget).len())).collect();
        let mut queue: BinaryHeap<_> = degrees.iter().copied().zip(0..).map(Reverse).collect();
        let mut buckets = Vec::new();
        while let Some(Reverse((degree, place))) = queue.pop() {
            if degrees[place] != degree {
                continue;
            }
            degrees[place] = None;
            let neighbours = factors.neighbours(place, budget);
            buckets.push(factors.sum_out(place, budget).filter(|_| !budget.is_cancelled())?);
            for other in neighbours.into_iter().filter(|&other| other != place) {
                degrees[other] = Some(factors.neighbours(other, budget).len());
                queue.push(Reverse((degrees[other], other)));
            }
        }
        Some(Self { buckets, fraction: factors.scale })
    }

    /// Fills `assignment`. Returns false if the draw did not survive, which makes it a miss.
    pub(crate) fn draw(
        &self,
        assignment: &mut [bool],
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> bool {
        let mut work = 0;
        let survived = self.buckets.iter().rev().all(|bucket| {
            work += 1 + bucket.rarer.scope.len() as u64 / 4;
            let rarer = bucket.rarer.at(assignment);
            assignment[bucket.place] =
                toss(Real::new(rarer.abs()), rng) == rarer.is_sign_positive();
            bucket.survivals.iter().all(|survival| toss(Real::new(survival.at(assignment)), rng))
        });
        budget.spend(work);
        survived
    }
}

/// The nogoods and tables that are not summed out yet, and those at each place.
struct Pending<'a> {
    nogoods: Vec<Option<&'a Nogood>>,
    tables: Vec<Option<Factor>>,
    nogoods_at: Vec<Vec<usize>>,
    tables_at: Vec<Vec<usize>>,
    shaping: usize,
    entries: usize,
    /// The product of what the tables were divided by.
    scale: Real,
    seen: Vec<bool>,
}

fn places(nogood: &Nogood) -> impl Iterator<Item = usize> + '_ {
    nogood.iter().map(|lit| lit.var().index())
}

impl<'a> Pending<'a> {
    fn new(width: usize, nogoods: &'a [Nogood], shaping: usize) -> Self {
        let mut nogoods_at = vec![Vec::new(); width];
        for (index, nogood) in nogoods.iter().enumerate() {
            places(nogood).for_each(|place| nogoods_at[place].push(index));
        }
        let (nogoods, tables_at) = (nogoods.iter().map(Some).collect(), vec![Vec::new(); width]);
        Self {
            nogoods,
            tables: Vec::new(),
            nogoods_at,
            tables_at,
            shaping,
            entries: 0,
            scale: Real::ONE,
            seen: vec![false; width],
        }
    }

    fn add_table(&mut self, mut table: Factor) {
        self.scale *= Real::new(table.take_maximum(|_| false).values[0]);
        table.scope.iter().for_each(|&place| self.tables_at[place].push(self.tables.len()));
        self.entries += table.values.len();
        self.tables.push(Some(table));
    }

    /// The places that share a table or a shaping nogood with `place`, itself included.
    fn neighbours(&mut self, place: usize, budget: &mut Budget) -> Vec<usize> {
        self.nogoods_at[place].retain(|&index| self.nogoods[index].is_some());
        let nogoods = self.nogoods_at[place].iter().filter_map(|&index| self.nogoods[index]);
        let tables = self.tables_at[place].iter().filter_map(|&index| self.tables[index].as_ref());
        let all = nogoods.filter(|nogood| nogood.len() <= self.shaping).flat_map(places);
        let mut all: Vec<usize> =
            all.chain(tables.flat_map(|table| table.scope.iter().copied())).collect();
        budget.spend(8 + (all.len() + self.nogoods_at[place].len()) as u64 / 2);
        all.retain(|&other| !std::mem::replace(&mut self.seen[other], true));
        all.iter().for_each(|&other| self.seen[other] = false);
        all
    }

    /// Sums `place` out, or returns `None` if a value gets too small.
    fn sum_out(&mut self, place: usize, budget: &mut Budget) -> Option<Bucket> {
        let widest = if self.entries < WIDE_ENTRIES { WIDEST_TABLE } else { NARROW_TABLE };
        let mut scope = vec![place];
        let mut fits = |places: &mut dyn Iterator<Item = usize>, may_widen: bool| {
            let mut new = Vec::new();
            for place in places {
                // A nogood may repeat a literal, and a scope must not.
                if !scope.contains(&place) && !new.contains(&place) && new.len() <= widest {
                    new.push(place);
                }
            }
            let fits = new.is_empty() || (may_widen && scope.len() + new.len() <= widest);
            scope.extend(new.into_iter().filter(|_| fits));
            fits
        };
        let tables = self.tables_at[place].iter().filter_map(|&index| self.tables[index].take());
        let (mut tables, mut too_wide): (Vec<_>, Vec<_>) =
            tables.partition(|table| fits(&mut table.scope.iter().copied(), true));
        let nogoods = self.nogoods_at[place].iter().filter_map(|&index| self.nogoods[index].take());
        let nogoods: Vec<&Nogood> = nogoods
            .filter(|nogood| fits(&mut places(nogood), nogood.len() <= self.shaping))
            .collect();
        // What a table says about the places that do fit still counts here.
        tables
            .extend(too_wide.iter_mut().map(|table| table.take_maximum(|own| scope.contains(own))));

        let mut product = Factor { values: vec![1.0; 1 << scope.len()], scope };
        let wide_entries: usize = too_wide.iter().map(|table| table.values.len()).sum();
        budget
            .spend(40 + (product.values.len() * (tables.len() + 2) + 4 * wide_entries) as u64 / 4);
        for table in &tables {
            product.multiply(table);
            if product.values.iter().any(|&value| value != 0.0 && value < SMALLEST_VALUE) {
                return None;
            }
        }
        for nogood in nogoods {
            let zeros =
                product.forbid(nogood.iter().map(|lit| (lit.var().index(), lit.is_positive())));
            budget.spend(4 + zeros as u64 / 8);
        }
        self.add_table(product.fold_first(f64::midpoint));
        too_wide
            .iter_mut()
            .for_each(|table| self.add_table(table.take_maximum(|&own| own != place)));
        // An entry whose two values are 0 is reached only by a draw that is bound to miss.
        let rarer = |low: f64, high: f64| match low + high {
            0.0 => 0.0,
            sum if high < low => high / sum,
            sum => -(low / sum),
        };
        Some(Bucket { place, rarer: product.fold_first(rarer), survivals: too_wide })
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use ubcount_formula::Var;

    use super::*;

    /// The chance that a draw gives `assignment` and survives.
    fn chance(envelope: &Buckets, assignment: &[bool]) -> f64 {
        let of_bucket = |bucket: &Bucket| {
            let rarer = bucket.rarer.at(assignment);
            let is_rarer = assignment[bucket.place] == rarer.is_sign_positive();
            let survival: f64 = bucket.survivals.iter().map(|table| table.at(assignment)).product();
            survival * if is_rarer { rarer.abs() } else { 1.0 - rarer.abs() }
        };
        envelope.buckets.iter().map(of_bucket).product()
    }

    #[test]
    fn every_allowed_assignment_has_the_same_chance_even_where_tables_are_cut() {
        let rng = &mut Pcg64::seed_from_u64(1);
        let mut cut_tables = 0;
        for (width, count) in [(5, 4), (20, 40), (60, 150), (90, 300)] {
            let vars: Vec<Var> = (0..width).map(Var::from_index).collect();
            let allowed: Vec<Vec<bool>> =
                (0..4).map(|_| vars.iter().map(|_| rng.random()).collect()).collect();
            let mut nogoods: Vec<Nogood> = Vec::new();
            while nogoods.len() < count {
                let length = rng.random_range(2..=5);
                let nogood: Nogood =
                    vars.sample(rng, length).map(|var| var.lit(rng.random())).collect();
                let has = |model: &Vec<bool>| {
                    nogood.iter().all(|l| model[l.var().index()] == l.is_positive())
                };
                if !allowed.iter().any(has) {
                    nogoods.push(nogood);
                }
            }
            let envelope =
                Buckets::new(&vec![FAIR; width], &nogoods, 3, &mut Budget::unlimited()).unwrap();
            cut_tables +=
                envelope.buckets.iter().map(|bucket| bucket.survivals.len()).sum::<usize>();
            assert_eq!(
                envelope.fraction < Real::ONE,
                nogoods.iter().any(|nogood| nogood.len() <= 3)
            );
            for model in &allowed {
                let scaled =
                    chance(&envelope, model) * envelope.fraction.to_f64() * 2f64.powi(width as i32);
                assert!((scaled - 1.0).abs() < 1e-12, "{scaled}");
            }
        }
        assert!(cut_tables > 0);
    }
}
