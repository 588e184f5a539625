//! The order in which places are summed out, and the tables that each one needs.
//!
//! A place's *bucket* holds the nogoods and the messages that it is the first to leave. They are
//! packed into few tables of bounded width, and each table sends a message over its other places.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use ubcount_formula::Budget;
use ubcount_graph::Bucket;

use super::Nogood;

pub(super) struct Layout {
    /// A mini-bucket for each table. Its factors are nogoods.
    pub(super) shapes: Vec<Bucket>,
    /// The tables of each bucket, in the order of summing out.
    pub(super) buckets: Vec<Range<usize>>,
    pub(super) shaping: usize,
}

/// A nogood or a message that is not in a table yet.
struct Item {
    scope: Vec<u32>,
    is_taken: bool,
}

struct Planner {
    /// The nogoods, and then a message for each table.
    items: Vec<Item>,
    nogood_count: usize,
    /// For each place: the items that may widen tables, and the other nogoods.
    shaping_at: Vec<Vec<usize>>,
    others_at: Vec<Vec<usize>>,
    seen: Vec<bool>,
    widest: usize,
}

impl Layout {
    /// For `nogoods`, the most wanted first. Those after the first `shaping` are used only where they
    /// widen no table. On cancellation the result is not whole.
    pub(super) fn new(
        place_count: usize,
        nogoods: &[Nogood],
        [shaping, widest]: [usize; 2],
        budget: &mut Budget,
    ) -> Self {
        let mut planner = Planner {
            items: Vec::new(),
            nogood_count: nogoods.len(),
            shaping_at: vec![Vec::new(); place_count],
            others_at: vec![Vec::new(); place_count],
            seen: vec![false; place_count],
            widest,
        };
        for (index, nogood) in nogoods.iter().enumerate() {
            let mut scope: Vec<u32> = nogood.iter().map(|lit| lit.var().index() as u32).collect();
            scope.sort_unstable();
            scope.dedup();
            budget.spend(10 + 2 * scope.len() as u64);
            let may_shape = index < shaping && scope.len() <= widest;
            planner.add(scope, may_shape);
        }
        let mut costs: Vec<_> = (0..place_count).map(|at| Some(planner.cost(at, budget))).collect();
        let mut queue: BinaryHeap<_> = costs.iter().copied().zip(0..).map(Reverse).collect();
        let mut layout = Self { shapes: Vec::new(), buckets: Vec::new(), shaping };
        let mut times = vec![0; place_count];
        while let Some(Reverse((cost, place))) = queue.pop().filter(|_| !budget.is_cancelled()) {
            if costs[place] != cost {
                continue;
            }
            (costs[place], times[place]) = (None, layout.buckets.len());
            let (neighbours, first) = (planner.neighbours(place, budget), layout.shapes.len());
            layout.shapes.extend(planner.pack(place, budget));
            layout.buckets.push(first..layout.shapes.len());
            for other in neighbours.into_iter().map(|at| at as usize).filter(|&at| at != place) {
                costs[other] = Some(planner.cost(other, budget));
                queue.push(Reverse((costs[other], other)));
            }
        }
        for shape in &mut layout.shapes {
            shape.scope.sort_unstable_by_key(|&place| times[place as usize]);
        }
        layout
    }

    pub(super) fn entries(&self) -> usize {
        self.shapes.iter().map(|shape| 1 << shape.scope.len()).sum()
    }

    /// Whether some bucket has several tables.
    pub(super) fn is_split(&self) -> bool {
        self.shapes.len() > self.buckets.len()
    }
}

impl Planner {
    fn add(&mut self, scope: Vec<u32>, may_shape: bool) {
        let lists = if may_shape { &mut self.shaping_at } else { &mut self.others_at };
        scope.iter().for_each(|&place| lists[place as usize].push(self.items.len()));
        self.items.push(Item { scope, is_taken: false });
    }

    /// The places that share a message or a shaping nogood with `place`, itself included.
    fn neighbours(&mut self, place: usize, budget: &mut Budget) -> Vec<u32> {
        let Self { items, shaping_at, seen, .. } = self;
        shaping_at[place].retain(|&item| !items[item].is_taken);
        let all = shaping_at[place].iter().flat_map(|&item| &items[item].scope);
        let all: Vec<u32> =
            all.copied().filter(|&at| !std::mem::replace(&mut seen[at as usize], true)).collect();
        all.iter().for_each(|&at| seen[at as usize] = false);
        budget.spend(8 + 2 * shaping_at[place].len() as u64 + all.len() as u64 / 2);
        all
    }

    /// The pairs of its neighbours, less those that its widest item has joined already.
    fn cost(&mut self, place: usize, budget: &mut Budget) -> (usize, usize) {
        let degree = self.neighbours(place, budget).len();
        let widths = self.shaping_at[place].iter().map(|&item| self.items[item].scope.len());
        let joined = widths.max().unwrap_or(0);
        (degree * degree - joined * joined, degree)
    }

    /// The tables of the bucket of `place`. Their messages become items.
    fn pack(&mut self, place: usize, budget: &mut Budget) -> Vec<Bucket> {
        let empty = || Bucket { scope: vec![place as u32], ..Bucket::default() };
        let mut shapes = vec![empty()];
        let mut shaping = std::mem::take(&mut self.shaping_at[place]);
        let is_message = |item: usize| item >= self.nogood_count;
        shaping
            .sort_by_key(|&item| Reverse(is_message(item).then(|| self.items[item].scope.len())));
        let others = self.others_at[place].iter().map(|&item| (item, false));
        for (item, may_widen) in shaping.into_iter().map(|item| (item, true)).chain(others) {
            if std::mem::replace(&mut self.items[item].is_taken, true) {
                continue;
            }
            let scope = &self.items[item].scope;
            budget.spend(2 + (shapes.len() * scope.len()) as u64);
            let new = |shape: &Bucket| scope.iter().filter(|at| !shape.scope.contains(at)).count();
            let fits = |&(new, at): &(usize, usize)| {
                new == 0 || may_widen && shapes[at].scope.len() + new <= self.widest
            };
            let best = shapes.iter().map(new).zip(0..).filter(fits).min();
            if best.is_none() && may_widen {
                shapes.push(empty());
            } else if best.is_none() {
                continue;
            }
            let at = best.map_or(shapes.len() - 1, |best| best.1);
            let shape = &mut shapes[at];
            for place in scope {
                shape.scope.extend((!shape.scope.contains(place)).then_some(place));
            }
            match item.checked_sub(self.nogood_count) {
                Some(table) => shape.children.push(table),
                None => shape.factors.push(item),
            }
        }
        shapes.iter().for_each(|shape| self.add(shape.scope[1..].to_vec(), true));
        shapes
    }
}
