//! Splits what is left of a component into independent components, and names each component for the cache.
//!
//! A factor belongs to a component if its residual is not constant, unless it is a gate whose output is
//! unassigned and read by no factor of a component: such a gate has one value whatever its inputs are.
//! A counted output stays as long as it depends on an existential input.
//! Factors are numbered so that a gate follows all its readers, and one pass decides this.
//! The variables and factors of a component are ascending.

use std::ops::Range;

use ubcount_formula::{Var, ones};

use crate::learning::problem::Role;
use crate::learning::search::propagate::Propagator;
use crate::learning::truth_table::{ARITY, cofactor};

/// A component, as ranges of the stacks in [`Components`].
#[derive(Clone, Default)]
pub(crate) struct Component {
    vars: Range<usize>,
    factors: Range<usize>,
}

/// A set of connected factors while a split is under way.
#[derive(Clone, Copy)]
struct Group {
    /// A group with a smaller number that this one has joined, or itself.
    parent: u32,
    vars: u32,
    factors: u32,
}

/// The components on the search's path and their siblings, as a stack.
pub(crate) struct Components {
    pub stack: Vec<Component>,
    vars: Vec<Var>,
    factors: Vec<u32>,
    /// For each variable, `epoch` plus its group; less than `epoch` if it is in none.
    labels: Vec<u64>,
    epoch: u64,
    groups: Vec<Group>,
    /// The factors that stay, each with its group.
    active: Vec<(u32, u32)>,
}

impl Components {
    /// A stack that holds the whole problem.
    pub(crate) fn new(var_count: usize, factor_count: usize) -> Self {
        Self {
            stack: vec![Component { vars: 0..var_count, factors: 0..factor_count }],
            vars: (0..var_count).map(Var::from_index).collect(),
            factors: (0..factor_count as u32).collect(),
            labels: vec![0; var_count],
            epoch: 1,
            groups: Vec::new(),
            active: Vec::new(),
        }
    }

    pub(crate) fn vars(&self, component: usize) -> &[Var] {
        &self.vars[self.stack[component].vars.clone()]
    }

    pub(crate) fn factors(&self, component: usize) -> &[u32] {
        &self.factors[self.stack[component].factors.clone()]
    }

    /// Whether the last split put `var` in a component.
    pub(crate) fn is_in_component(&self, var: Var) -> bool {
        self.labels[var.index()] >= self.epoch
    }

    /// The memory in use.
    pub(crate) fn bytes(&self) -> usize {
        4 * (self.vars.len() + self.factors.len()) + 32 * self.stack.len()
    }

    /// Keeps the first `length` components, at least one.
    pub(crate) fn truncate(&mut self, length: usize) {
        self.stack.truncate(length);
        self.vars.truncate(self.stack[length - 1].vars.end);
        self.factors.truncate(self.stack[length - 1].factors.end);
    }

    /// Pushes the components of `component` under the current assignment. Returns the number of its
    /// counted variables that are now free.
    pub(crate) fn split(&mut self, component: usize, state: &Propagator, roles: &[Role]) -> usize {
        let Component { vars, factors } = self.stack[component].clone();
        self.connect(factors, state);
        // From here on a root's sizes are the slots of its next variable and factor.
        let (mut var_end, mut factor_end) = (self.vars.len(), self.factors.len());
        for index in 0..self.groups.len() {
            let Group { parent, vars, factors } = self.groups[index];
            if parent as usize == index {
                self.groups[index] =
                    Group { parent, vars: var_end as u32, factors: factor_end as u32 };
                self.stack.push(Component {
                    vars: var_end..var_end + vars as usize,
                    factors: factor_end..factor_end + factors as usize,
                });
                var_end += vars as usize;
                factor_end += factors as usize;
            } else {
                self.groups[index].parent = self.groups[parent as usize].parent;
            }
        }
        self.vars.resize(var_end, Var::from_index(0));
        self.factors.resize(factor_end, 0);
        for &(factor, group) in &self.active {
            let root = self.groups[group as usize].parent as usize;
            self.factors[self.groups[root].factors as usize] = factor;
            self.groups[root].factors += 1;
        }
        let mut free = 0;
        for at in vars {
            let var = self.vars[at];
            if let Some(group) = self.labels[var.index()].checked_sub(self.epoch) {
                let root = self.groups[group as usize].parent as usize;
                self.vars[self.groups[root].vars as usize] = var;
                self.groups[root].vars += 1;
            } else {
                free +=
                    usize::from((roles[var.index()] == Role::Counted) & !state.is_assigned(var));
            }
        }
        free
    }

