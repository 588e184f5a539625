//! The decision order: variables of recent conflicts first (VSIDS, as in MiniSat).
//!
//! Invariant: every unassigned variable is in the heap. Assigned ones leave it lazily.

use ubcount_formula::Var;

const ABSENT: u32 = u32::MAX;
const RESCALE_ABOVE: f64 = 1e100;

#[derive(Clone, Debug)]
pub(crate) struct ActivityHeap {
    activity: Vec<f64>,
    heap: Vec<Var>,
    position: Vec<u32>,
    increment: f64,
}

impl Default for ActivityHeap {
    fn default() -> Self {
        Self { activity: Vec::new(), heap: Vec::new(), position: Vec::new(), increment: 1.0 }
    }
}

impl ActivityHeap {
    pub(crate) fn grow(&mut self, var_count: usize) {
        let old_count = self.activity.len();
        self.activity.resize(var_count, 0.0);
        self.position.resize(var_count, ABSENT);
        (old_count..var_count).for_each(|index| self.insert(Var::from_index(index)));
    }

    #[inline]
    pub(crate) fn insert(&mut self, var: Var) {
        if self.position[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(var, self.heap.len() - 1);
        }
    }

    pub(crate) fn pop(&mut self) -> Option<Var> {
        let top = *self.heap.first()?;
        let last = self.heap.pop()?;
        if last != top {
            self.sift_down(last);
        }
        self.position[top.index()] = ABSENT;
        Some(top)
    }

    #[inline]
    pub(crate) fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.increment;
        if self.position[var.index()] != ABSENT {
            self.sift_up(var, self.position[var.index()] as usize);
        }
    }

    pub(crate) fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > RESCALE_ABOVE {
            self.activity.iter_mut().for_each(|activity| *activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    #[inline]
    fn put(&mut self, var: Var, position: usize) {
        self.heap[position] = var;
        self.position[var.index()] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, var: Var, mut position: usize) {
        let activity = self.activity[var.index()];
        while position > 0 {
            let parent = self.heap[(position - 1) / 2];
            if self.activity[parent.index()] >= activity {
                break;
            }
            self.put(parent, position);
            position = (position - 1) / 2;
        }
        self.put(var, position);
    }

    fn sift_down(&mut self, var: Var) {
        let activity = self.activity[var.index()];
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2).copied().unwrap_or(left);
            let go_right = self.activity[right.index()] > self.activity[left.index()];
            let child = if go_right { right } else { left };
            if self.activity[child.index()] <= activity {
                break;
            }
            self.put(child, position);
            position = 2 * position + 1 + usize::from(go_right);
        }
        self.put(var, position);
    }
}
