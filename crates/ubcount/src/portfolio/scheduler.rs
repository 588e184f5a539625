//! The one rule by which work is shared among the attempts on a part.
//!
//! Work comes in turns, each a fraction of all before. An attempt's share is its priority, or more if it
//! expects to end soon. So the methods that lose cost the winner a bounded factor, and none starves.

use ubcount_formula::Formula;
use ubcount_numbers::Interval;

use super::attempt::Attempt;
use super::strategies::Risk;
use crate::methods::step::Forecast;
use crate::tuning::{self, priority, subtasks};

/// Gives each attempt its credit for the next turn, and puts the most promising first. Derivations
/// come last: they cannot end the run, so the turn that ends it need not wait for them. The part,
/// whose formula this is, has had `spent` in this run and `earlier` in those that it goes on from, and its count lies
/// within `bounds`. Subtasks with the nearest end may be favoured after half of `least_split_work`.
pub(super) fn grant_turn(
    attempts: &mut Vec<Attempt>,
    formula: &Formula,
    [spent, earlier]: [u64; 2],
    bounds: &Interval,
    least_split_work: u64,
) {
    let first = tuning::FIRST_TURN.of(formula);
    let turn = (spent / tuning::TURN_DIVISOR).min(tuning::LONGEST_TURN).max(first) as f64;
    let spent = spent.saturating_add(earlier);
    let forecast = |&Attempt { mut forecast, prior, .. }: &Attempt| {
        forecast.priority *= if spent < tuning::YOUTH.of(formula) { prior } else { 1.0 };
        forecast.given(bounds)
    };
    let forecasts: Vec<Forecast> = attempts.iter().map(forecast).collect();
    let nearest_search = (0..forecasts.len())
        .filter(|&at| forecasts[at].is_search)
        .min_by_key(|&at| forecasts[at].left.unwrap_or(u64::MAX));
    let weight = |index: usize| {
        let Forecast { left, priority, is_search, is_sure, .. } = forecasts[index];
        let priority = priority / rivalry(&forecasts[index], &forecasts);
        match left {
            Some(left) => {
                let trust = if is_sure { priority::SURE_FACTOR } else { 1.0 };
                let nearness = spent.max(first) as f64 / left.max(1) as f64;
                let is_second = is_search && nearest_search != Some(index);
                let divisor = if is_second { priority::SECOND_SEARCH_DIVISOR } else { 1.0 };
                ((priority::FORESEEN * nearness).min(priority::MOST) * trust / divisor)
                    .max(priority)
            }
            None => priority,
        }
    };
    let weighed = attempts.drain(..).enumerate().map(|(index, one)| (weight(index), one));
    let mut weighed: Vec<(f64, Attempt)> = weighed.collect();
    let nearest = (0..forecasts.len()).filter_map(|at| Some((forecasts[at].left?, at))).min();
    if let Some((left, at)) = nearest.filter(|_| spent >= least_split_work / 2)
        && forecasts[at].is_favoured
        // A sampler that still learns cannot foresee its end, which is often the nearest.
        && !forecasts.iter().any(|one| one.proposal.is_some_and(|(_, is_closing_in)| is_closing_in))
        && left / subtasks::HORIZON <= spent
        && (left / subtasks::SPLIT_FACTOR).min(subtasks::MOST_ADVANCE) + weighed[at].1.spent
            <= spent
    {
        // No worker and no further thread can help with what the others do.
        let others: f64 = weighed.iter().map(|(weight, _)| weight).sum::<f64>() - weighed[at].0;
        weighed[at].0 = weighed[at].0.max(subtasks::SPLIT_FACTOR as f64 * others);
    }
    if let Some((left, at)) = nearest
        && weighed.iter().all(|(_, attempt)| attempt.entry.risk == Risk::Certain)
        && spent >= tuning::TRIAL_WORK
        && left / priority::LEADER_HORIZON <= spent
    {
        // With no estimate to hope for, even a distant end is the best that there is.
        let others: f64 = weighed.iter().map(|(weight, _)| weight).sum::<f64>() - weighed[at].0;
        weighed[at].0 = weighed[at].0.max(priority::LEADER_FACTOR * others);
    }
    let derives = |attempt: &Attempt| attempt.entry.technique().is_none();
    weighed.sort_by(|a, b| derives(&a.1).cmp(&derives(&b.1)).then(b.0.total_cmp(&a.0)));
    let total: f64 = weighed.iter().map(|(weight, _)| weight).sum();
    for (weight, mut attempt) in weighed {
        attempt.grant = (turn * weight / total).ceil() as i64;
        attempt.credit = attempt.credit.min(0) + attempt.grant;
        attempts.push(attempt);
    }
    // If no attempt has credit, all credits rise equally until one has, so that no turn is idle.
    let best = attempts.iter().map(|attempt| attempt.credit).max().unwrap_or(1);
    if best < 1 {
        attempts.iter_mut().for_each(|attempt| attempt.credit += 1 - best);
    }
}

/// What the priority of a sampler is divided by, because another one is closing in from a smaller set.
fn rivalry(own: &Forecast, all: &[Forecast]) -> f64 {
    let Some((bits, is_closing_in)) = own.proposal else { return 1.0 };
    let rivals = all.iter().filter_map(|rival| rival.proposal).filter(|rival| rival.1);
    rivals
        .map(|rival| priority::proposal_divisor(bits - rival.0, is_closing_in))
        .fold(1.0, f64::max)
}
