//! Where each clause lies in the words of a state, and what each literal does to those.
//!
//! A *field* is a clause within one word: a bit for each literal that may still be chosen, and above
//! them a *guard* bit. All are cleared once one literal is true. Besides the long clauses, the two
//! literals of a variable are a field, unless choosing among the other fields says all about it.
//!
//! The *primary* fields come first. They are exactly-one constraints that share no variable, and every
//! variable is in one. So a model is one literal from each.

use std::ops::Range;

use ubcount_formula::{Leaves, Lit, Var};
use ubcount_numbers::Algebra;

use crate::bit_formula::BitFormula;

/// The words of the widest vector. A state is a whole number of those.
const VECTOR_WORDS: usize = 8;
/// Beyond this, visiting the clauses of a literal is faster than masking all.
const MOST_WORDS: usize = 96;

/// The bits of a field's literals.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) word: usize,
    pub(super) mask: u64,
}

/// A state is these words: the set of open fields, the fields, and, if variables are existential, the
/// projected literals that are not false.
#[derive(Debug)]
pub struct Layout {
    pub(super) fields: Vec<Field>,
    pub(super) primary_count: usize,
    /// The set of the fields that are choices.
    pub(super) choices: Vec<u64>,
    /// By field: the set of those that it shares a literal with or excludes one of.
    pub(super) neighbours: Vec<u64>,
    /// By word: the lowest bit of each field, and the guards.
    pub(super) lows: Vec<u64>,
    pub(super) guards: Vec<u64>,
    /// By bit of a field: its literal, and the start of that literal's mask in `masks`.
    pub(super) options: Vec<(Lit, u32)>,
    /// For each literal of a field, the bits that stay when it is true.
    pub(super) masks: Vec<u64>,
    pub(super) root: Vec<u64>,
    /// So many first words fix the rest of the fields: each literal occurs in one of their choices.
    pub(super) key_words: usize,
    pub(super) pattern_words: Range<usize>,
    pub(super) primaries: Vec<Vec<Lit>>,
}

impl Layout {
    /// `None` if the state would be too long, or a clause is empty.
    pub fn new(bitsets: &BitFormula) -> Option<Self> {
        (!bitsets.has_empty_clause).then_some(())?;
        let [primaries, pairs, choices, clauses] = fields_of(bitsets);
        let home_count = primaries.len() + pairs.len();
        let choice_count = home_count + choices.len();
        let lits: Vec<Vec<Lit>> = [primaries.clone(), pairs, choices, clauses].concat();
        let set_words = lits.len().div_ceil(64);
        let fields = packed(&lits, set_words)?;
        let end_of = |count: usize| fields[..count].last().map_or(set_words, |last| last.word + 1);
        let vars = (0..bitsets.var_count).map(Var::from_index);
        let counted =
            vars.filter(|var| bitsets.has_existential && bitsets.is_projected(var.positive()));
        let pattern: Vec<Lit> = counted.flat_map(both).collect();
        let pattern_words = end_of(lits.len())..end_of(lits.len()) + pattern.len().div_ceil(64);
        let words = pattern_words.end.max(1).next_multiple_of(VECTOR_WORDS);
        (words <= MOST_WORDS).then_some(())?;

        let mut layout = Self {
            primary_count: primaries.len(),
            choices: vec![0; set_words],
            neighbours: vec![0; set_words * lits.len()],
            lows: vec![0; words],
            guards: vec![0; words],
            options: vec![(Lit::from_code(0), 0); 64 * pattern_words.start],
            masks: Vec::new(),
            root: vec![0; words],
            key_words: end_of(home_count),
            pattern_words,
            fields,
            primaries,
        };
        (0..choice_count).for_each(|field| set(&mut layout.choices, field));
        layout.fill(bitsets, &lits, &pattern);
        Some(layout)
    }

