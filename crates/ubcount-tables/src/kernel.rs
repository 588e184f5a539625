//! Multiplies tables block by block, and sums the product over some of its variables.
//!
//! The first few variables of the product run through a *block*, which stays in the first cache. A table
//! that starts with the same variables is read in place, so the inner loops are plain passes over slices,
//! which the compiler turns into vector instructions. Any other table is gathered into a buffer.
//!
//! A table that lacks the next variables gives the same entries to many blocks in a row. So the tables are
//! multiplied from the one that changes least often, and each partial product is kept until it changes.

use pulp::{Arch, Scalar, Simd, WithSimd};
use rayon::prelude::*;
use ubcount_graph::{offsets, zip_with_part};
use ubcount_numbers::Algebra;

use crate::entry::{Entry, Table};
use crate::tuning::{BLOCK, CHUNK, CHUNKS_PER_TASK, SMALL_PRODUCT, SPREAD};

/// What becomes of the first variable of the product.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reduction {
    Sum,
    Or,
}

/// The variables of a product.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    pub(crate) scope: &'a [u32],
    /// By variable: the number of its values.
    pub(crate) sizes: &'a [usize],
}

/// Where the entries of a table are for each block of a product.
struct Access {
    /// A block reads runs of this many neighbouring entries, at these offsets.
    run: usize,
    runs: Vec<usize>,
    /// The offset of each block in a chunk of blocks, and that of each chunk.
    blocks: Vec<usize>,
    chunks: Vec<usize>,
}

impl<'a> Shape<'a> {
    pub(crate) fn length(self, vars: &[u32]) -> usize {
        vars.iter().map(|&var| self.sizes[var as usize]).product()
    }

    /// The variables of a block, the others of a chunk, and the rest.
    fn levels(self) -> [&'a [u32]; 3] {
        let first_over = |least: usize| {
            let mut ends = 1..self.scope.len();
            ends.find(|&end| self.length(&self.scope[..end]) > least).unwrap_or(self.scope.len())
        };
        // Small products get short blocks, since gathering takes a list of offsets for each table.
        let block = (2 * self.length(self.scope).isqrt()).min(BLOCK);
        let low = first_over(block / 2).min(first_over(8 * block).max(2) - 1);
        let high = first_over(CHUNK / 2).max(low);
        [&self.scope[..low], &self.scope[low..high], &self.scope[high..]]
    }

    fn access(self, [low, middle, high]: [&[u32]; 3], part: &[u32]) -> Access {
        let shared = low.iter().zip(part).take_while(|(a, b)| a == b).count();
        let [runs, blocks, chunks] = [&low[shared..], middle, high]
            .map(|vars| offsets([vars, part], |var| self.sizes[var as usize]));
        Access { run: self.length(&low[..shared]), runs, blocks, chunks }
    }

    /// The more blocks in a row read the same entries of a table over `part`, the greater.
    fn steadiness(self, low: &[u32], part: &[u32]) -> usize {
        self.scope[low.len()..].iter().take_while(|var| !part.contains(var)).count()
    }

    /// The product of `tables` over `scope`, entry by entry.
    fn product<E: Entry>(self, tables: &[&Table<E>], scope: &[u32]) -> Vec<E> {
        let mut product = vec![E::ONE; self.length(scope)];
        for Table { scope: part, entries, .. } in tables {
            let size = |var| self.sizes[var as usize];
            zip_with_part(&mut product, [scope, part], size, |all, at| {
                *all = all.times(&entries[at])
            });
        }
        product
    }

