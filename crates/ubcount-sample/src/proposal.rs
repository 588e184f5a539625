//! Proposals for importance sampling.
//!
//! Plain draws seldom meet a model where models are rare. A *proposal* is a distribution that favours them. Those
//! here give each model its chance in a plain draw, divided by one known number: the proposal's `fraction`. So all
//! importance weights are equal, hits are counted as among plain draws, and their rate is multiplied by `fraction`.
//! The chance that is left goes to assignments that are no models, and to draws that *fail*. Both are misses.

pub(crate) mod buckets;
pub(crate) mod paths;
pub(crate) mod selection;
pub(crate) mod tilt;

use rand::Rng;
use ubcount_formula::Budget;
use ubcount_numbers::Real;

use self::buckets::Buckets;
use self::buckets::network::NetworkBuckets;
use self::paths::Paths;
use self::tilt::Tilt;

pub(crate) enum Proposal {
    Buckets(Buckets),
    Network(NetworkBuckets),
    Paths(Paths),
    Tilt(Tilt),
}

impl Proposal {
    /// Its weight, as a share of that of all assignments.
    pub(crate) fn fraction(&self) -> Real {
        match self {
            Self::Buckets(buckets) => buckets.fraction,
            Self::Network(buckets) => buckets.fraction,
            Self::Paths(paths) => paths.fraction,
            Self::Tilt(tilt) => tilt.fraction,
        }
    }

    /// Draws into `lanes` of `words`, by index in the support. Returns the lanes whose draw did not fail.
    pub(crate) fn draw(
        &self,
        words: &mut [u64],
        lanes: u64,
        rng: &mut impl Rng,
        budget: &mut Budget,
    ) -> u64 {
        match self {
            Self::Buckets(buckets) => buckets.draw(words, lanes, rng, budget),
            Self::Network(buckets) => buckets.draw(words, lanes, rng, budget),
            Self::Paths(paths) => paths.draw(words, lanes, rng, budget),
            Self::Tilt(tilt) => tilt.draw(words, lanes, rng, budget),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_pcg::Pcg64;
    use ubcount_circuit::diagram::{Order, Selection};
    use ubcount_circuit::{Circuit, Definitions};
    use ubcount_formula::Var;
    use ubcount_numbers::Count;
    use ubcount_tests::{brute_force, random};

    use super::*;
    use crate::odds::Odds;

    #[test]
    fn each_model_is_drawn_in_proportion_to_its_weight() {
        const DRAWS: usize = 20_480;
        let (rng, budget) = (&mut Pcg64::seed_from_u64(1), &mut Budget::unlimited());
        for round in 0..30 {
            let mut formula = ubcount_formula::Formula::new(6);
            let vars: Vec<Var> = formula.vars().collect();
            (0..3).for_each(|_| formula.add_clause(random::lits(&vars, 3, rng)));
            for &var in vars.iter().filter(|_| round % 2 == 1) {
                formula.set_whole_weights(var, [1 + var.index() as u64, 3].map(Count::from));
            }
            let odds = Odds::new(&formula, &vars);
            let circuit = Circuit::new(&formula, &Definitions::find(&formula, budget));
            let diagram = Selection::new(&circuit, |_| false, budget).compile(
                Order::Backward,
                usize::MAX,
                budget,
            );
            let nogoods = formula
                .clauses()
                .filter(|clause| !clause.iter().any(|&lit| clause.contains(&!lit)));
            let mut nogoods: Vec<Vec<_>> =
                nogoods.map(|clause| clause.iter().map(|&lit| !lit).collect()).collect();
            let proposals = [
                Proposal::Paths(Paths::new(&diagram.unwrap(), &vars, &odds).unwrap()),
                Proposal::Buckets(
                    selection::best_proposal(&odds.chances, &mut nogoods, [64, 0], rng, budget)
                        .unwrap()
                        .0,
                ),
            ];
            for proposal in proposals {
                let (mut seen, mut words) = ([0.0; 64], [0; 6]);
                // A lane in each group, and the others.
                for lanes in [0x8000_0100_0010_0001, !0x8000_0100_0010_0001].repeat(DRAWS / 64) {
                    for lane in ubcount_formula::ones(proposal.draw(&mut words, lanes, rng, budget))
                    {
                        seen[words.iter().rev().fold(0, |row, word| row << 1 | word >> lane & 1)
                            as usize] += 1.0;
                    }
                }
                for model in brute_force::models(&formula) {
                    let chance: Real =
                        (0..6).map(|at| odds.chances[at][model as usize >> at & 1]).product();
                    let mean = (chance / proposal.fraction()).to_f64() * DRAWS as f64;
                    assert!(
                        (seen[model as usize] - mean).abs() < 5.0 * mean.sqrt(),
                        "round {round}"
                    );
                }
            }
        }
    }
}
