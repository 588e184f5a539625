//! The one rule by which work is shared among the attempts on a part.
//!
//! Work comes in turns, each a fraction of all before. An attempt's share is its claim, or more if it
//! expects to end soon. So the methods that lose cost the winner a bounded factor, and none starves.

use ubcount_formula::Formula;
use ubcount_numbers::Interval;

use super::attempt::Attempt;
use crate::methods::Forecast;
use crate::tuning::{self, claim, pieces};

/// Gives each attempt its credit for the next turn, and puts the most promising first. Derivations
/// come last: they cannot end the race, so the turn that ends it need not wait for them. The part,
/// whose formula this is, has had `spent` so far, and its count lies within `bounds`. In a count,
/// pieces with the nearest end are favoured after half the work of an `opening`.
pub(super) fn grant_turn(
    attempts: &mut Vec<Attempt>,
    formula: &Formula,
    spent: u64,
    bounds: &Interval,
    opening: Option<u64>,
) {
    let first = tuning::FIRST_TURN.of(formula);
    let turn = (spent / tuning::TURN_DIVISOR).min(tuning::LONGEST_TURN).max(first) as f64;
    let forecast = |&Attempt { mut forecast, leaning, .. }: &Attempt| {
        forecast.claim *= if spent < tuning::YOUTH.of(formula) { leaning.claim } else { 1.0 };
        forecast.given(bounds)
    };
    let forecasts: Vec<Forecast> = attempts.iter().map(forecast).collect();
    let nearest_search = (0..forecasts.len())
        .filter(|&at| forecasts[at].is_search)
        .min_by_key(|&at| forecasts[at].left.unwrap_or(u64::MAX));
    let weight = |place: usize| {
        let Forecast { left, claim, is_search, is_sure, .. } = forecasts[place];
        let claim = claim / rivalry(&forecasts[place], &forecasts);
        match left {
            Some(left) => {
                let trust = if is_sure { claim::SURE_FACTOR } else { 1.0 };
                let nearness = spent.max(first) as f64 / left.max(1) as f64;
                let is_second = is_search && nearest_search != Some(place);
                let divisor = if is_second { claim::SECOND_SEARCH_DIVISOR } else { 1.0 };
                ((claim::FORESEEN * nearness).min(claim::MOST) * trust / divisor).max(claim)
            }
            None => claim,
        }
    };
    let weighed = attempts.drain(..).enumerate().map(|(place, one)| (weight(place), one));
    let mut weighed: Vec<(f64, Attempt)> = weighed.collect();
    let nearest = (0..forecasts.len()).filter_map(|at| Some((forecasts[at].left?, at))).min();
    if let Some((left, at)) = nearest.filter(|_| opening.is_some_and(|work| spent >= work / 2))
        && forecasts[at].is_divided
        && left / pieces::HORIZON <= spent
        && (left / pieces::DIVIDED_FACTOR).min(pieces::MOST_ADVANCE) + weighed[at].1.spent <= spent
    {
        // What the others do is lost at a kill, and no worker can help with it.
        let others: f64 = weighed.iter().map(|(weight, _)| weight).sum::<f64>() - weighed[at].0;
        weighed[at].0 = weighed[at].0.max(pieces::DIVIDED_FACTOR as f64 * others);
    }
    weighed.sort_by(|a, b| a.1.row.derives().cmp(&b.1.row.derives()).then(b.0.total_cmp(&a.0)));
    let total: f64 = weighed.iter().map(|(weight, _)| weight).sum();
    for (weight, mut attempt) in weighed {
        attempt.grant = (turn * weight / total).ceil() as i64;
        attempt.credit = attempt.credit.min(0) + attempt.grant;
        attempts.push(attempt);
    }
    // Delays and debts only order the attempts. If all have some, the least of them is forgiven.
    let best = attempts.iter().map(|attempt| attempt.credit).max().unwrap_or(1);
    if best < 1 {
        attempts.iter_mut().for_each(|attempt| attempt.credit += 1 - best);
    }
}

/// What the claim of a sampler is divided by, because another one is closing in from a smaller set.
fn rivalry(own: &Forecast, all: &[Forecast]) -> f64 {
    let Some((bits, is_closing_in)) = own.proposal else { return 1.0 };
    let rivals = all.iter().filter_map(|rival| rival.proposal).filter(|rival| rival.1);
    rivals.map(|rival| claim::proposal_divisor(bits - rival.0, is_closing_in)).fold(1.0, f64::max)
}