    /// Calls `work` with at least two operands whose product is that of `tables`, the steadiest first.
    /// Small tables that change often are multiplied beforehand, into one that is read in place.
    fn with_operands<E: Entry>(self, tables: &[&Table<E>], work: impl FnOnce(&[Operand<'_, E>])) {
        let (levels, mut tables) = (self.levels(), tables.to_vec());
        let (mut joint, mut small) = (levels[0].to_vec(), Vec::new());
        let most = SPREAD.min(self.length(self.scope) / 4);
        tables.sort_by_key(|table| (self.steadiness(levels[0], &table.scope), table.entries.len()));
        tables.retain(|table| {
            let new =
                Vec::from_iter(table.scope.iter().copied().filter(|var| !joint.contains(var)));
            let fits = self.length(&joint).saturating_mul(self.length(&new)) <= most;
            if fits {
                joint.extend(new);
                small.push(*table);
            }
            !fits
        });
        let entries = self.product(&small, &joint);
        let (spread, one) = (Table::dense(joint, entries), Table::dense(Vec::new(), vec![E::ONE]));
        tables.extend((!small.is_empty()).then_some(&spread));
        tables.resize(tables.len().max(2), &one);
        tables.sort_by_key(|table| std::cmp::Reverse(self.steadiness(levels[0], &table.scope)));
        let operands = tables.iter().map(|one| (&one.entries[..], self.access(levels, &one.scope)));
        work(&Vec::from_iter(operands));
    }

    /// Fills `result` with the product of `tables`, reduced over the first variable.
    pub(crate) fn contract<E: Entry>(
        self,
        tables: &[&Table<E>],
        reduction: Reduction,
        result: &mut [E],
    ) {
        let size = self.length(&self.scope[..1]);
        if result.len() * size <= SMALL_PRODUCT {
            let product = self.product(tables, self.scope);
            let join = if reduction == Reduction::Sum { E::plus } else { E::or };
            for (slot, terms) in result.iter_mut().zip(product.chunks_exact(size)) {
                *slot = terms.iter().cloned().fold(E::ZERO, join);
            }
            return;
        }
        self.with_operands(tables, |operands| {
            let length = result.len() / operands[0].1.chunks.len();
            let mut chunks = Vec::from_iter(result.chunks_mut(length).enumerate());
            // Chunks that read the same part of the largest table follow each other, so it is read once.
            let largest = operands.iter().max_by_key(|operand| operand.0.len());
            if let Some((_, access)) = largest.filter(|operand| operand.0.len() > 4 * SPREAD) {
                chunks.sort_by_key(|chunk| access.chunks[chunk.0]);
            }
            let run = |chunks: &mut [(usize, &mut [E])]| {
                dispatch::<E>(Contraction { operands, reduction, size, chunks });
            };
            let is_shared = !E::Value::IS_SERIAL && rayon::current_num_threads() > 1;
            if is_shared && chunks.len() > CHUNKS_PER_TASK {
                chunks.par_chunks_mut(CHUNKS_PER_TASK).for_each(run);
            } else {
                run(&mut chunks);
            }
        });
    }

    /// Adds to each of `targets` the product of `tables`, summed over the variables that it lacks.
    pub(crate) fn distribute<E: Entry>(self, tables: &[&Table<E>], targets: &mut [Table<E>]) {
        if self.length(self.scope) <= SMALL_PRODUCT {
            let mut product = self.product(tables, self.scope);
            for Table { scope: part, entries, .. } in targets {
                let size = |var| self.sizes[var as usize];
                zip_with_part(&mut product, [self.scope, part], size, |term, at| {
                    add(&mut entries[at], term)
                });
            }
            return;
        }
        let (levels, mut targets) = (self.levels(), Vec::from_iter(targets));
        targets.sort_by_key(|table| std::cmp::Reverse(self.steadiness(levels[0], &table.scope)));
        let writers = targets.into_iter().map(|Table { scope, entries, .. }| {
            let sums = vec![E::ZERO; self.length(levels[0])];
            Writer { entries, access: self.access(levels, scope), start: 0, sums }
        });
        let writers = writers.collect();
        self.with_operands(tables, |operands| dispatch::<E>(Distribution { operands, writers }));
    }
}

/// Only doubles gain from vector instructions, and each further version of a kernel takes time to compile.
fn dispatch<E>(kernel: impl WithSimd<Output = ()>) {
    if const { size_of::<E>() == size_of::<f64>() } {
        Arch::new().dispatch(kernel)
    } else {
        kernel.with_simd(Scalar)
    }
}

type Operand<'a, E> = (&'a [E], Access);

/// An operand at some block.
struct Reader<'a, E> {
    operand: &'a Operand<'a, E>,
    start: usize,
    /// Its block, unless that is read in place.
    gathered: Vec<E>,
    /// The product of its block and those of the readers before it. Empty for the first and the last.
    product: Vec<E>,
}

