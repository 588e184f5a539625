//! Boolean functions of at most six variables, as truth tables in one word.
//!
//! A table has six *slots* for variables. Bit `i` of its word is the function's value where the variable
//! at each slot `p` has bit `p` of `i`.
//! A word never depends on a slot that holds no variable.

use arrayvec::ArrayVec;
pub(crate) use ubcount_circuit::truth_table::{COLUMNS, MAX_INPUTS as ARITY, rows};
use ubcount_formula::{Lit, Var, ones};

/// The distinct variables of a table, by slot.
pub(crate) type Scope = ArrayVec<Var, ARITY>;

/// The word of a constant.
pub(crate) fn constant(value: bool) -> u64 {
    if value { !0 } else { 0 }
}

/// `word` with the variable at `slot` set to `value`.
pub(crate) fn cofactor(word: u64, slot: usize, value: bool) -> u64 {
    let half = word & rows(slot, value);
    if value { half | half >> (1 << slot) } else { half | half << (1 << slot) }
}

/// Whether `word` depends on the variable at `slot`.
pub(crate) fn depends(word: u64, slot: usize) -> bool {
    cofactor(word, slot, false) != word
}

/// The distinct variables among `vars`, in order of appearance, if they fit in a table.
pub(crate) fn scope_of(vars: impl IntoIterator<Item = Var>) -> Option<Scope> {
    let mut scope = Scope::new();
    for var in vars {
        if !scope.contains(&var) {
            scope.try_push(var).ok()?;
        }
    }
    Some(scope)
}

/// The word of `var` in a table over `scope`; that of false if it is not there.
pub(crate) fn column(scope: &[Var], var: Var) -> u64 {
    scope.iter().position(|&other| other == var).map_or(0, |slot| COLUMNS[slot])
}

/// A function that depends on each of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Table {
    pub scope: Scope,
    pub word: u64,
}

impl Table {
    /// The function `word` of `scope`, less the variables that it ignores.
    pub(crate) fn new(scope: Scope, word: u64) -> Self {
        let whole = Self { scope, word };
        let used = (0..whole.scope.len()).filter(|&slot| depends(word, slot));
        let scope: Scope = used.map(|slot| whole.scope[slot]).collect();
        if scope.len() == whole.scope.len() {
            return whole;
        }
        Self { word: whole.over(&scope), scope }
    }

    /// The table of `function`, which is given the value of each variable.
    pub(crate) fn from_fn(scope: Scope, function: impl Fn(&dyn Fn(Var) -> bool) -> bool) -> Self {
        let holds = |row: u32| function(&|var| column(&scope, var) >> row & 1 == 1);
        let word = (0..1 << scope.len()).fold(0, |word, row| word | u64::from(holds(row)) << row);
        let word = (scope.len()..ARITY).fold(word, |word, slot| cofactor(word, slot, false));
        Self::new(scope, word)
    }

    /// The negation if `negate` is set, else the function itself.
    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self { word: self.word ^ constant(negate), ..self }
    }

    /// The function that is `lit`.
    pub(crate) fn literal(lit: Lit) -> Self {
        Self { scope: Scope::from_iter([lit.var()]), word: rows(0, lit.is_positive()) }
    }

    /// The disjunction of `lits`, if it fits.
    pub(crate) fn clause(lits: &[Lit]) -> Option<Self> {
        let scope = scope_of(lits.iter().map(|lit| lit.var()))?;
        let words = lits.iter().map(|lit| column(&scope, lit.var()) ^ constant(!lit.is_positive()));
        let word = words.fold(0, |any, word| any | word);
        Some(Self::new(scope, word))
    }

    /// The function's value in each of 64 rows, given those of its variables.
    pub(crate) fn evaluate(&self, mut input: impl FnMut(Var) -> u64) -> u64 {
        fn expand(word: u64, inputs: &[u64]) -> u64 {
            let Some((&last, rest)) = inputs.split_last().filter(|_| word != 0 && word != !0)
            else {
                return word;
            };
            let side = |value| expand(cofactor(word, rest.len(), value), rest);
            last & side(true) | !last & side(false)
        }
        let inputs: ArrayVec<u64, ARITY> = self.scope.iter().map(|&var| input(var)).collect();
        expand(self.word, &inputs)
    }

    /// The function's word in a table over `scope`.
    pub(crate) fn over(&self, scope: &[Var]) -> u64 {
        self.evaluate(|var| column(scope, var))
    }

    /// Applies `operator` to both functions, if the result fits.
    pub(crate) fn combine(&self, other: &Self, operator: fn(u64, u64) -> u64) -> Option<Self> {
        let scope = scope_of(self.scope.iter().chain(&other.scope).copied())?;
        let word = operator(self.word, other.over(&scope));
        Some(Self::new(scope, word))
    }

    /// The function with `var` replaced by `definition`, if that fits.
    pub(crate) fn substitute(&self, var: Var, definition: &Self) -> Option<Self> {
        let others = self.scope.iter().filter(|&&other| other != var);
        let scope = scope_of(others.chain(&definition.scope).copied())?;
        let defined = definition.over(&scope);
        let word = self.evaluate(|at| if at == var { defined } else { column(&scope, at) });
        Some(Self::new(scope, word))
    }

    /// The function with `lit` true.
    pub(crate) fn given(&self, lit: Lit) -> Self {
        match self.scope.iter().position(|&var| var == lit.var()) {
            Some(at) => Self::new(self.scope.clone(), cofactor(self.word, at, lit.is_positive())),
            None => self.clone(),
        }
    }
}

/// An associative and commutative operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    And,
    Or,
    Xor,
}

/// The most functions of disjoint variables from which `operator` makes `function`.
pub(crate) fn parts(function: Table, operator: Operator) -> ArrayVec<Table, ARITY> {
    let Table { scope, mut word } = function;
    let without = |word: u64, slots: u32| {
        ones(slots).fold(word, |word, slot| match operator {
            Operator::Xor => cofactor(word, slot, false),
            _ => cofactor(word, slot, false) | cofactor(word, slot, true),
        })
    };
    let mut parts = ArrayVec::new();
    let mut left = (1u32 << scope.len()) - 1;
    // A set is tried after its subsets, and the last variable always stays in the rest.
    for slots in 1..1u32 << scope.len().saturating_sub(1) {
        if slots & !left != 0 {
            continue;
        }
        let (part, mut rest) = (without(word, left & !slots), without(word, slots));
        let whole = match operator {
            Operator::Xor => {
                rest ^= without(word, left);
                part ^ rest
            }
            _ => part & rest,
        };
        if whole == word {
            parts.push(Table::new(scope.clone(), part));
            (word, left) = (rest, left & !slots);
        }
    }
    parts.push(Table::new(scope, word));
    parts
}
