//! Keeps the witnesses of one encoding pointing the same way.
//!
//! A counter or a decision diagram can be completed from either end, and witnesses from both would
//! meet along its whole length. In a clause with two auxiliary variables, one literal is implied and
//! the other is a premise. So one choice tells which literal to define of all connected variables.
//! Of the two ways, the one that leaves fewer clauses as constraints starts from the inputs.

use ubcount_formula::{Formula, Lit, PackedLists, Var};

pub(super) struct Direction {
    is_auxiliary: Vec<bool>,
    /// For each variable, the literal that is expected to be defined.
    heads: Vec<Option<Lit>>,
}

impl Direction {
    pub(super) fn new(var_count: usize, base: &[Var]) -> Self {
        let mut is_auxiliary = vec![true; var_count];
        base.iter().for_each(|var| is_auxiliary[var.index()] = false);
        Self { is_auxiliary, heads: vec![None; var_count] }
    }

    /// Whether `lit` is the one of its variable to define.
    pub(super) fn admits(&mut self, lit: Lit, formula: &Formula, clauses: &PackedLists) -> bool {
        if let Some(head) = self.heads[lit.var().index()] {
            return head == lit;
        } else if !self.is_auxiliary[lit.var().index()] {
            return true;
        }
        self.heads[lit.var().index()] = Some(lit);
        let (mut reached, mut next, mut votes) = (vec![lit], 0, 0);
        while let Some(&head) = reached.get(next) {
            next += 1;
            for own in [head, !head] {
                for clause in clauses.of(own.code()).map(|index| formula.clause(index)) {
                    let mut others = clause
                        .iter()
                        .filter(|&&other| other != own && self.is_auxiliary[other.var().index()]);
                    match (others.next(), others.next()) {
                        (None, _) => votes += if own == head { 1 } else { -1 },
                        (Some(&other), None) if self.heads[other.var().index()].is_none() => {
                            self.heads[other.var().index()] = Some(other ^ (own == head));
                            reached.push(other ^ (own == head));
                        }
                        _ => {}
                    }
                }
            }
        }
        if votes < 0 {
            reached.iter().for_each(|&head| self.heads[head.var().index()] = Some(!head));
        }
        votes >= 0
    }
}