impl<'a, E: Entry> Reader<'a, E> {
    fn all(operands: &'a [Operand<'a, E>]) -> Vec<Self> {
        let reader = |(index, operand): (usize, &'a Operand<'a, E>)| {
            let Access { run, runs, .. } = &operand.1;
            let [gathered, product] = [runs.len() > 1, (1..operands.len() - 1).contains(&index)]
                .map(|is_needed| vec![E::ZERO; usize::from(is_needed) * run * runs.len()]);
            Self { operand, start: usize::MAX, gathered, product }
        };
        operands.iter().enumerate().map(reader).collect()
    }

    #[inline(always)]
    fn block(&self) -> &[E] {
        let (entries, access) = self.operand;
        if self.gathered.is_empty() { &entries[self.start..][..access.run] } else { &self.gathered }
    }

    #[inline(always)]
    fn so_far(&self) -> &[E] {
        if self.product.is_empty() { self.block() } else { &self.product }
    }

    /// Moves `readers` to a block, and returns two slices whose product it is.
    #[inline(always)]
    fn seek(readers: &mut [Self], chunk: usize, block: usize) -> [&[E]; 2] {
        let mut has_changed = false;
        for index in 0..readers.len() {
            let (before, [own, ..]) = readers.split_at_mut(index) else { unreachable!() };
            let (entries, access) = own.operand;
            let start = access.chunks[chunk] + access.blocks[block];
            if std::mem::replace(&mut own.start, start) != start {
                has_changed = true;
                let gathered = &mut own.gathered;
                with_constant(
                    access.run,
                    #[inline(always)]
                    |run| {
                        for (slots, offset) in gathered.chunks_exact_mut(run).zip(&access.runs) {
                            slots.clone_from_slice(&entries[start + offset..][..run]);
                        }
                    },
                );
            }
            if has_changed && !own.product.is_empty() {
                let mut product = std::mem::take(&mut own.product);
                let factors = before[index - 1].so_far().iter().zip(own.block());
                product.iter_mut().zip(factors).for_each(|(slot, (a, b))| *slot = a.times(b));
                own.product = product;
            }
        }
        [readers[readers.len() - 2].so_far(), readers[readers.len() - 1].block()]
    }
}

/// Calls `work` with `length`, so that the compiler knows the short ones.
#[inline(always)]
fn with_constant(length: usize, mut work: impl FnMut(usize)) {
    match length {
        1 => work(1),
        2 => work(2),
        3 => work(3),
        4 => work(4),
        _ => work(length),
    }
}

#[inline(always)]
fn add<E: Entry>(sum: &mut E, term: &E) {
    *sum = std::mem::replace(sum, E::ZERO).plus(term.clone());
}

struct Contraction<'a, 'b, E> {
    operands: &'a [Operand<'a, E>],
    reduction: Reduction,
    /// That of the first variable.
    size: usize,
    /// Parts of the result, each with its number.
    chunks: &'a mut [(usize, &'b mut [E])],
}

impl<E: Entry> WithSimd for Contraction<'_, '_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let (mut readers, blocks) = (Reader::all(self.operands), self.operands[0].1.blocks.len());
        for (chunk, part) in self.chunks {
            for (block, result) in part.chunks_exact_mut(part.len() / blocks).enumerate() {
                let factors = Reader::seek(&mut readers, *chunk, block);
                match (self.reduction, self.size) {
                    (Reduction::Sum, 2) => reduce::<E, 2>(result, factors, E::plus),
                    (Reduction::Sum, 3) => reduce::<E, 3>(result, factors, E::plus),
                    (Reduction::Sum, 4) => reduce::<E, 4>(result, factors, E::plus),
                    (Reduction::Sum, size) => reduce_long(result, factors, size, E::plus),
                    (Reduction::Or, 2) => reduce::<E, 2>(result, factors, E::or),
                    (Reduction::Or, size) => reduce_long(result, factors, size, E::or),
                }
            }
        }
    }
}

