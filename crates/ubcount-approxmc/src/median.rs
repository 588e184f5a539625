//! The median of the rounds.

use ubcount_numbers::Count;

/// The median of an odd number of `rounds`, as soon as the `finished` ones settle it: that is,
/// when it is the same whatever the others give.
pub(crate) fn settled(mut finished: Vec<Count>, rounds: usize) -> Option<Count> {
    finished.sort_unstable();
    let missing = rounds - finished.len();
    let if_all_low = finished.get((rounds / 2).checked_sub(missing)?)?;
    let if_all_high = finished.get(rounds / 2)?;
    (if_all_low == if_all_high).then(|| if_all_low.clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_rounds_are_waited_for_unless_they_cannot_matter() {
        let of = |values: &[u64], rounds| {
            settled(values.iter().map(|&value| value.into()).collect(), rounds)?.to_u64()
        };
        assert_eq!(of(&[9, 1, 5], 3), Some(5));
        assert_eq!(of(&[9, 1], 3), None);
        assert_eq!(of(&[4, 4], 3), Some(4));
        assert_eq!(of(&[4, 4, 1], 5), None);
        assert_eq!(of(&[], 1), None);
    }
}
