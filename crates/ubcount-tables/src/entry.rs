//! What tables hold: values of any algebra, or plain doubles with one factor for each table.

use ubcount_numbers::{Algebra, Models, Real};

/// Why the buckets must start again in another way.
pub(crate) enum Failure {
    /// The entries of a table or a product lie too far apart for doubles.
    Range,
    /// The tables of a trial are not sparse enough.
    Density,
}

/// A table of doubles stands for its entries times `factor`. Invariant: each entry is 0 or lies between
/// 2^−`span` and 2^`span`, but for rounding. So while the spans in a product sum to less than the range of
/// a double, nothing underflows or overflows, and every operation keeps its relative error of 2⁻⁵³.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub(crate) factor: Real,
    pub(crate) span: i64,
}

impl Scale {
    pub(crate) const ONE: Self = Self { factor: Real::ONE, span: 0 };
    const MOST_SPAN: i64 = 1000;

    /// That of a sum of so many `terms`, each of which is a product with these `scales`.
    pub(crate) fn of_sum(terms: usize, scales: impl Iterator<Item = Self>) -> Self {
        let sum = Self { span: terms.next_power_of_two().ilog2().into(), ..Self::ONE };
        scales.fold(sum, |a, b| Self { factor: a.factor * b.factor, span: a.span + b.span })
    }

    pub(crate) fn checked(self) -> Result<Self, Failure> {
        if self.span <= Self::MOST_SPAN { Ok(self) } else { Err(Failure::Range) }
    }

    /// The power of two in the middle of numbers with these binary exponents, and their span around it.
    fn centre(least: i64, most: i64) -> (i64, i64) {
        let middle = (least + most + 1) >> 1;
        (middle, (most + 1 - middle).max(middle - least))
    }
}

/// The first variable of the scope changes fastest.
pub(crate) struct Table<E> {
    pub(crate) scope: Vec<u32>,
    /// For a sparse table, the ascending indices of its `entries`. All others are 0.
    pub(crate) keys: Option<Vec<usize>>,
    pub(crate) entries: Vec<E>,
    pub(crate) scale: Scale,
}

impl<E> Table<E> {
    pub(crate) fn dense(scope: Vec<u32>, entries: Vec<E>) -> Self {
        Self { scope, keys: None, entries, scale: Scale::ONE }
    }
}

pub(crate) type Entries<E> = Result<(Vec<E>, Scale), Failure>;

pub(crate) trait Entry: Clone + Send + Sync + 'static {
    type Value: Algebra;
    const ZERO: Self;
    const ONE: Self;

    /// For `weights` of which none is 0.
    fn of_weights(weights: Vec<Self::Value>) -> Entries<Self>;

    /// For some `cells` of a table of the formula, in whole numbers.
    fn of_stated(table: &ubcount_formula::Table, cells: &[usize]) -> Entries<Self>;

    fn is_zero(&self) -> bool;

    fn times(&self, other: &Self) -> Self;

    fn plus(self, other: Self) -> Self;

    /// Of two truth values.
    fn or(self, other: Self) -> Self;

    /// Makes `scale` as tight as `entries` allow.
    fn tighten(entries: &mut [Self], scale: &mut Scale);

    fn value(&self, scale: Scale) -> Models<Self::Value>;
}

/// An entry that can be divided, as marginals and draws need.
pub(crate) trait Rounded: Entry<Value = Real> {
    /// Division by 0 gives 0.
    fn over(&self, other: &Self) -> Self;

    /// Without the factor of its table.
    fn real(&self) -> Real {
        self.value(Scale::ONE).0.unwrap_or(Real::ZERO)
    }
}

impl Entry for f64 {
    type Value = Real;
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    fn of_weights(weights: Vec<Real>) -> Entries<Self> {
        let exponents = weights.iter().map(|weight| weight.digits().1 + 52);
        let (least, most) = (exponents.clone().min().unwrap_or(0), exponents.max().unwrap_or(0));
        let (shift, span) = Scale::centre(least, most);
        let scale = Scale { factor: Real::ONE.shifted(shift), span }.checked()?;
        Ok((weights.iter().map(|weight| weight.shifted(-shift).to_f64()).collect(), scale))
    }

    fn of_stated(table: &ubcount_formula::Table, cells: &[usize]) -> Entries<Self> {
        let mut entries = Vec::from_iter(cells.iter().map(|&cell| table.entries()[cell].abs()));
        let mut scale = Scale { factor: table.scale().into(), span: i64::MAX };
        Self::tighten(&mut entries, &mut scale);
        Ok((entries, scale.checked()?))
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        *self == 0.0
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
        if scale.span == 0 {
            return;
        }
        // Doubles that are not negative are ordered as their bits, and 0 wraps to the end.
        let extremes = |(least, most): (u64, u64), bits: u64| {
            (least.min(bits.wrapping_sub(1)), most.max(bits))
        };
        let (least, most) = pulp::Arch::new().dispatch(
            #[inline(always)]
            || entries.iter().map(|entry| entry.to_bits()).fold((u64::MAX, 0), extremes),
        );
        if most == 0 {
            return scale.span = 0;
        }
        let [least, most] = [least + 1, most].map(|bits| (bits >> 52) as i64 - 1023);
        let (shift, span) = Scale::centre(least, most);
        // The inverse of the largest powers of two is no normal double.
        let clamped = shift.clamp(-Scale::MOST_SPAN, Scale::MOST_SPAN);
        let inverse = Real::ONE.shifted(-clamped).to_f64();
        entries.iter_mut().for_each(|entry| *entry *= inverse);
        *scale =
            Scale { factor: scale.factor.shifted(clamped), span: span + (shift - clamped).abs() };
    }

    fn value(&self, scale: Scale) -> Models<Real> {
        Models((*self > 0.0).then(|| Real::new(*self) * scale.factor))
    }
}

impl Rounded for f64 {
    #[inline(always)]
    fn over(&self, other: &Self) -> Self {
        if *other > 0.0 { self / other } else { 0.0 }
    }
}

impl<N: Algebra> Entry for Models<N> {
    type Value = N;
    const ZERO: Self = Self::NONE;
    const ONE: Self = Self::ONE;

    fn of_weights(weights: Vec<N>) -> Entries<Self> {
        Ok((weights.into_iter().map(|weight| Self(Some(weight))).collect(), Scale::ONE))
    }

    fn of_stated(table: &ubcount_formula::Table, cells: &[usize]) -> Entries<Self> {
        let entry =
            |&cell: &usize| (table.entries()[cell] > 0.0).then(|| N::leaf(&table.whole(cell)));
        Ok((cells.iter().map(entry).map(Self).collect(), Scale::ONE))
    }

    fn is_zero(&self) -> bool {
        self.is_empty()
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

    fn tighten(_: &mut [Self], scale: &mut Scale) {
        scale.span = 0;
    }

    fn value(&self, _: Scale) -> Self {
        self.clone()
    }
}

impl Rounded for Models<Real> {
    fn over(&self, other: &Self) -> Self {
        Self(self.0.zip(other.0).map(|(own, other)| own / other))
    }
}