    fn fill(&mut self, bitsets: &BitFormula, fields: &[Vec<Lit>], pattern: &[Lit]) {
        // By literal: its bits, and its fields.
        let mut bits = vec![Vec::new(); 2 * bitsets.var_count];
        let mut homes = bits.clone();
        for (index, (lits, &Field { word, mask })) in fields.iter().zip(&self.fields).enumerate() {
            let low = mask & mask.wrapping_neg();
            self.lows[word] |= low;
            self.guards[word] |= mask + low;
            self.root[word] |= mask | (mask + low);
            set(&mut self.root, index);
            for (lit, bit) in lits.iter().zip(64 * word + low.trailing_zeros() as usize..) {
                bits[lit.code()].push(bit);
                homes[lit.code()].push(index);
            }
        }
        for (lit, bit) in pattern.iter().zip(64 * self.pattern_words.start..) {
            bits[lit.code()].push(bit);
            set(&mut self.root, bit);
        }
        let set_words = self.choices.len();
        for lit in (0..homes.len()).map(Lit::from_code).filter(|lit| !homes[lit.code()].is_empty())
        {
            let (mut cleared, mut touched) = (vec![0; self.root.len()], vec![0; set_words]);
            for rival in bitsets.rivals(lit).chain([!lit]) {
                bits[rival.code()].iter().for_each(|&bit| set(&mut cleared, bit));
                homes[rival.code()].iter().for_each(|&field| set(&mut touched, field));
            }
            for (&field, &bit) in homes[lit.code()].iter().zip(&bits[lit.code()]) {
                let Field { word, mask } = self.fields[field];
                cleared[word] |= mask | mask << 1;
                set(&mut cleared, field);
                set(&mut touched, field);
                self.options[bit] = (lit, self.masks.len() as u32);
            }
            for &field in &homes[lit.code()] {
                let row = &mut self.neighbours[field * set_words..][..set_words];
                row.iter_mut().zip(&touched).for_each(|(row, touched)| *row |= touched);
                row[field / 64] &= !(1 << (field % 64));
            }
            self.masks.extend(cleared.iter().map(|word| !word));
        }
    }

    /// The variables of the primary fields that are not just a variable's two literals.
    pub fn chosen_vars(&self) -> usize {
        self.primaries.iter().map(Vec::len).filter(|&length| length > 2).sum()
    }

    /// By literal of a primary field: the weight of that field's variables when it is the true
    /// one. Other literals have 1. Empty without `leaves`.
    pub fn weights<N: Algebra>(&self, leaves: &Leaves<N>) -> Vec<N> {
        let mut weights = Vec::new();
        for lits in self.primaries.iter().filter(|_| !leaves.is_empty()) {
            for &chosen in lits {
                let others = lits.iter().filter(|lit| lit.var() != chosen.var()).map(|&lit| !lit);
                weights.resize(weights.len().max(2 * chosen.var().index() + 2), N::ONE);
                weights[chosen.code()] = leaves.cube(others.chain([chosen]), []);
            }
        }
        weights
    }
}

fn set(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

fn both(var: Var) -> [Lit; 2] {
    [var.positive(), var.negative()]
}

/// The primary fields, the other variables' pairs, the other choices, and the remaining clauses.
fn fields_of(bitsets: &BitFormula) -> [Vec<Vec<Lit>>; 4] {
    let [mut primaries, mut pairs, mut choices, mut clauses] = [const { Vec::new() }; 4];
    let mut primary_lits = vec![None; bitsets.var_count];
    let mut occurs = vec![false; 2 * bitsets.var_count];
    for clause in 0..bitsets.clause_count() {
        let lits: Vec<Lit> = bitsets.clause(clause).collect();
        lits.iter().for_each(|lit| occurs[lit.code()] = true);
        if !bitsets.is_choice(clause) {
            clauses.push(lits);
        } else if lits.iter().any(|lit| primary_lits[lit.var().index()].is_some()) {
            choices.push(lits);
        } else {
            lits.iter().for_each(|&lit| primary_lits[lit.var().index()] = Some(lit));
            primaries.push(lits);
        }
    }
    for &unit in &bitsets.units {
        occurs[unit.code()] = true;
        clauses.push(vec![unit]);
    }
    for (var, primary) in (0..).map(Var::from_index).zip(primary_lits) {
        match primary.map(|lit| !lit) {
            None => primaries.push(both(var).into()),
            Some(other) if occurs[other.code()] || bitsets.rivals(other).next().is_some() => {
                pairs.push(both(var).into());
            }
            Some(_) => {}
        }
    }
    [primaries, pairs, choices, clauses]
}

/// The indices of the fields, in order from `first_word` on. `None` if one does not fit a word.
fn packed(fields: &[Vec<Lit>], first_word: usize) -> Option<Vec<Field>> {
    let (mut word, mut used) = (first_word, 0);
    let index = |lits: &Vec<Lit>| {
        (lits.len() < 64).then_some(())?;
        if used + lits.len() >= 64 {
            (word, used) = (word + 1, 0);
        }
        let mask = ((1 << lits.len()) - 1) << used;
        used += lits.len() + 1;
        Some(Field { word, mask })
    };
    fields.iter().map(index).collect()
}
