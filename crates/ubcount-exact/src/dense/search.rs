//! One depth-first search, with its cache.

use std::sync::Arc;

use ubcount_dpll::parts::{Board, Brancher, Position, Satisfier, both_lits};
use ubcount_formula::{Budget, Count, Formula, Lit};

use super::guide::Guide;
use super::parts::Parts;
use crate::cache::{self, Cache};
use crate::number::{Number, Weights};
use crate::team::{MOST_MEMBERS, Member};
use crate::unfinished::{Level, proven, work_left};

/// The work of a look-up in the cache, which usually misses the processor's.
const LOOKUP_WORK: u64 = 25;

/// Looking ahead stops while the cache has one in `LOOKUPS_PER_HIT` of the components with at least
/// `LARGE_PART` variables: alike choices then gain more than good ones.
const LARGE_PART: u32 = 24;
const LOOKUPS_PER_HIT: u64 = 8;

struct Frame<N> {
    part: usize,
    /// Where the component's key starts in `Search::keys`, and its hash.
    key_start: usize,
    hash: u32,
    /// The decision of the second branch, while that is still to come.
    alternative: Option<Lit>,
    /// A guess at the share of its work that the first branch takes.
    first_share: f32,
    /// The search's work when it was opened.
    start: u64,
    /// The count of the first branch, once that is over.
    total: N,
    /// The product of the current branch's finished parts.
    product: N,
    /// The places of its parts: the first, and the first unfinished one.
    first_part: usize,
    next_part: usize,
}

pub(super) struct Search<N> {
    board: Arc<Board>,
    weights: Weights<N>,
    brancher: Brancher,
    guide: Option<Guide>,
    satisfier: Satisfier,
    /// The key's start and hash of the part for which the satisfier is at work.
    asking: Option<(usize, u32)>,
    /// Literals that are true in a model of each waiting part of a first branch.
    model: Vec<u64>,
    parts: Parts,
    cache: Cache<N>,
    cache_bytes: usize,
    /// The first frames, whose branches it shares with other searches. Their counts are not cached.
    shared: usize,
    /// The look-ups of large components, and the hits among them.
    large: [u64; 2],
    keys: Vec<u8>,
    /// The path from the whole formula, and the position in the current branch of each frame.
    frames: Vec<Frame<N>>,
    positions: Vec<Position>,
    candidates: Vec<u64>,
    work: u64,
}

impl<N: Number> Search<N> {
    pub(super) fn new(formula: &Formula, board: Board, bytes: usize, budget: &mut Budget) -> Self {
        let root = Position::root(&board, budget);
        let mut search = Self::empty(Arc::new(board), Weights::new(&formula.weight_table()), bytes);
        search.push_frame(0, (0, 0), None);
        if let Some(root) = root {
            search.positions.push(root);
            search.split(budget);
        }
        search
    }

    fn empty(board: Arc<Board>, weights: Weights<N>, cache_bytes: usize) -> Self {
        Self {
            weights,
            brancher: Brancher::new(&board),
            guide: None,
            satisfier: Satisfier::new(&board),
            asking: None,
            model: vec![0; board.projected.len()],
            parts: Parts::new(&board),
            cache: Cache::new(cache_bytes),
            cache_bytes,
            shared: 0,
            large: [0; 2],
            keys: Vec::new(),
            frames: Vec::new(),
            positions: Vec::new(),
            candidates: Vec::new(),
            work: 0,
            board,
        }
    }

    pub(super) fn is_repetitive(&self) -> bool {
        !self.brancher.looks_ahead
    }

    pub(super) fn follow_order(&mut self, widest: usize, budget: &mut Budget) -> Option<usize> {
        let narrow = Guide::by_decomposition(&self.board, budget);
        let (narrow, width) = narrow.filter(|&(_, width)| width <= widest).unzip();
        self.guide = Some(narrow.unwrap_or_else(|| Guide::by_degree(&self.board)));
        self.parts.may_skip = false;
        width
    }

