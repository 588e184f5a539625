//! Local search for a small set that meets each of some sets, which may be added on the way (after Gao,
//! Yao, Weise and Li, "An efficient local search heuristic with row weighting for the unicost set
//! covering problem", 2015). Sets that stay missed gain weight, which draws the search to them.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use ubcount_formula::{Budget, Var};

struct Set {
    members: Vec<Var>,
    weight: u64,
    /// The number of its chosen members, and the XOR of their indices, which names a lone one.
    hits: u32,
    hit_by: usize,
}

#[derive(Clone, Default)]
struct Element {
    sets: Vec<u32>,
    is_chosen: bool,
    /// If it is chosen, the weight of the sets that only it meets; else that of the missed sets with it.
    score: u64,
    /// The step at which it last came or went.
    changed_at: u64,
}

pub(crate) struct HittingSet {
    sets: Vec<Set>,
    elements: Vec<Element>,
    /// The oldest first.
    pub(crate) chosen: Vec<Var>,
    /// It may still name sets that have been met since.
    missed: Vec<u32>,
    /// The members of all sets.
    pub(crate) size: usize,
    steps: u64,
}

impl HittingSet {
    pub(crate) fn new(var_count: usize, chosen: &[Var]) -> Self {
        let mut elements = vec![Element::default(); var_count];
        chosen.iter().for_each(|var| elements[var.index()].is_chosen = true);
        let (sets, chosen, missed) = (Vec::new(), chosen.to_vec(), Vec::new());
        Self { sets, elements, chosen, missed, size: 0, steps: 0 }
    }

    pub(crate) fn has(&self, var: Var) -> bool {
        self.elements[var.index()].is_chosen
    }

    /// Adds a set that has members, none of them chosen.
    pub(crate) fn add_missed(&mut self, members: Vec<Var>) {
        let id = self.sets.len() as u32;
        for var in &members {
            self.elements[var.index()].sets.push(id);
            self.elements[var.index()].score += 1;
        }
        self.size += members.len();
        self.sets.push(Set { members, weight: 1, hits: 0, hit_by: 0 });
        self.missed.push(id);
    }

    pub(crate) fn meets_all(&mut self) -> bool {
        self.missed.retain(|&id| self.sets[id as usize].hits == 0);
        self.missed.sort_unstable();
        self.missed.dedup();
        self.missed.is_empty()
    }

    /// Adds the best member of a missed set, and drops another variable.
    pub(crate) fn swap(&mut self, rng: &mut Pcg64Mcg, budget: &mut Budget) {
        let set = &self.sets[self.missed[rng.random_range(..self.missed.len())] as usize];
        let merit = |var: &&Var| {
            let Element { score, changed_at, .. } = self.elements[var.index()];
            (changed_at != self.steps, score, std::cmp::Reverse(changed_at))
        };
        let Some(&added) = set.members.iter().max_by_key(merit) else { return };
        self.steps += 1;
        self.chosen.push(added);
        self.toggle(added, budget);
        self.drop_one(budget);
        self.meets_all();
        for &id in &self.missed {
            let set = &mut self.sets[id as usize];
            set.weight += 1;
            set.members.iter().for_each(|var| self.elements[var.index()].score += 1);
            budget.spend(1 + set.members.len() as u64 / 4);
        }
    }

    /// Drops the variable that the least weight depends on, but none that has just come.
    pub(crate) fn drop_one(&mut self, budget: &mut Budget) {
        let cost = |&position: &usize| {
            let Element { score, changed_at, .. } = self.elements[self.chosen[position].index()];
            (
                changed_at == self.steps && self.steps > 0,
                score,
                changed_at,
                std::cmp::Reverse(position),
            )
        };
        budget.spend(4 + self.chosen.len() as u64 / 4);
        if let Some(position) = (0..self.chosen.len()).min_by_key(cost) {
            let dropped = self.chosen.remove(position);
            self.toggle(dropped, budget);
        }
    }

    fn toggle(&mut self, var: Var, budget: &mut Budget) {
        let Element { sets, is_chosen, score, .. } =
            std::mem::take(&mut self.elements[var.index()]);
        for &id in &sets {
            let set = &mut self.sets[id as usize];
            // How the other members stand to the set, whether or not `var` is chosen.
            let others = set.hits - u32::from(is_chosen);
            let other = if is_chosen { set.hit_by ^ var.index() } else { set.hit_by };
            let change = if is_chosen { set.weight } else { set.weight.wrapping_neg() };
            let mut rescore = |index: usize| {
                self.elements[index].score = self.elements[index].score.wrapping_add(change);
            };
            if others == 0 {
                set.members.iter().for_each(|member| rescore(member.index()));
                self.missed.extend(is_chosen.then_some(id));
                budget.spend(set.members.len() as u64 / 4);
            } else if others == 1 {
                rescore(other);
            }
            (set.hits, set.hit_by) = (others + u32::from(!is_chosen), set.hit_by ^ var.index());
        }
        budget.spend(sets.len() as u64 / 2);
        self.elements[var.index()] =
            Element { sets, is_chosen: !is_chosen, score, changed_at: self.steps };
    }
}
