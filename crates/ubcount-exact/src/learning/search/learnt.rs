//! The learnt clauses. Each follows from the whole formula; its first two literals are watched.

use ubcount_formula::Lit;

use crate::tuning::learning_search_learnt::CAPACITY;

/// A clause's slot, which it keeps for life.
pub(crate) type ClauseId = u32;

#[derive(Default)]
struct Clause {
    /// Empty in a free slot.
    lits: Box<[Lit]>,
    /// The number of clauses learnt before this one last took part in a conflict.
    last_used: u64,
}

pub(crate) struct Learnts {
    clauses: Vec<Clause>,
    free: Vec<ClauseId>,
    /// By literal code: the clauses that watch it, each with a literal that would satisfy it.
    pub watches: Vec<Vec<(Lit, ClauseId)>>,
    /// Clauses of one literal. Backtracking undoes them, so every propagation asserts them again.
    pub units: Vec<(Lit, ClauseId)>,
    learnt: u64,
    next_purge: u64,
}

impl Learnts {
    pub(crate) fn new(var_count: usize) -> Self {
        Self {
            clauses: Vec::new(),
            free: Vec::new(),
            watches: vec![Vec::new(); 2 * var_count],
            units: Vec::new(),
            learnt: 0,
            next_purge: CAPACITY as u64,
        }
    }

    pub(crate) fn add(&mut self, lits: &[Lit]) -> ClauseId {
        self.learnt += 1;
        let id = self.free.pop().unwrap_or_else(|| {
            self.clauses.push(Clause::default());
            self.clauses.len() as ClauseId - 1
        });
        self.clauses[id as usize] = Clause { lits: lits.into(), last_used: self.learnt };
        if let [first, second, ..] = *lits {
            self.watches[first.code()].push((second, id));
            self.watches[second.code()].push((first, id));
        } else {
            self.units.push((lits[0], id));
        }
        id
    }

    #[inline]
    pub(crate) fn lits_mut(&mut self, id: ClauseId) -> &mut [Lit] {
        &mut self.clauses[id as usize].lits
    }

    /// The literals of a clause that takes part in a conflict.
    pub(crate) fn consult(&mut self, id: ClauseId) -> &[Lit] {
        let clause = &mut self.clauses[id as usize];
        clause.last_used = self.learnt;
        &clause.lits
    }

    pub(crate) fn is_full(&self) -> bool {
        self.learnt >= self.next_purge
    }

    /// Forgets long clauses that have lain unused, except the `locked` ones. Returns the work done.
    pub(crate) fn forget(&mut self, locked: impl Iterator<Item = ClauseId>) -> u64 {
        self.next_purge = self.learnt + CAPACITY as u64 / 2;
        let mut is_locked = vec![false; self.clauses.len()];
        locked.for_each(|id| is_locked[id as usize] = true);
        let candidates = self.clauses.iter().enumerate().filter_map(|(id, clause)| {
            let staleness = (self.learnt - clause.last_used + 1) * clause.lits.len() as u64;
            (clause.lits.len() > 2 && !is_locked[id]).then_some((staleness, id))
        });
        let mut candidates: Vec<_> = candidates.collect();
        candidates.sort_unstable();
        for &(_, id) in candidates.iter().skip(CAPACITY / 2) {
            self.clauses[id] = Clause::default();
            self.free.push(id as ClauseId);
        }
        for watches in &mut self.watches {
            watches.retain(|&(_, id)| !self.clauses[id as usize].lits.is_empty());
        }
        (8 * self.clauses.len() + self.watches.len() / 4) as u64
    }
}
