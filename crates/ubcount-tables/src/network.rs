//! A formula as factors over finite-domain variables.
//!
//! The literals of the formula live on as cells of tables: an indicator is true where its variable has
//! one value, and a folded gate where several variables have one each. That is how weights enter the
//! network, and how marginals and samples leave it.

use rustc_hash::FxHashMap;
use ubcount_formula::{Assignment, Leaves, Lit};
use ubcount_graph::Hypergraph;
use ubcount_numbers::{Algebra, Count, Models, Real};

use crate::entry::{Entry, Failure, Rounded, Scale, Table};

/// A product of factors with the count of a formula.
pub struct Network {
    pub(crate) variables: Vec<Variable>,
    pub(crate) factors: Vec<Factor>,
    pub(crate) multiplier: Count,
    /// The number of variables of the formula.
    pub(crate) formula_vars: usize,
    /// A bound on the bits of the count in whole numbers.
    pub(crate) bits: usize,
    /// Whether it has finite-domain variables and some factor has zeros. Searches do better on sparse
    /// Boolean formulas.
    pub(crate) may_be_sparse: bool,
}

pub(crate) struct Variable {
    /// The number of values that the factors list.
    pub(crate) listed: usize,
    /// Those that are not ruled out. Everywhere but in the factors, a value is an index into this.
    pub(crate) values: Vec<usize>,
    /// Whether it only needs to have some value, and is not summed over.
    pub(crate) is_existential: bool,
}

/// A table in which the first variable of the scope changes fastest. A variable may occur twice.
pub(crate) struct Factor {
    pub(crate) scope: Vec<u32>,
    pub(crate) content: Content,
    /// The variables of the scope whose remaining values all give the same entries. Any value serves.
    pub(crate) idle: Vec<u32>,
    /// Some cells count as another, their leader. That lets one literal be true at several.
    pub(crate) leaders: FxHashMap<usize, usize>,
}

impl Factor {
    pub(crate) fn new(scope: Vec<u32>, content: Content) -> Self {
        Self { scope, content, idle: Vec::new(), leaders: FxHashMap::default() }
    }

    fn leader(&self, cell: usize) -> usize {
        self.leaders.get(&cell).copied().unwrap_or(cell)
    }

    pub(crate) fn depends_on(&self, var: u32) -> bool {
        self.scope.contains(&var) && !self.idle.contains(&var)
    }

    /// Each of its variables once.
    pub(crate) fn vars(&self) -> Vec<u32> {
        let mut vars = self.scope.clone();
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}

pub(crate) enum Content {
    /// A bit for each cell.
    Allowed(Vec<u64>),
    /// Literals by ascending cell. Each is true at its cell and nowhere else, and an entry is the product
    /// of their weights. Each variable of the formula that is summed over is in one such factor.
    Literals(Vec<(usize, Lit)>),
    Stated(ubcount_formula::Table),
}

impl Content {
    pub(crate) fn can_forbid(&self) -> bool {
        match self {
            Self::Allowed(_) => true,
            Self::Literals(_) => false,
            Self::Stated(table) => table.entries().contains(&0.0),
        }
    }

    /// Whether two cells certainly have the same entry.
    pub(crate) fn is_equal_at(&self, a: usize, b: usize) -> bool {
        match self {
            Self::Allowed(_) => self.allows(a) == self.allows(b),
            Self::Literals(_) => false,
            Self::Stated(table) => {
                table.entries()[a] == table.entries()[b] && table.whole(a) == table.whole(b)
            }
        }
    }

    pub(crate) fn allows(&self, cell: usize) -> bool {
        match self {
            Self::Allowed(words) => words[cell / 64] >> (cell % 64) & 1 == 1,
            Self::Literals(_) => true,
            Self::Stated(table) => table.entries()[cell] > 0.0,
        }
    }
}

impl Network {
    /// For each variable, the number of its values.
    pub fn sizes(&self) -> Vec<usize> {
        self.variables.iter().map(|variable| variable.values.len()).collect()
    }

    /// Whether the value of `var` is open, and matters to `factor`.
    fn is_open(&self, factor: &Factor, var: u32) -> bool {
        self.variables[var as usize].values.len() > 1 && factor.depends_on(var)
    }

    /// With an edge for each factor, over its open variables.
    pub(crate) fn hypergraph(&self) -> Hypergraph {
        let edges = self.factors.iter().map(|factor| {
            factor.scope.iter().filter(|&&var| self.is_open(factor, var)).map(|&var| var as usize)
        });
        Hypergraph::new(self.variables.len(), edges)
    }

    /// The number of cells of a factor over `scope`, or `usize::MAX`.
    pub(crate) fn cell_count(&self, scope: &[u32]) -> usize {
        let listed = scope.iter().map(|&var| self.variables[var as usize].listed);
        listed.fold(1, usize::saturating_mul)
    }

    /// Each variable of `scope`, with what one step in its value adds to a cell's number.
    pub(crate) fn strides<'a>(&'a self, scope: &'a [u32]) -> impl Iterator<Item = (u32, usize)> {
        scope.iter().scan(1, |stride, &var| {
            Some((var, std::mem::replace(stride, *stride * self.variables[var as usize].listed)))
        })
    }