#[inline(always)]
fn reduce<E: Entry, const SIZE: usize>(
    result: &mut [E],
    [a, b]: [&[E]; 2],
    join: impl Fn(E, E) -> E,
) {
    let rows = a.as_chunks::<SIZE>().0.iter().zip(b.as_chunks::<SIZE>().0);
    for (slot, (a, b)) in result.iter_mut().zip(rows) {
        *slot = (1..SIZE).fold(a[0].times(&b[0]), |all, at| join(all, a[at].times(&b[at])));
    }
}

/// Four partial results fill a vector. Their number is fixed, so every processor rounds alike.
#[inline(always)]
fn reduce_long<E: Entry>(
    result: &mut [E],
    [a, b]: [&[E]; 2],
    size: usize,
    join: impl Fn(E, E) -> E,
) {
    for (slot, (a, b)) in result.iter_mut().zip(a.chunks_exact(size).zip(b.chunks_exact(size))) {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
        let [mut p, mut q, mut r, mut s] = [E::ZERO; 4];
        for (a, b) in a.iter().zip(b) {
            (p, q) = (join(p, a[0].times(&b[0])), join(q, a[1].times(&b[1])));
            (r, s) = (join(r, a[2].times(&b[2])), join(s, a[3].times(&b[3])));
        }
        let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a.times(b));
        *slot = rest.fold(join(join(p, r), join(q, s)), &join);
    }
}

/// A target at some block. Invariant: it is still owed its own `sums`, and those of all later writers.
struct Writer<'a, E> {
    entries: &'a mut [E],
    access: Access,
    start: usize,
    sums: Vec<E>,
}

struct Distribution<'a, E> {
    operands: &'a [Operand<'a, E>],
    /// The steadiest first.
    writers: Vec<Writer<'a, E>>,
}

impl<E: Entry> Distribution<'_, E> {
    /// Gives the writers from `first` on what they are owed.
    #[inline(always)]
    fn flush(&mut self, first: usize) {
        for index in (first..self.writers.len()).rev() {
            let (before, [own, ..]) = self.writers.split_at_mut(index) else { unreachable!() };
            let Writer { entries, access, start, sums } = own;
            with_constant(
                access.run,
                #[inline(always)]
                |run| {
                    for (terms, offset) in sums.chunks_exact(run).zip(&access.runs) {
                        let slots = entries[*start + offset..][..run].iter_mut();
                        slots.zip(terms).for_each(|(slot, term)| add(slot, term));
                    }
                },
            );
            if let Some(earlier) = before.last_mut() {
                earlier.sums.iter_mut().zip(&*sums).for_each(|(sum, term)| add(sum, term));
            }
            sums.fill(E::ZERO);
        }
    }
}

impl<E: Entry> WithSimd for Distribution<'_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) {
        let (mut readers, Access { chunks, blocks, .. }) =
            (Reader::all(self.operands), &self.operands[0].1);
        for chunk in 0..chunks.len() {
            for block in 0..blocks.len() {
                let start =
                    |own: &Writer<'_, E>| own.access.chunks[chunk] + own.access.blocks[block];
                self.flush(self.writers.iter().take_while(|own| own.start == start(own)).count());
                self.writers.iter_mut().for_each(|own| own.start = start(own));
                let [a, b] = Reader::seek(&mut readers, chunk, block);
                let Some(last) = self.writers.last_mut() else { return };
                for (sum, (a, b)) in last.sums.iter_mut().zip(a.iter().zip(b)) {
                    add(sum, &a.times(b));
                }
            }
        }
        self.flush(0);
    }
}
