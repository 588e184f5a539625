//! What tables hold: values of any algebra, or plain doubles with one power of two for each table.

use ubcount_numbers::{Algebra, Models, Real};

/// A table of doubles stands for its entries times 2^`shift`. Invariant: each is 0 or lies in
/// [2^−`span`, 1], but for rounding. So while the spans of a product sum to less than the range of a
/// double, nothing underflows, and every operation keeps its relative error of 2⁻⁵³.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scale {
    pub(crate) shift: i64,
    pub(crate) span: i64,
}

impl Scale {
    pub(crate) const MOST_SPAN: i64 = 1000;

    pub(crate) fn times(self, other: Self) -> Self {
        Self { shift: self.shift + other.shift, span: self.span + other.span }
    }
}

pub(crate) trait Entry: Clone + Send + Sync + 'static {
    type Value: Algebra;
    const ZERO: Self;
    const ONE: Self;

    /// The weights of a variable's two values. Doubles sum to at most 1.
    fn weights(leaves: Option<[Self::Value; 2]>) -> ([Self; 2], Scale);

    fn times(&self, other: &Self) -> Self;

    fn plus(self, other: Self) -> Self;

    /// Of two truth values.
    fn or(self, other: Self) -> Self;

    /// Makes `scale` as tight as `entries` allow.
    fn tighten(_entries: &mut [Self], _scale: &mut Scale) {}

    fn value(&self, scale: Scale) -> Models<Self::Value>;
}

impl Entry for f64 {
    type Value = Real;
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    fn weights(leaves: Option<[Real; 2]>) -> ([Self; 2], Scale) {
        let Some([low, high]) = leaves else { return ([0.5; 2], Scale { shift: 1, span: 1 }) };
        let bits = |weight: Real| weight.digits().1 + i64::from(f64::MANTISSA_DIGITS);
        let shift = bits(low + high);
        let span = shift + 1 - bits(low.min(high));
        ([low, high].map(|weight| weight.shifted(-shift).to_f64()), Scale { shift, span })
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self + other - self * other
    }

    fn tighten(entries: &mut [Self], scale: &mut Scale) {
        // Doubles that are not negative are ordered as their bits, and 0 wraps to the end.
        let extremes = |(least, most): (u64, u64), bits: u64| {
            (least.min(bits.wrapping_sub(1)), most.max(bits))
        };
        let (least, most) =
            entries.iter().map(|entry| entry.to_bits()).fold((u64::MAX, 0), extremes);
        let [least, most] = [least.wrapping_add(1), most].map(|bits| (bits >> 52) as i64 - 1023);
        let shift = (most + 1).clamp(-Scale::MOST_SPAN, 0);
        let factor = Real::ONE.shifted(-shift).to_f64();
        entries.iter_mut().for_each(|entry| *entry *= factor);
        let is_zero = most == -1023;
        *scale =
            Scale { shift: scale.shift + shift, span: if is_zero { 0 } else { shift - least } };
    }

    fn value(&self, scale: Scale) -> Models<Real> {
        Models((*self > 0.0).then(|| Real::new(*self).shifted(scale.shift)))
    }
}

impl<N: Algebra> Entry for Models<N> {
    type Value = N;
    const ZERO: Self = Self::NONE;
    const ONE: Self = Self::ONE;

    fn weights(leaves: Option<[N; 2]>) -> ([Self; 2], Scale) {
        (leaves.map_or([Self::ONE; 2], |pair| pair.map(|leaf| Self(Some(leaf)))), Scale::default())
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let (Some(own), Some(other)) = (&self.0, &other.0) else { return Self::NONE };
        let mut product = own.clone();
        product.multiply(other);
        Self(Some(product))
    }

    #[inline(always)]
    fn plus(mut self, other: Self) -> Self {
        if self.is_empty() {
            return other;
        }
        self.add(&other);
        self
    }

    #[inline]
    fn or(self, other: Self) -> Self {
        if self.is_empty() { other } else { self }
    }

    fn value(&self, _: Scale) -> Self {
        self.clone()
    }
}
