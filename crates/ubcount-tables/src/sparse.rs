//! Products of tables in which most entries are 0, by a join that skips those (after Veldhuizen,
//! "Leapfrog Triejoin", ICDT 2014).
//!
//! A sparse table lists the indices of its entries in ascending order. That list is a trie: the entries that
//! agree on the last few variables are neighbours. The join gives values to the variables one by one, narrows a
//! range in each list, and skips the values for which some range would be empty.
//!
//! It starts with the variable that is eliminated, because every table has that one and can tell most about the
//! others once it is known. So each list is first sorted by that variable. The others follow from the last down.

use ubcount_formula::PackedLists;

use crate::entry::{Entry, Table};
use crate::kernel::{Reduction, Shape};
use crate::tuning::{DENSITY_PROBES, SPARSE_SHARE};

impl<E: Entry> Table<E> {
    /// About the share of its entries that are not 0.
    pub(crate) fn density(&self, sizes: &[usize]) -> f64 {
        let length = Shape { scope: &self.scope, sizes }.length(&self.scope);
        if self.keys.is_some() {
            return self.entries.len() as f64 / length as f64;
        }
        // Multiples of the golden ratio spread evenly, and follow no pattern of the table.
        let scattered = |probe: usize| (probe as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 24;
        let probes = length.min(DENSITY_PROBES);
        let index =
            |probe| if probes == length { probe } else { scattered(probe) as usize % length };
        let hits = (0..probes).filter(|&probe| !self.entries[index(probe)].is_zero()).count();
        hits.max(1) as f64 / probes as f64
    }

    /// Drops its zeros, if they are most of it.
    pub(crate) fn thin(&mut self, sizes: &[usize]) {
        if self.keys.is_none() && self.density(sizes) < SPARSE_SHARE {
            let kept = self.entries.iter().enumerate().filter(|(_, entry)| !entry.is_zero());
            let (keys, entries) = kept.map(|(key, entry)| (key, entry.clone())).unzip();
            (self.keys, self.entries) = (Some(keys), entries);
        }
    }

    /// Puts its zeros back.
    pub(crate) fn fill(&mut self, sizes: &[usize]) {
        if let Some(keys) = self.keys.take() {
            let all = vec![E::ZERO; Shape { scope: &self.scope, sizes }.length(&self.scope)];
            let entries = std::mem::replace(&mut self.entries, all);
            keys.into_iter().zip(entries).for_each(|(key, entry)| self.entries[key] = entry);
        }
    }

    /// The entry at `index`.
    pub(crate) fn get(&self, index: usize) -> Option<&E> {
        let position = self.keys.as_ref().map_or(Ok(index), |keys| keys.binary_search(&index));
        self.entries.get(position.ok()?)
    }
}

/// The part of a table that agrees with the values so far.
#[derive(Clone, Copy)]
struct Cursor {
    /// The index of the first such entry, were it dense.
    base: usize,
    /// In a sparse table, their positions. In a dense one `start` equals `base`.
    start: usize,
    end: usize,
}

/// A sparse table in the order of the join.
struct Trie {
    keys: Vec<usize>,
    /// For each key, the position of its entry in the table.
    positions: Vec<usize>,
}

struct Join {
    /// By table, unless that is dense.
    tries: Vec<Option<Trie>>,
    /// For each variable, the first to get a value last: its size, and the tables that have it, with its stride.
    levels: Vec<(usize, Vec<(usize, usize)>)>,
    cursors: Vec<Cursor>,
    /// For each level that is under way, the cursors of its tables before it.
    saved: Vec<Cursor>,
    /// The values that may still be tried.
    steps_left: u64,
}

impl Join {
    fn new<E>(shape: Shape<'_>, tables: &[&Table<E>], steps_left: u64) -> Self {
        let rotated = |scope: &[u32]| {
            let (first, rest) = scope.split_at(usize::from(scope.first() == shape.scope.first()));
            (shape.length(first), [rest, first].concat())
        };
        let (mut tries, mut scopes, mut cursors) = (Vec::new(), Vec::new(), Vec::new());
        for Table { scope, keys, .. } in tables {
            let (size, own) = rotated(scope);
            tries.push(keys.as_ref().map(|keys| {
                let by_value = PackedLists::new(size, keys.iter().map(|key| key % size).zip(0..));
                let positions = Vec::from_iter((0..size).flat_map(|value| by_value.of(value)));
                let rest = shape.length(scope) / size;
                let keys = positions.iter().map(|&at| keys[at] % size * rest + keys[at] / size);
                Trie { keys: keys.collect(), positions }
            }));
            scopes.push(if keys.is_some() { own } else { scope.clone() });
            cursors.push(Cursor { base: 0, start: 0, end: keys.as_ref().map_or(0, Vec::len) });
        }
        let level = |var: u32| {
            let stride = |scope: &[u32]| {
                Some(shape.length(&scope[..scope.iter().position(|&own| own == var)?]))
            };
            let members =
                scopes.iter().enumerate().filter_map(|(at, scope)| Some((at, stride(scope)?)));
            let mut members = Vec::from_iter(members);
            // Only sparse tables can reject a value, so they are asked first.
            members.sort_by_key(|&(table, _)| tries[table].is_none());
            (shape.sizes[var as usize], members)
        };
        let levels = rotated(shape.scope).1.into_iter().map(level).collect();
        Self { tries, levels, cursors, saved: Vec::new(), steps_left }
    }

