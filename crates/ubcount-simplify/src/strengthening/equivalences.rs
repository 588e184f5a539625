//! Equivalent literals: the strongly connected components of the binary implication graph
//! (Aspvall, Plass and Tarjan, 1979), by path-based search with an explicit stack.

use ubcount_formula::Lit;

use crate::database::Database;
use crate::database::growing_lists::GrowingLists;

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// Merges the literals on each cycle of implications. Whether there was one.
pub(crate) fn merge_cycles(db: &mut Database) -> bool {
    if db.is_finished() {
        return false;
    }
    let graph = implications(db);
    // For an open node, its position on `open` plus one.
    let mut states = vec![UNSEEN; 2 * db.store.var_count()];
    let mut open: Vec<u32> = Vec::new();
    // The states of the open nodes that may still be the first of a component.
    let mut leaders: Vec<u32> = Vec::new();
    let mut path: Vec<(u32, &[u32])> = Vec::new();
    let mut has_merged = false;
    for start in 0..states.len() as u32 {
        let mut entering = (states[start as usize] == UNSEEN).then_some(start);
        loop {
            if let Some(node) = entering.take() {
                let successors = graph.get(node as usize);
                // The edges into a node mirror those out of its negation; a cycle needs both.
                if successors.is_empty() || graph.get(node as usize ^ 1).is_empty() {
                    states[node as usize] = DONE;
                } else {
                    open.push(node);
                    states[node as usize] = open.len() as u32;
                    leaders.push(open.len() as u32);
                    path.push((node, successors));
                }
            }
            let Some((node, successors)) = path.last_mut() else { break };
            if let Some(&next) = successors.split_off_first() {
                match states[next as usize] {
                    UNSEEN => entering = Some(next),
                    state => while leaders.pop_if(|leader| *leader > state).is_some() {},
                }
                continue;
            }
            let (node, state) = (*node, states[*node as usize]);
            path.pop();
            if leaders.pop_if(|leader| *leader == state).is_some() {
                for member in open.drain(state as usize - 1..) {
                    states[member as usize] = DONE;
                    if member != node {
                        db.merge(Lit::from_code(node as usize), Lit::from_code(member as usize));
                        has_merged = true;
                    }
                }
            }
        }
    }
    db.settle();
    has_merged
}

/// For each literal's code, the codes of the literals that a binary clause makes it imply.
fn implications(db: &mut Database) -> GrowingLists {
    let store = &db.store;
    let binaries = store.clause_ids().filter_map(|id| <[Lit; 2]>::try_from(store.lits(id)).ok());
    let mut degrees = vec![0; 2 * store.var_count()];
    binaries.clone().flatten().for_each(|lit| degrees[(!lit).code()] += 1);
    let mut graph = GrowingLists::with_capacities(&degrees);
    let mut work = store.end() as usize / 2 + degrees.len();
    for [a, b] in binaries {
        graph.push((!a).code(), b.code() as u32, |_| true);
        graph.push((!b).code(), a.code() as u32, |_| true);
        work += 3;
    }
    db.spend(work);
    graph
}
