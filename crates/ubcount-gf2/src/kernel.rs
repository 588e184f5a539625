//! The vector instruction sets, and the row operations written once for all of them.

use pulp::{Arch, Simd, WithSimd};

/// An instruction set for the row operations. Every kernel gives the same results.
#[derive(Clone, Copy, Debug)]
pub struct Kernel(Arch);

impl Kernel {
    /// The widest kernel that this CPU runs: AVX-512, AVX2, NEON or the portable one.
    pub fn detect() -> Self {
        Self(Arch::new())
    }

    /// Every kernel that this CPU runs, the portable one first.
    pub fn available() -> Vec<Self> {
        let mut kernels = vec![Self(Arch::Scalar)];
        #[cfg(target_arch = "x86_64")]
        kernels.extend(pulp::x86::V3::try_new().map(|avx2| Self(Arch::V3(avx2))));
        kernels.push(Self::detect());
        kernels.dedup_by_key(|kernel| kernel.name());
        kernels
    }

    /// The name of the instruction set.
    pub fn name(self) -> &'static str {
        match self.0 {
            Arch::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Arch::V3(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Arch::V4(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(_) => "neon",
            _ => "vector",
        }
    }

    /// Runs `operation` on rows of `words` words, a width from `padded_words`.
    #[inline]
    pub(crate) fn run<O: RowOperation>(self, words: usize, operation: O) -> O::Output {
        self.0.dispatch(Sized { words, operation })
    }
}

/// A loop over rows. Implementations are `#[inline(always)]`, so that each instruction set and
/// each small width gets its own copy.
pub(crate) trait RowOperation {
    type Output;

    fn run<S: Simd>(self, simd: S, words: usize) -> Self::Output;
}

struct Sized<O> {
    words: usize,
    operation: O,
}

impl<O: RowOperation> WithSimd for Sized<O> {
    type Output = O::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> O::Output {
        match self.words {
            1 => self.operation.run(simd, 1),
            2 => self.operation.run(simd, 2),
            4 => self.operation.run(simd, 4),
            8 => self.operation.run(simd, 8),
            words => self.operation.run(simd, words & !7),
        }
    }
}

/// `target ^= source` if `condition`. Short rows take no branch, which would be a coin toss.
#[inline(always)]
pub(crate) fn add_if<S: Simd>(simd: S, target: &mut [u64], source: &[u64], condition: bool) {
    if target.len() > 8 && !condition {
        return;
    }
    let mask = u64::from(condition).wrapping_neg();
    let (source, source_tail) = S::as_simd_u64s(&source[..target.len()]);
    let (target, target_tail) = S::as_mut_simd_u64s(target);
    for (target, &source) in target.iter_mut().zip(source) {
        *target = simd.xor_u64s(*target, simd.and_u64s(source, simd.splat_u64s(mask)));
    }
    for (target, &source) in target_tail.iter_mut().zip(source_tail) {
        *target ^= source & mask;
    }
}

/// `target &= !source`. Returns whether a bit is left.
#[inline(always)]
pub(crate) fn clear(target: &mut [u64], source: &[u64]) -> bool {
    let mut left = 0;
    for (target, &source) in target.iter_mut().zip(source) {
        *target &= !source;
        left |= *target;
    }
    left != 0
}