    /// Sorts the factors that stay, and their variables, into groups by union-find.
    fn connect(&mut self, factors: Range<usize>, state: &Propagator) {
        self.epoch += self.groups.len() as u64;
        self.groups.clear();
        self.active.clear();
        let (epoch, labels, groups) = (self.epoch, &mut self.labels[..], &mut self.groups);
        for &index in &self.factors[factors] {
            let factor = &state.factors[index as usize];
            let support = factor.residual.support();
            let is_unread = labels[factor.vars[0].index()] < epoch;
            if (support == 0)
                | (support & (factor.anchors | 1) == 1) & (factor.anchors & 1 == 0) & is_unread
            {
                continue;
            }
            let (mut root, mut fresh) = (u32::MAX, 0u32);
            for slot in ones(support) {
                match labels[factor.vars[slot].index()].checked_sub(epoch) {
                    None => fresh |= 1 << slot,
                    Some(group) if group as u32 == root => {}
                    Some(group) => root = unite(groups, root, group as u32),
                }
            }
            if root == u32::MAX {
                root = groups.len() as u32;
                groups.push(Group { parent: root, vars: 0, factors: 0 });
            }
            let group = &mut groups[root as usize];
            for slot in ones(fresh) {
                labels[factor.vars[slot].index()] = epoch + u64::from(root);
                group.vars += 1;
            }
            group.factors += 1;
            self.active.push((index, root));
        }
    }

    /// The count of a component that is a single factor.
    pub(crate) fn count_if_single(
        &self,
        component: usize,
        state: &Propagator,
        roles: &[Role],
    ) -> Option<u32> {
        let &[index] = self.factors(component) else { return None };
        let factor = &state.factors[index as usize];
        let (mut word, mut repeats) = (state.residuals.word(factor.residual), ARITY);
        for slot in ones(factor.residual.support()) {
            if roles[factor.vars[slot].index()] == Role::Existential {
                word = cofactor(word, slot, false) | cofactor(word, slot, true);
            } else {
                repeats -= 1;
            }
        }
        Some(word.count_ones() >> repeats)
    }

    /// Appends a component's key: the runs of its variables, then its factors that have lost a
    /// variable, with their residuals. The others are just those whose variables are all there.
    pub(crate) fn write_key(&self, component: usize, state: &Propagator, key: &mut Vec<u8>) {
        let mut end = 0;
        for run in self.vars(component).chunk_by(|a, b| a.index() + 1 == b.index()) {
            write_number(key, run.len() as u32);
            write_number(key, (run[0].index() - end) as u32);
            end = run[0].index() + run.len();
        }
        key.push(0);
        let mut previous = 0;
        for &index in self.factors(component) {
            let residual = state.factors[index as usize].residual;
            if residual != state.whole[index as usize] {
                write_number(key, index - previous);
                write_number(key, residual.number());
                previous = index;
            }
        }
    }
}

/// Joins the set of `group` to that of `root`, which is `u32::MAX` for none. Returns the new root.
#[inline]
fn unite(groups: &mut [Group], root: u32, mut group: u32) -> u32 {
    while groups[group as usize].parent != group {
        let grandparent = groups[groups[group as usize].parent as usize].parent;
        groups[group as usize].parent = grandparent;
        group = grandparent;
    }
    if root == u32::MAX || root == group {
        return group;
    }
    let (kept, joined) = (root.min(group) as usize, root.max(group) as usize);
    groups[joined].parent = kept as u32;
    groups[kept].vars += groups[joined].vars;
    groups[kept].factors += groups[joined].factors;
    kept as u32
}

/// LEB128: seven bits a byte, with the top bit set on all but the last.
#[inline]
fn write_number(key: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        key.push(number as u8 | 0x80);
        number >>= 7;
    }
    key.push(number as u8);
}
