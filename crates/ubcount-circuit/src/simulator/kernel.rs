//! The inner loop, compiled once for each instruction set and chosen at run time.

use pulp::{Simd, WithSimd};

use super::netlist::Signal;

/// One variable's value in each of [`LANES`](crate::LANES) assignments. Lane `i` is bit `i % 64` of word `i / 64`.
pub type Block = [u64; 8];

/// A block that fills exactly one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Slot(pub(super) Block);

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    target: u32,
    operands: [u32; 3],
    /// An index into [`MASKS`].
    form: u8,
}

/// For each form, all ones or zeros for: negate a, negate b, negate c, join by OR and not XOR.
static MASKS: [[u64; 4]; 16] = {
    let mut masks = [[0; 4]; 16];
    let mut index = 0;
    while index < 64 {
        masks[index / 4][index % 4] = (((index / 4) >> (index % 4)) as u64 & 1).wrapping_neg();
        index += 1;
    }
    masks
};

impl Instruction {
    pub(super) fn new(target: usize, operands: [Signal; 3], is_or: bool) -> Self {
        let [a, b, c] = operands.map(|operand| u8::from(operand.is_negated()));
        Self {
            target: target as u32,
            operands: operands.map(|operand| operand.value() as u32),
            form: a | b << 1 | c << 2 | u8::from(is_or) << 3,
        }
    }
}

/// Instructions to run on slots.
pub(super) struct Kernel<'a> {
    pub(super) instructions: &'a [Instruction],
    pub(super) slots: &'a mut [Slot],
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for instruction in self.instructions {
            let masks = &MASKS[usize::from(instruction.form) % MASKS.len()];
            let [a, b, c] = instruction.operands;
            let (a, b, c) =
                (self.slots[a as usize], self.slots[b as usize], self.slots[c as usize]);
            let target = S::as_mut_simd_u64s(&mut self.slots[instruction.target as usize].0).0;
            let (a, b, c) =
                (S::as_simd_u64s(&a.0).0, S::as_simd_u64s(&b.0).0, S::as_simd_u64s(&c.0).0);
            for part in 0..target.len() {
                let a = simd.xor_u64s(a[part], simd.splat_u64s(masks[0]));
                let b = simd.xor_u64s(b[part], simd.splat_u64s(masks[1]));
                let c = simd.xor_u64s(c[part], simd.splat_u64s(masks[2]));
                let product = simd.and_u64s(a, b);
                let both = simd.and_u64s(simd.and_u64s(product, c), simd.splat_u64s(masks[3]));
                target[part] = simd.xor_u64s(simd.xor_u64s(product, c), both);
            }
        }
    }
}
