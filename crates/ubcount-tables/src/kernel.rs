//! Multiplies tables and eliminates one variable, block by block.
//!
//! The lowest bits of the result's index run through a block. An operand that has the same lowest bits is
//! read in place, so the inner loops are plain passes over slices, which the compiler turns into vector
//! instructions. Any other operand is gathered into a buffer first.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use ubcount_formula::{Algebra, Var};

use crate::entry::{Entry, Scale};
use crate::tuning::TASK_BITS;

/// Bit `i` of an index is the value of variable `i` of the scope.
pub(crate) struct Table<E> {
    pub(crate) scope: Vec<Var>,
    pub(crate) entries: Vec<E>,
    pub(crate) scale: Scale,
}

impl<E> Table<E> {
    fn stride(&self, var: Var) -> usize {
        self.scope.iter().position(|&own| own == var).map_or(0, |bit| 1 << bit)
    }
}

/// What becomes of the product.
#[derive(Clone, Copy)]
pub(crate) enum Reduction {
    Keep,
    Sum(Var),
    Or(Var),
}

/// Where a table's entries for each block of the result are.
struct Operand<'a, E> {
    entries: &'a [E],
    /// The offset of each entry of a block; empty if they follow each other.
    offsets: Vec<usize>,
    /// For each bit of a block's number, and for the eliminated variable.
    strides: Vec<usize>,
    if_true: usize,
}

impl<'a, E: Entry> Operand<'a, E> {
    fn new(table: &'a Table<E>, (low, high): (&[Var], &[Var]), eliminated: Option<Var>) -> Self {
        let mut offsets = Vec::new();
        if !table.scope.starts_with(low) {
            offsets.reserve(1 << low.len());
            offsets.push(0);
            for stride in low.iter().map(|&var| table.stride(var)) {
                let half = offsets.len();
                offsets.extend_from_within(..);
                offsets[half..].iter_mut().for_each(|offset| *offset += stride);
            }
        }
        let strides = high.iter().map(|&var| table.stride(var)).collect();
        let if_true = eliminated.map_or(0, |var| table.stride(var));
        Self { entries: &table.entries, offsets, strides, if_true }
    }

    #[inline(always)]
    fn start(&self, block: usize) -> usize {
        let with_bit = |(bit, stride): (usize, &usize)| (block >> bit & 1) * stride;
        self.strides.iter().enumerate().map(with_bit).sum()
    }

    #[inline(always)]
    fn block<'b>(&'b self, start: usize, buffer: &'b mut [E]) -> &'b [E] {
        let entries = &self.entries[start..];
        if self.offsets.is_empty() {
            return &entries[..buffer.len()];
        }
        buffer.iter_mut().zip(&self.offsets).for_each(|(slot, &at)| slot.clone_from(&entries[at]));
        buffer
    }
}

/// Fills `result`, over `scope`, from at least two `tables`. Blocks have 2^`block_bits` entries.
pub(crate) fn contract<E: Entry>(
    tables: &[Table<E>],
    reduction: Reduction,
    (scope, block_bits): (&[Var], usize),
    result: &mut [E],
) {
    let eliminated = match reduction {
        Reduction::Keep => None,
        Reduction::Sum(var) | Reduction::Or(var) => Some(var),
    };
    let operand = |table| Operand::new(table, scope.split_at(block_bits), eliminated);
    let (operands, arch) = (&tables.iter().map(operand).collect::<Vec<_>>()[..], Arch::new());
    let run = |(task, result): (usize, &mut [E])| {
        let first_block = task << (TASK_BITS - block_bits);
        arch.dispatch(Task { operands, reduction, first_block, length: 1 << block_bits, result });
    };
    if scope.len() > TASK_BITS && !E::Value::IS_SERIAL && rayon::current_num_threads() > 1 {
        result.par_chunks_mut(1 << TASK_BITS).enumerate().for_each(run);
    } else {
        run((0, result));
    }
}

struct Task<'a, E> {
    operands: &'a [Operand<'a, E>],
    reduction: Reduction,
    first_block: usize,
    length: usize,
    result: &'a mut [E],
}

impl<E: Entry> WithSimd for Task<'_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { operands: [first, middle @ .., last], reduction, first_block, length, result } =
            self
        else {
            unreachable!("there are two operands");
        };
        let mut buffers = vec![E::ZERO; 6 * length];
        let (buffers, products) = buffers.split_at_mut(4 * length);
        let ((first_buffers, last_buffers), products) =
            (buffers.split_at_mut(2 * length), products.split_at_mut(length));
        let (first_buffers, last_buffers) =
            (first_buffers.split_at_mut(length), last_buffers.split_at_mut(length));
        for (block, result) in (first_block..).zip(result.chunks_exact_mut(length)) {
            let (start, last_start) = (first.start(block), last.start(block));
            let mut a = first.block(start, first_buffers.0);
            let mut c = first.block(start + first.if_true, first_buffers.1);
            if !middle.is_empty() {
                products.0.clone_from_slice(a);
                products.1.clone_from_slice(c);
                for operand in middle {
                    let start = operand.start(block);
                    multiply(products.0, operand.block(start, last_buffers.0));
                    multiply(products.1, operand.block(start + operand.if_true, last_buffers.0));
                }
                (a, c) = (&*products.0, &*products.1);
            }
            let b = last.block(last_start, last_buffers.0);
            let d = last.block(last_start + last.if_true, last_buffers.1);
            let (a, b, c, d) = (&a[..length], &b[..length], &c[..length], &d[..length]);
            let slots = result[..length].iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d)));
            match reduction {
                Reduction::Keep => {
                    for (slot, ((a, b), _)) in slots {
                        *slot = a.times(b);
                    }
                }
                Reduction::Sum(_) => {
                    for (slot, ((a, b), (c, d))) in slots {
                        *slot = a.times(b).plus(c.times(d));
                    }
                }
                Reduction::Or(_) => {
                    for (slot, ((a, b), (c, d))) in slots {
                        *slot = a.times(b).or(c.times(d));
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn multiply<E: Entry>(products: &mut [E], factors: &[E]) {
    for (product, factor) in products.iter_mut().zip(factors) {
        *product = product.times(factor);
    }
}