    fn path(&self) -> impl Iterator<Item = Level<'_, N>> {
        self.frames.iter().enumerate().rev().map(|(depth, frame)| {
            let first = if depth == 0 { 0.0 } else { f64::from(frame.first_share) };
            let shares =
                if frame.alternative.is_some() { [0.0, first] } else { [first, 1.0 - first] };
            let Frame { start, first_part, next_part, ref total, ref product, .. } = *frame;
            Level { start, shares, first_part, next_part, total, product }
        })
    }

    fn top(&mut self) -> &mut Frame<N> {
        self.frames.last_mut().expect("the first frame stays")
    }

    /// Counts a part of the current branch at once, or opens a frame for it. `None` if the budget
    /// ends in the search for its model.
    fn enter(&mut self, part: usize, budget: &mut Budget) -> Option<()> {
        let depth = self.frames.len() - 1;
        let mut key = self.asking;
        if key.is_none() {
            let key_start = self.keys.len();
            self.parts.write_key(part, &mut self.keys);
            let hash = cache::hash(&self.keys[key_start..]);
            budget.spend(LOOKUP_WORK + std::mem::take(&mut self.cache.moves));
            let known = self.cache.get(&self.keys[key_start..], hash);
            if self.parts.vars(part).iter().map(|vars| vars.count_ones()).sum::<u32>() >= LARGE_PART
            {
                self.large = [self.large[0] + 1, self.large[1] + u64::from(known.is_some())];
                self.brancher.looks_ahead = self.large[1] * LOOKUPS_PER_HIT < self.large[0];
            }
            if let Some(count) = known {
                self.frames[depth].product.multiply(count);
                self.frames[depth].next_part += 1;
                self.keys.truncate(key_start);
                return Some(());
            }
            key = Some((key_start, hash));
            self.positions[depth].active.copy_from_slice(self.parts.clauses(part));
            if self.board.has_hidden && self.frames[depth].alternative.is_none() {
                self.satisfier.start(&self.positions[depth], self.parts.vars(part));
                self.asking = key;
            }
        }
        let has_model = self.asking.is_none() || self.find_model(part, budget)?;
        self.frames[depth].next_part += 1;
        let lit = if has_model { self.choose(part, budget) } else { None };
        self.push_frame(part, key?, lit.map(|lit| !lit));
        match lit {
            Some(lit) => self.start_branch(lit, budget),
            None => self.top().product = if has_model { N::ONE } else { N::ZERO },
        }
        Some(())
    }

    fn find_model(&mut self, part: usize, budget: &mut Budget) -> Option<bool> {
        let has_model = self.satisfier.advance(&self.board, budget)?;
        self.asking = None;
        let found = self.satisfier.model().iter().zip(self.parts.vars(part));
        for (model, (found, &vars)) in self.model.iter_mut().zip(found).filter(|_| has_model) {
            *model = *model & !both_lits(vars) | found & both_lits(vars);
        }
        Some(has_model)
    }

    /// A literal of a projected variable of `part`, if it has one. It agrees with the model.
    fn choose(&mut self, part: usize, budget: &mut Budget) -> Option<Lit> {
        let vars = self.parts.vars(part).iter().zip(&self.board.projected);
        self.candidates.clear();
        self.candidates.extend(vars.map(|(vars, projected)| vars & projected));
        if let Some(guide) = &self.guide {
            guide.keep_shallowest(&mut self.candidates, budget);
        }
        let position = &self.positions[self.frames.len() - 1];
        let lit = self.brancher.choose(&self.board, position, &self.candidates, budget);
        debug_assert_eq!(lit.is_none(), self.candidates.iter().all(|&vars| vars == 0));
        let lit = lit?;
        let is_in_model = self.model[lit.code() / 64] >> (lit.code() % 64) & 1 == 1;
        let is_flipped = self.board.has_hidden && !is_in_model;
        self.brancher.share =
            if is_flipped { 1.0 - self.brancher.share } else { self.brancher.share };
        Some(lit ^ is_flipped)
    }

    fn push_frame(&mut self, part: usize, (key_start, hash): (usize, u32), other: Option<Lit>) {
        let first_part = self.parts.len();
        self.frames.push(Frame {
            part,
            key_start,
            hash,
            alternative: other,
            first_share: self.brancher.share,
            start: self.work,
            total: N::ZERO,
            product: N::ZERO,
            first_part,
            next_part: first_part,
        });
    }

    fn start_branch(&mut self, lit: Lit, budget: &mut Budget) {
        let position = Position::descend(&mut self.positions, self.frames.len() - 2);
        if position.assign(&self.board, lit, budget) {
            self.split(budget);
        } else {
            self.top().product = N::ZERO;
        }
    }

    /// Pushes the parts of the current branch, and starts its product with the variables in none.
    fn split(&mut self, budget: &mut Budget) {
        let part = self.top().part;
        let position = &self.positions[self.frames.len() - 1];
        let settled = self.parts.split(part, &self.board, position, budget);
        let (mut product, mut free) = (N::ONE, 0);
        for (place, (settled, projected)) in settled.iter().zip(&self.board.projected).enumerate() {
            let vars = (place, settled & projected);
            free += self.weights.multiply_settled(&mut product, vars, position, budget);
        }
        product.multiply(&N::power_of_two(free));
        self.top().product = product;
    }

    fn finish_branch(&mut self, budget: &mut Budget) {
        let frame = self.top();
        frame.total.add(&frame.product);
        frame.next_part = frame.first_part;
        let (first_part, alternative) = (frame.first_part, frame.alternative.take());
        self.parts.truncate(first_part);
        if let Some(lit) = alternative {
            return self.start_branch(lit, budget);
        }
        let frame = self.frames.pop().expect("the frame to finish");
        self.top().product.multiply(&frame.total);
        budget.spend(self.top().product.bits() as u64 / 128);
        if self.frames.len() >= self.shared {
            self.cache.insert(&self.keys[frame.key_start..], frame.hash, frame.total);
        }
        self.keys.truncate(frame.key_start);
    }
}

