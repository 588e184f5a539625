//! Multiplies tables and sums out the lowest bit of their index, block by block.
//!
//! The lowest bits of the product's index run through a block. An operand that has the same lowest bits is
//! read in place, so the inner loops are plain passes over slices, which the compiler turns into vector
//! instructions. Any other operand is gathered into a buffer first.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use ubcount_graph::offsets;
use ubcount_numbers::Algebra;

use crate::entry::{Entry, Scale};
use crate::tuning::{BLOCK_BITS, PIECE_BITS, PIECES_PER_TASK};

/// Bit `i` of an index is the value of variable `i` of the scope.
pub(crate) struct Table<E> {
    pub(crate) scope: Vec<u32>,
    pub(crate) entries: Vec<E>,
    pub(crate) scale: Scale,
}

/// What becomes of the first variable of the product.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reduction {
    Sum,
    Or,
}

/// Where a table's entries for each block of the product are.
struct Operand<'a, E> {
    entries: &'a [E],
    /// The offset of each entry of a block; empty if they follow each other.
    offsets: Vec<usize>,
    /// Where each block starts: the sum for the low and the high bits of its number.
    starts: [Vec<usize>; 2],
}

impl<'a, E: Entry> Operand<'a, E> {
    fn new(table: &'a Table<E>, (low, high): (&[u32], &[u32])) -> Self {
        let of = |vars| offsets([vars, &table.scope], |_| 2);
        let offsets = if table.scope.starts_with(low) { Vec::new() } else { of(low) };
        let starts = [&high[..high.len() / 2], &high[high.len() / 2..]].map(of);
        Self { entries: &table.entries, offsets, starts }
    }

    #[inline(always)]
    fn start(&self, block: usize) -> usize {
        let [low, high] = &self.starts;
        low[block & (low.len() - 1)] + high[block >> low.len().ilog2()]
    }

    #[inline(always)]
    fn block<'b>(&'b self, block: usize, buffer: &'b mut [E]) -> &'b [E] {
        let entries = &self.entries[self.start(block)..];
        if self.offsets.is_empty() {
            return &entries[..buffer.len()];
        }
        buffer.iter_mut().zip(&self.offsets).for_each(|(slot, &at)| slot.clone_from(&entries[at]));
        buffer
    }
}

/// The variables of `scope` that run through a block. Small products get short ones, for their set-up.
pub(crate) fn block_of(scope: &[u32]) -> &[u32] {
    &scope[..(scope.len() / 2 + 1).clamp(4, BLOCK_BITS).min(scope.len())]
}

/// Fills `result` from the product over `scope` of at least two `tables`, the largest first.
pub(crate) fn contract<E: Entry>(
    tables: &[Table<E>],
    reduction: Reduction,
    scope: &[u32],
    result: &mut [E],
) {
    let block_bits = block_of(scope).len();
    let operand = |table| Operand::new(table, scope.split_at(block_bits));
    let (operands, arch) = (&tables.iter().map(operand).collect::<Vec<_>>()[..], Arch::new());
    let written_bits = block_bits - 1;
    let first_blocks = (0..).step_by(1 << (PIECE_BITS - written_bits));
    let mut pieces: Vec<_> = first_blocks.zip(result.chunks_mut(1 << PIECE_BITS)).collect();
    // Pieces that read the same entries follow each other, so that memory is read once.
    pieces.sort_by_cached_key(|piece| operands[0].start(piece.0));
    let run = |pieces: &mut [(usize, &mut [E])]| {
        arch.dispatch(Task { operands, reduction, length: 1 << block_bits, pieces });
    };
    if pieces.len() > PIECES_PER_TASK && !E::Value::IS_SERIAL && rayon::current_num_threads() > 1 {
        pieces.par_chunks_mut(PIECES_PER_TASK).for_each(run);
    } else {
        run(&mut pieces);
    }
}

struct Task<'a, 'b, E> {
    operands: &'a [Operand<'a, E>],
    reduction: Reduction,
    /// Of a block of the product.
    length: usize,
    /// Parts of the result, each with the number of its first block.
    pieces: &'a mut [(usize, &'b mut [E])],
}

impl<E: Entry> WithSimd for Task<'_, '_, E> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { operands: [first, middle @ .., last], reduction, length, pieces } = self else {
            unreachable!("there are two operands");
        };
        let mut buffers = vec![E::ZERO; 3 * length];
        let (product, buffers) = buffers.split_at_mut(length);
        let (own, other) = buffers.split_at_mut(length);
        for (first_block, piece) in pieces {
            for (block, result) in (*first_block..).zip(piece.chunks_exact_mut(length / 2)) {
                let mut a = first.block(block, own);
                if let [second, rest @ ..] = middle {
                    multiply(product, a, second.block(block, other));
                    for operand in rest {
                        let factors = product.iter_mut().zip(operand.block(block, other));
                        factors.for_each(|(product, factor)| *product = product.times(factor));
                    }
                    a = product;
                }
                let b = last.block(block, other);
                match reduction {
                    Reduction::Sum => reduce(result, a, b, E::plus),
                    Reduction::Or => reduce(result, a, b, E::or),
                }
            }
        }
    }
}

#[inline(always)]
fn multiply<E: Entry>(result: &mut [E], a: &[E], b: &[E]) {
    for (slot, (a, b)) in result.iter_mut().zip(a.iter().zip(b)) {
        *slot = a.times(b);
    }
}

#[inline(always)]
fn reduce<E: Entry>(result: &mut [E], a: &[E], b: &[E], join: impl Fn(E, E) -> E) {
    let pairs = a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0);
    for (slot, (a, b)) in result.iter_mut().zip(pairs) {
        *slot = join(a[0].times(&b[0]), a[1].times(&b[1]));
    }
}