    /// The cells of `factor` for each assignment to `free`, where its other variables have their `values`.
    pub(crate) fn cells(&self, factor: &Factor, free: &[u32], values: &[usize]) -> Vec<usize> {
        let of = |var: u32| &self.variables[var as usize].values;
        let fixed = self.strides(&factor.scope).filter(|(var, _)| !free.contains(var));
        let mut cells = Vec::with_capacity(free.iter().map(|&var| of(var).len()).product());
        cells.push(fixed.map(|(var, stride)| stride * of(var)[values[var as usize]]).sum());
        for &var in free {
            let own = self.strides(&factor.scope).filter(|&(other, _)| other == var);
            let (stride, length) = (own.map(|(_, stride)| stride).sum::<usize>(), cells.len());
            of(var)[1..].iter().for_each(|_| cells.extend_from_within(..length));
            for (block, value) in cells.chunks_exact_mut(length).zip(of(var)) {
                block.iter_mut().for_each(|cell| *cell += value * stride);
            }
        }
        if !factor.leaders.is_empty() {
            cells.iter_mut().for_each(|cell| *cell = factor.leader(*cell));
        }
        cells
    }

    /// The entries of `factor` at its [`cells`](Self::cells), unless they are all 1 for want of `leaves`.
    pub(crate) fn table<E: Entry>(
        &self,
        factor: &Factor,
        (free, values): (Vec<u32>, &[usize]),
        leaves: &Leaves<E::Value>,
    ) -> Option<Result<Table<E>, Failure>> {
        let cells = || self.cells(factor, &free, values);
        let entries = match &factor.content {
            Content::Allowed(_) => {
                let entry = |cell| if factor.content.allows(cell) { E::ONE } else { E::ZERO };
                Ok((cells().into_iter().map(entry).collect(), Scale::ONE))
            }
            Content::Literals(lits) => {
                let weights = literal_weights(lits, self.cell_count(&factor.scope), leaves)?;
                E::of_weights(cells().into_iter().map(|cell| weights[cell].clone()).collect())
            }
            Content::Stated(table) => E::of_stated(table, &cells()),
        };
        Some(entries.map(|(entries, scale)| Table { scale, ..Table::dense(free, entries) }))
    }

    /// The scopes and entries of tables whose product sums to the count, without the multiplier. The first
    /// variable of a scope changes fastest. `None` if some variable is existential or has no value.
    pub fn weighted_tables(&self, leaves: &Leaves<Real>) -> Option<Vec<(Vec<u32>, Vec<Real>)>> {
        let is_summed = |one: &Variable| !one.is_existential && !one.values.is_empty();
        self.variables.iter().all(is_summed).then_some(())?;
        let values = &vec![0; self.variables.len()];
        let table = |factor: &Factor| {
            let mut free = factor.vars();
            free.retain(|&var| self.is_open(factor, var));
            let table = self.table::<Models<Real>>(factor, (free, values), leaves)?.ok()?;
            Some((table.scope, table.entries.iter().map(Rounded::real).collect()))
        };
        Some(self.factors.iter().filter_map(table).collect())
    }

    /// What the `values` of the variables that are summed over say of the formula's variables.
    pub fn assignment(&self, values: &[usize]) -> Assignment {
        let mut assignment = vec![None; self.formula_vars];
        for factor @ Factor { scope, content, .. } in &self.factors {
            let Content::Literals(lits) = content else { continue };
            let term = |(var, stride): (u32, usize)| {
                stride * self.variables[var as usize].values[values[var as usize]]
            };
            let selected = factor.leader(self.strides(scope).map(term).sum());
            for &(cell, lit) in lits {
                assignment[lit.var().index()] = Some((cell == selected) == lit.is_positive());
            }
        }
        assignment
    }
}

/// The `length` entries of a factor of [`Content::Literals`], unless none of `lits` has a weight.
///
/// At a literal's cell all others are false. Their weight is that of the earlier ones times that of
/// the later ones, which takes linear time and no division.
fn literal_weights<N: Algebra>(
    lits: &[(usize, Lit)],
    length: usize,
    leaves: &Leaves<N>,
) -> Option<Vec<N>> {
    let leaf = |lit: Lit| leaves.get(lit.var(), Some(lit.is_positive()));
    lits.iter().any(|&(_, lit)| leaf(lit).is_some()).then_some(())?;
    let times = |mut product: N, same: &[(usize, Lit)], is_false: bool| {
        let factors = same.iter().filter_map(|&(_, lit)| leaf(lit ^ is_false));
        factors.for_each(|factor| product.multiply(factor));
        product
    };
    let by_cell = || lits.chunk_by(|a, b| a.0 == b.0);
    let mut later = vec![N::ONE];
    for same in by_cell().rev() {
        later.push(times(later[later.len() - 1].clone(), same, true));
    }
    let (mut entries, mut earlier) = (vec![later.pop()?; length], N::ONE);
    for same in by_cell() {
        entries[same[0].0] = times(later.pop()?, same, false);
        entries[same[0].0].multiply(&earlier);
        earlier = times(earlier, same, true);
    }
    Some(entries)
}
