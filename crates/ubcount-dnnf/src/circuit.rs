//! The circuit, and how several become one.

use ubcount_formula::{Lit, Var};

/// A literal or a node. Twice a variable's index is its negative literal, and the positive one follows.
/// The nodes come after all literals, each after its children.
pub(crate) type Id = u32;

/// A set of assignments to some variables. The children of an AND share no variable. An OR has two
/// children, which have the same variables and share no assignment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dnnf {
    /// Ascending.
    pub(crate) vars: Vec<Var>,
    /// For each node: whether it is an OR, and where its children end. The last is the root. Without
    /// any the set is empty.
    pub(crate) nodes: Vec<(bool, usize)>,
    pub(crate) children: Vec<Id>,
}

impl Dnnf {
    /// No assignment to `vars`, which are ascending.
    pub fn none(vars: Vec<Var>) -> Self {
        Self { vars, nodes: Vec::new(), children: Vec::new() }
    }

    /// All assignments to the first `count` variables.
    pub fn free(count: usize) -> Self {
        let mut circuit = Self::none((0..count).map(Var::from_index).collect());
        let both = (0..count as Id)
            .map(|index| circuit.or([2 * index, 2 * index + 1]))
            .collect::<Vec<_>>();
        circuit.and(both);
        circuit
    }

    /// Just these `models`, which differ. All have the same variables, ascending.
    pub fn of_models(models: &[Vec<Lit>]) -> Self {
        let mut circuit =
            Self::none(models.iter().take(1).flatten().map(|lit| lit.var()).collect());
        let mut terms = Vec::new();
        for model in models {
            let ids = Vec::from_iter(model.iter().filter_map(|&lit| circuit.id(lit)));
            terms.push(circuit.and(ids));
        }
        circuit.sum(&mut terms);
        circuit
    }

    /// The product of the `fixed` literals and of `parts`. With each part come, for each of its variables in
    /// turn, the literals that equal that. Each variable of the product has one literal in all.
    pub fn product(fixed: &[Lit], parts: &[(&Self, Vec<Vec<Lit>>)]) -> Self {
        let lits = parts.iter().flat_map(|part| part.1.iter().flatten()).chain(fixed);
        let mut product = Self::none(lits.map(|lit| lit.var()).collect());
        product.vars.sort_unstable();
        if parts.iter().any(|part| part.0.is_empty()) {
            return product;
        }
        let ids = |lits: &[Lit]| Vec::from_iter(lits.iter().filter_map(|&lit| product.id(lit)));
        let mut factors = ids(fixed);
        let images: Vec<Vec<Vec<Id>>> =
            parts.iter().map(|part| part.1.iter().map(|lits| ids(lits)).collect()).collect();
        for ((part, _), images) in parts.iter().zip(images) {
            factors.push(product.copy(part, &images));
        }
        product.and(factors);
        product
    }

    /// Adds the nodes of `other`, with `images` for its variables, and returns its root.
    fn copy(&mut self, other: &Self, images: &[Vec<Id>]) -> Id {
        let (mut copies, mut children) = (Vec::<Id>::with_capacity(other.nodes.len()), Vec::new());
        for (is_or, own) in other.nodes() {
            children.clear();
            for &child in own {
                let Some(index) = other.node(child) else {
                    let lits = images[child as usize / 2].iter().map(|image| image ^ (!child & 1));
                    match is_or && lits.len() != 1 {
                        true => children.push(self.and(lits)),
                        false => children.extend(lits),
                    }
                    continue;
                };
                children.push(copies[index]);
            }
            copies.push(self.add(is_or, children.iter().copied()));
        }
        self.last()
    }

    /// Its variables, ascending.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// Whether it has no assignment.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The number of its nodes, and that of the arcs from them.
    pub fn size(&self) -> (usize, usize) {
        (self.nodes.len(), self.children.len())
    }

    pub(crate) fn and(&mut self, children: impl IntoIterator<Item = Id>) -> Id {
        self.add(false, children)
    }

    pub(crate) fn or(&mut self, children: [Id; 2]) -> Id {
        self.add(true, children)
    }

    /// Adds a balanced tree of ORs over `terms`, and appends its nodes to them.
    pub(crate) fn sum(&mut self, terms: &mut Vec<Id>) {
        for pair in (0..2 * terms.len().saturating_sub(1)).step_by(2) {
            terms.push(self.or([terms[pair], terms[pair + 1]]));
        }
    }

    fn add(&mut self, is_or: bool, children: impl IntoIterator<Item = Id>) -> Id {
        self.children.extend(children);
        self.nodes.push((is_or, self.children.len()));
        self.last()
    }

    /// The root, unless the circuit is empty.
    pub(crate) fn last(&self) -> Id {
        (2 * self.vars.len() + self.nodes.len()).saturating_sub(1) as Id
    }

    pub(crate) fn id(&self, lit: Lit) -> Option<Id> {
        Some(2 * self.vars.binary_search(&lit.var()).ok()? as Id + Id::from(lit.is_positive()))
    }

    /// For an `id` that is no node.
    #[inline]
    pub(crate) fn lit(&self, id: Id) -> Lit {
        self.vars[id as usize / 2].lit(id & 1 == 1)
    }

    /// The index of `id` among the nodes, if it is one.
    #[inline]
    pub(crate) fn node(&self, id: Id) -> Option<usize> {
        (id as usize).checked_sub(2 * self.vars.len())
    }

    /// Whether the node at `index` is an OR, and its children.
    #[inline]
    pub(crate) fn at(&self, index: usize) -> (bool, &[Id]) {
        let (start, (is_or, end)) =
            (index.checked_sub(1).map_or(0, |last| self.nodes[last].1), self.nodes[index]);
        (is_or, &self.children[start..end])
    }

    pub(crate) fn nodes(
        &self,
    ) -> impl DoubleEndedIterator<Item = (bool, &[Id])> + ExactSizeIterator {
        (0..self.nodes.len()).map(|index| self.at(index))
    }
}
