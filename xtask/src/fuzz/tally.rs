//! Counts the replies by kind, and tests whether random ones miss more often than δ allows.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Result, ensure};
use ubcount::Formula;

use super::oracle::Outcome;

/// The chance that one test accuses a sound counter. A long run makes some thousand tests.
const FALSE_ALARM: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Tally(BTreeMap<String, Row>);

#[derive(Default)]
struct Row {
    replies: u64,
    chances: Chances,
}

/// Independent promises, each of which may miss with its own δ.
#[derive(Default)]
pub(super) struct Chances {
    taken: u64,
    missed: u64,
    /// The sum of the δs.
    allowed: f64,
}

impl Chances {
    pub(super) fn add(&mut self, missed: bool, delta: f64) {
        self.taken += 1;
        self.missed += u64::from(missed);
        self.allowed += delta;
    }

    /// Fails if so many misses have a chance below [`FALSE_ALARM`], by the Chernoff bound in its
    /// relative-entropy form, which needs only the mean of the δs.
    pub(super) fn check(&self) -> Result<()> {
        let Self { taken, missed, allowed } = *self;
        let term =
            |seen: f64, expected: f64| if seen > 0.0 { seen * (seen / expected).ln() } else { 0.0 };
        let surprise =
            term(missed as f64, allowed) + term((taken - missed) as f64, taken as f64 - allowed);
        ensure!(
            missed as f64 <= allowed || surprise < -FALSE_ALARM.ln(),
            "{missed} of {taken} answers miss their tolerance, where δ allows {allowed:.1}"
        );
        Ok(())
    }
}

impl Tally {
    pub(super) fn add(&mut self, Outcome { kind, missed }: Outcome, delta: f64) {
        let strategy = self.0.entry(kind).or_default();
        strategy.replies += 1;
        if let Some(missed) = missed {
            strategy.chances.add(missed, delta);
        }
    }

    /// Counts a reply under each kind of stated constraint that its formula has.
    pub(super) fn add_constraints(&mut self, formula: &Formula) {
        for (kind, count) in [
            ("gates", formula.gates().len()),
            ("linear constraints", formula.linears().len()),
            ("domains", formula.domains().len()),
            ("tables", formula.tables().len()),
        ] {
            if count > 0 {
                self.0.entry(format!("Any reply, with {kind}")).or_default().replies += 1;
            }
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.0.iter().try_for_each(|(kind, strategy)| {
            strategy.chances.check().map_err(|e| e.context(kind.clone()))
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:48} {:>9} {:>9} {:>9}", "reply", "number", "missed", "δ allows")?;
        for (kind, Row { replies, chances: Chances { taken, missed, allowed } }) in &self.0 {
            let chances =
                if *taken > 0 { format!(" {missed:9} {allowed:9.1}") } else { String::new() };
            writeln!(f, "{kind:48} {replies:9}{chances}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unlikely_excess_is_an_alarm() {
        let passes = |taken: u64, missed| {
            Chances { taken, missed, allowed: taken as f64 / 5.0 }.check().is_ok()
        };
        // 5^−12 is above 10^−9, and 5^−13 below.
        assert!(passes(12, 12) && !passes(13, 13));
        // The standard deviation is 40.
        assert!(passes(10_000, 0) && passes(10_000, 2_200) && !passes(10_000, 2_300));
    }
}
