//! The search for the first level whose cell is small. It needs no solver: it names the next
//! question and is told the answers.
//!
//! Cells are nested, so a model found at one level counts at every level up to its *depth*. The
//! search gallops to an empty cell just above a known model, asking for single models. Then it walks
//! down, enumerating only the half of each cell that is new. So a round finds hardly more than
//! `threshold` models in all, and its result depends on the hash alone, never on the path.

/// Up to this many support variables the search starts from the top, where most supports end and
/// cells are cheap to refute. Above it, solving that many rows costs more than a start from below.
const WIDEST_TOP_START: usize = 4096;

/// A question for the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Probe {
    /// Is there a model of at least this depth?
    Any(usize),
    /// The models of exactly this depth.
    Ring(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Levels {
    pub(crate) threshold: usize,
    /// The number of known models of each depth; the last entry is not 0.
    by_depth: Vec<usize>,
    /// The lowest level whose cell is known in full.
    complete: Option<usize>,
    /// The lowest level whose cell is known to be empty.
    empty: Option<usize>,
    first_guess: usize,
    stride: usize,
}

impl Levels {
    /// `hint` is where an earlier round ended. The caller records `threshold` models before asking.
    pub(crate) fn new(threshold: usize, width: usize, hint: Option<usize>) -> Self {
        let from_top = if width <= WIDEST_TOP_START { width } else { 0 };
        let first_guess = hint.map_or(from_top, |level| level + threshold.ilog2() as usize);
        Self {
            threshold,
            by_depth: Vec::new(),
            complete: None,
            empty: None,
            first_guess,
            stride: 1,
        }
    }

    /// Records a new model.
    pub(crate) fn record_model(&mut self, depth: usize) {
        self.by_depth.resize(self.by_depth.len().max(depth + 1), 0);
        self.by_depth[depth] += 1;
    }

    /// Records that `probe` has no further model.
    pub(crate) fn record_exhausted(&mut self, probe: Probe) {
        let (Probe::Any(level) | Probe::Ring(level)) = probe;
        self.complete = Some(level);
        if self.known_at(level) == 0 {
            self.empty = Some(level);
            self.stride *= 2;
        }
    }

    fn known_at(&self, level: usize) -> usize {
        self.by_depth.iter().skip(level).sum()
    }

    /// The highest level known to hold a model, and the lowest known to hold none.
    pub(crate) fn extremes(&self) -> (usize, Option<usize>) {
        (self.by_depth.len().saturating_sub(1), self.empty)
    }

    /// The lowest level whose cell is known in full, and the size of that.
    pub(crate) fn whole(&self) -> Option<(usize, usize)> {
        self.complete.map(|level| (level, self.known_at(level)))
    }

    /// The first small level and the size of its cell, once they are known.
    pub(crate) fn result(&self) -> Option<(usize, usize)> {
        let mut level = self.complete?;
        // Models met on the way can fill a cell that was never asked about.
        while self.known_at(level) >= self.threshold {
            level += 1;
        }
        (self.known_at(level - 1) >= self.threshold).then(|| (level, self.known_at(level)))
    }

    /// The next question, while there is no [`result`](Self::result).
    pub(crate) fn probe(&self) -> Probe {
        let unseen = self.by_depth.len();
        match self.complete {
            None if unseen <= self.first_guess => Probe::Any(self.first_guess),
            None => Probe::Any(unseen + (unseen - self.first_guess) / 2),
            Some(level) if level <= unseen + 1 => Probe::Ring(level - 1),
            Some(level) => {
                Probe::Any(level.saturating_sub(self.stride).max(level.midpoint(unseen)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn every_start_finds_the_first_small_level() {
        let rng = &mut Pcg64::seed_from_u64(1);
        for _ in 0..500 {
            // Dependent rows put all models in one cell for several levels.
            let shift = rng.random_range(0..40);
            let depth = |_| shift + rng.next_u64().trailing_ones() as usize;
            let all: Vec<usize> = (0..10 + 50 * (shift % 7)).map(depth).collect();
            let size = |level| all.iter().filter(|&&depth| depth >= level).count();
            let first_small = (0..).find(|&level| size(level) < 10).unwrap();

            let hint = rng.random_bool(0.5).then(|| rng.random_range(0..60));
            let mut levels = Levels::new(10, [5, 100, 10_000][shift % 3], hint);
            let mut unseen = all.clone();
            unseen.drain(..10).for_each(|depth| levels.record_model(depth));
            while levels.result().is_none() {
                let probe = levels.probe();
                let answers = |&depth: &usize| match probe {
                    Probe::Any(level) => depth >= level,
                    Probe::Ring(level) => depth == level,
                };
                match unseen.iter().position(answers) {
                    Some(index) => levels.record_model(unseen.remove(index)),
                    None => levels.record_exhausted(probe),
                }
            }
            assert_eq!(levels.result(), Some((first_small, size(first_small))));
        }
    }
}