    /// Where the entry of a table is, once all variables have values.
    #[inline]
    fn position(&self, table: usize) -> usize {
        let start = self.cursors[table].start;
        self.tries[table].as_ref().map_or(start, |trie| trie.positions[start])
    }

    /// The product of the entries of the first `tables`, once all variables have values.
    #[inline]
    fn product<E: Entry>(&self, tables: &[&Table<E>]) -> E {
        let entries =
            tables.iter().enumerate().map(|(at, table)| &table.entries[self.position(at)]);
        entries.fold(E::ONE, |all, entry| all.times(entry))
    }

    /// Calls `visit` at each assignment that every sparse table has, with its index in the order of the join.
    /// The variables from `level` on have values, which make up the number `prefix`. `None` if `visit`
    /// gives that, or the steps run out.
    fn descend(
        &mut self,
        level: usize,
        prefix: usize,
        visit: &mut impl FnMut(usize, &Self) -> Option<()>,
    ) -> Option<()> {
        let Some(level) = level.checked_sub(1) else { return visit(prefix, self) };
        let (size, first, mut value) = (self.levels[level].0, self.saved.len(), 0);
        self.saved.extend(self.levels[level].1.iter().map(|&(table, _)| self.cursors[table]));
        let members = self.saved.len() - first;
        self.saved.extend_from_within(first..);
        'values: while value < size {
            self.steps_left = self.steps_left.checked_sub(1)?;
            // The second copy of the cursors follows the values upwards.
            for (&(table, stride), rest) in
                self.levels[level].1.iter().zip(&mut self.saved[first + members..])
            {
                let base = rest.base + value * stride;
                let Some(Trie { keys, .. }) = &self.tries[table] else {
                    self.cursors[table] = Cursor { base, start: base, end: base };
                    continue;
                };
                rest.start += gallop(&keys[rest.start..rest.end], base);
                let Some(&next) = keys[..rest.end].get(rest.start) else { break 'values };
                if next >= base + stride {
                    value = (next - rest.base) / stride;
                    continue 'values;
                }
                let end = rest.start + gallop(&keys[rest.start..rest.end], base + stride);
                self.cursors[table] = Cursor { base, start: rest.start, end };
            }
            self.descend(level, prefix * size + value, visit)?;
            for (&(table, _), rest) in
                self.levels[level].1.iter().zip(&mut self.saved[first + members..])
            {
                rest.start = self.cursors[table].end;
            }
            value += 1;
        }
        for (&(table, _), &before) in self.levels[level].1.iter().zip(&self.saved[first..]) {
            self.cursors[table] = before;
        }
        self.saved.truncate(first);
        Some(())
    }
}

/// The number of `keys` below `bound`, in time logarithmic in that number.
#[inline]
fn gallop(keys: &[usize], bound: usize) -> usize {
    let mut end = 1;
    while end <= keys.len() && keys[end - 1] < bound {
        end *= 2;
    }
    end / 2 + keys[end / 2..(end - 1).min(keys.len())].partition_point(|&key| key < bound)
}

impl Shape<'_> {
    /// The sparse product of `tables`, reduced over the first variable, unless it takes over `most_steps` or
    /// has over `most_terms`. Returns the steps that it took, too.
    pub(crate) fn join<E: Entry>(
        self,
        tables: &[&Table<E>],
        reduction: Reduction,
        (most_steps, most_terms): (u64, usize),
    ) -> (Option<Table<E>>, u64) {
        let (mut join, mut terms) = (Join::new(self, tables, most_steps), Vec::new());
        let length = self.length(&self.scope[1..]);
        let is_whole = join.descend(self.scope.len(), 0, &mut |index, join| {
            terms.extend(
                Some((index % length, join.product(tables))).filter(|term| !term.1.is_zero()),
            );
            (terms.len() <= most_terms).then_some(())
        });
        let steps = most_steps - join.steps_left + terms.len() as u64;
        let table = is_whole.map(|()| {
            // The terms of each value are in order already, and a stable sort merges such runs.
            terms.sort_by_key(|term| term.0);
            let reduce = if reduction == Reduction::Sum { E::plus } else { E::or };
            terms.dedup_by(|(key, term), (earlier, all)| {
                if key == earlier {
                    *all = reduce(std::mem::replace(all, E::ZERO), term.clone());
                }
                key == earlier
            });
            let (keys, entries) = terms.into_iter().unzip();
            Table { keys: Some(keys), ..Table::dense(self.scope[1..].to_vec(), entries) }
        });
        (table, steps)
    }

    /// Like [`distribute`](Self::distribute), for any tables. A sparse target must have an entry wherever
    /// the product is not 0. Returns the steps that it took.
    pub(crate) fn join_into<E: Entry>(self, tables: &[&Table<E>], targets: &mut [Table<E>]) -> u64 {
        let mut join =
            Join::new(self, &Vec::from_iter(tables.iter().copied().chain(&*targets)), u64::MAX);
        join.descend(self.scope.len(), 0, &mut |_, join| {
            let term = join.product(tables);
            for (index, target) in (tables.len()..).zip(targets.iter_mut()) {
                let sum = &mut target.entries[join.position(index)];
                *sum = term.clone().plus(sum.clone());
            }
            Some(())
        });
        u64::MAX - join.steps_left
    }
}
