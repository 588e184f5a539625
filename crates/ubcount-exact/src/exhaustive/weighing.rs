//! The total weight of a set of keys. Keys with a common start share its product.

use ubcount_numbers::{Algebra, Models};

/// The sum over `keys` of the product over their bits of `weights[bit][value]`.
pub(super) fn total<'a, N: Algebra>(
    keys: impl Iterator<Item = &'a [u64]>,
    weights: &[Option<[N; 2]>],
) -> Models<N> {
    let has = |key: &[u64], bit: usize| key.get(bit / 64).is_some_and(|w| w >> (bit % 64) & 1 == 1);
    let weighted: Vec<(usize, &[N; 2])> =
        weights.iter().enumerate().filter_map(|(bit, pair)| Some((bit, pair.as_ref()?))).collect();
    let mut keys: Vec<&[u64]> = keys.collect();
    let mut total = Models::NONE;
    let mut pending = vec![(&mut keys[..], 0, N::ONE)];
    while let Some((keys, depth, product)) = pending.pop() {
        let Some(&(bit, pair)) = weighted.get(depth) else {
            let mut models = Models::number(keys.len() as u64);
            models.scale(&product);
            total.add(&models);
            continue;
        };
        keys.sort_unstable_by_key(|key| has(key, bit));
        let (low, high) = keys.split_at_mut(keys.partition_point(|key| !has(key, bit)));
        for (keys, weight) in [low, high].into_iter().zip(pair) {
            if !keys.is_empty() {
                let mut longer = product.clone();
                longer.multiply(weight);
                pending.push((keys, depth + 1, longer));
            }
        }
    }
    total
}
