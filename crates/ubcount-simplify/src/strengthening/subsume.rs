//! Backward subsumption and self-subsuming resolution (Eén and Biere, SAT 2005). Both keep the models.

use ubcount_formula::Lit;

use crate::database::store::{Id, Kind};
use crate::database::{Database, Deadline};
use crate::tuning::{MAX_SUBSUME_OCCURRENCES, SUBSUME_EFFORT};

/// Tries every clause that could subsume or shorten one that changed since the last call.
pub(crate) fn subsume(db: &mut Database) {
    if !db.settle() {
        return;
    }
    let deadline = db.deadline(SUBSUME_EFFORT);
    let end = db.store.end();
    let mut is_in_fresh = vec![false; db.store.var_count()];
    for id in 0..end {
        if std::mem::take(&mut db.store.header_mut(id).is_fresh) {
            db.store.lits(id).iter().for_each(|lit| is_in_fresh[lit.var().index()] = true);
        }
    }
    db.spend(end as usize / 2 + db.store.size() / 2);
    let mut subsumer = Subsumer::default();
    for id in 0..end {
        if db.store.lits(id).iter().all(|lit| is_in_fresh[lit.var().index()]) {
            subsumer.try_clause(db, id, deadline);
        }
    }
    subsumer.try_from(db, end, deadline);
    db.settle();
}

#[derive(Default)]
pub(crate) struct Subsumer {
    /// Clauses to remove, or to shorten by a literal.
    hits: Vec<(Id, Option<Lit>)>,
    shortened: Vec<Lit>,
}

impl Subsumer {
    /// Tries the clauses from `first` on, those that this adds included.
    pub(crate) fn try_from(&mut self, db: &mut Database, first: Id, deadline: Deadline) {
        let mut id = first;
        while id < db.store.end() {
            self.try_clause(db, id, deadline);
            id += 1;
        }
    }

    fn try_clause(&mut self, db: &mut Database, id: Id, deadline: Deadline) {
        let header = *db.store.header(id);
        if header.len() == 0 || header.kind != Kind::Clause || header.is_stale {
            return;
        }
        if db.is_past(deadline) {
            return;
        }
        db.spend(1 + header.len());
        let vars = db.store.lits(id).iter().map(|lit| lit.var());
        let Some(rarest) = vars.min_by_key(|&var| db.store.clause_count(var)) else { return };
        if db.store.clause_count(rarest) > MAX_SUBSUME_OCCURRENCES {
            return;
        }
        db.store.purge(rarest);
        let store = &db.store;
        let mut work = store.clause_count(rarest) / 2;
        for lit in [rarest.positive(), rarest.negative()] {
            for &other in store.clauses_with(lit) {
                let candidate = store.header(other);
                if header.signature & !candidate.signature == 0
                    && candidate.len() >= header.len()
                    && other != id
                {
                    work += 1 + header.len() / 2;
                    if let Some(clash) = embed(store.lits(id), store.lits(other)) {
                        self.hits.push((other, clash));
                    }
                }
            }
        }
        db.spend(work);
        for (other, clash) in self.hits.drain(..) {
            let lits = db.store.lits(other);
            if lits.is_empty() {
                continue;
            }
            let Some(clash) = clash else {
                db.remove(other);
                continue;
            };
            // Copying a huge clause for each literal that it loses would be quadratic.
            if !db.is_past(deadline) {
                self.shortened.clear();
                self.shortened.extend(lits.iter().filter(|&&lit| lit != clash));
                db.remove(other);
                db.add_clause(&self.shortened);
            }
        }
        db.propagate();
    }
}

/// If `large` has the literals of `small` with at most one negated: that one, as `large` has it.
#[inline]
fn embed(small: &[Lit], mut large: &[Lit]) -> Option<Option<Lit>> {
    let mut clash = None;
    for &lit in small {
        let position = large.partition_point(|other| other.var() < lit.var());
        let found = *large.get(position)?;
        if found != lit && (found != !lit || clash.replace(found).is_some()) {
            return None;
        }
        large = &large[position + 1..];
    }
    Some(clash)
}