impl<N: Number> Member for Search<N> {
    fn advance(&mut self, budget: &mut Budget) -> bool {
        while !budget.is_exhausted() {
            let (frame, before) = (&self.frames[self.frames.len() - 1], budget.spent());
            if frame.next_part < self.parts.len() && !frame.product.is_zero() {
                self.enter(frame.next_part, budget);
            } else if self.frames.len() == 1 {
                return true;
            } else {
                self.finish_branch(budget);
            }
            self.work += budget.spent() - before;
        }
        false
    }

    fn so_far(&self) -> Count {
        proven(self.path(), self.parts.len()).to_count()
    }

    fn rest(&self) -> f64 {
        let size = |part| self.parts.vars(part).iter().map(|vars| vars.count_ones() as usize).sum();
        work_left(self.path(), self.parts.len(), size, self.work)
    }

    /// Hands over the highest second branch that is still to come. Each frame above it must be at its
    /// last part, so that the branch adds to the count with a known factor.
    fn split_off(&mut self) -> Option<Self> {
        (self.guide.is_none() && !self.is_repetitive()).then_some(())?;
        let depth = self.frames.iter().position(|frame| frame.alternative.is_some())?;
        let is_at_last_part = |[above, below]: &[Frame<N>; 2]| above.next_part == below.first_part;
        self.frames[..=depth].array_windows().all(is_at_last_part).then_some(())?;

        // For the forecast, each search starts afresh with its branch.
        let start = self.frames.get(depth + 1).map_or(self.work, |below| below.start);
        self.work -= start;
        self.frames.iter_mut().for_each(|frame| frame.start = frame.start.saturating_sub(start));
        self.frames[..=depth].iter_mut().for_each(|frame| frame.first_share = 0.0);

        let (board, weights) = (Arc::clone(&self.board), self.weights.clone());
        let mut other = Self::empty(board, weights, self.cache_bytes / MOST_MEMBERS);
        let copy = |frame: &Frame<N>| Frame {
            total: N::ZERO,
            product: frame.product.clone(),
            key_start: 0,
            ..*frame
        };
        other.frames = self.frames[..=depth].iter().map(copy).collect();
        other.positions = self.positions[..depth].to_vec();
        other.parts.clone_from(&self.parts);
        // Its first branch is over, with a count of 0.
        other.top().product = N::ZERO;
        (other.shared, self.shared) = (depth + 1, self.shared.max(depth + 1));
        self.frames[depth].alternative = None;
        Some(other)
    }
}
