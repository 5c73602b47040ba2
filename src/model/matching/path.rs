//! The nodes of the priced parse, and the cheapest known step to each.

use alloc::vec::Vec;

use super::prices::BIT;
use super::syntax::Recent;

/// The places that are searched before the path is settled. Each cut costs a few bits.
pub(super) const STRETCH: usize = 1024;
/// Every step is shorter.
pub(super) const MAX_STEP: usize = 1024;
const NODES: usize = STRETCH + MAX_STEP;
/// The cost of node 0. Above 0, as a literal may make its run cheaper by more than it costs.
const FIRST_COST: u32 = 64 * BIT;
/// What a byte is taken to be worth when paths of different lengths are compared.
const BYTE_WORTH: i32 = 2 * BIT as i32;

/// The last step of a path. From the top: the path's cost, the step's length, and its offset, which
/// is 0 for a literal. So the lesser of two is the cheaper.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Step(u64);

impl Step {
    const OFFSET_BITS: u32 = 32;
    const COST_SHIFT: u32 = Self::OFFSET_BITS + MAX_STEP.ilog2();
    const NONE: Self = Self(u64::MAX);

    #[inline(always)]
    pub(super) fn new(cost: u32, len: usize, offset: usize) -> Self {
        debug_assert!(cost < Self::NONE.cost() && len < MAX_STEP);
        Self(
            u64::from(cost) << Self::COST_SHIFT | (len as u64) << Self::OFFSET_BITS | offset as u64,
        )
    }

    #[inline(always)]
    fn cost(self) -> u32 {
        (self.0 >> Self::COST_SHIFT) as u32
    }

    #[inline(always)]
    fn len(self) -> usize {
        (self.0 >> Self::OFFSET_BITS) as usize % MAX_STEP
    }

    #[inline(always)]
    fn offset(self) -> u32 {
        self.0 as u32
    }
}

/// What the cheapest path to a node leaves for the steps after it.
#[derive(Clone, Copy, Default)]
struct Trail {
    recent: Recent,
    /// The literals since its last match.
    run: u32,
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    steps: Vec<Step>,
    /// Known for the nodes that were visited.
    trails: Vec<Trail>,
    /// The last node that a step reaches.
    last: usize,
    /// The cheapest node that a match leads to, until it is passed, and its cost.
    leader: (usize, u32),
    /// A bit for each of the latest nodes that was visited, from the lowest bit back.
    visited: u64,
    /// The ends of the path's matches, last first.
    ends: Vec<u16>,
}

impl Graph {
    /// Starts a stretch, after `run` literals.
    pub(super) fn begin(&mut self, recent: Recent, run: usize) {
        self.steps.resize(NODES, Step::NONE);
        self.steps[..=self.last].fill(Step::NONE);
        self.trails.resize(STRETCH, Trail::default());
        (self.steps[0], self.trails[0]) =
            (Step::new(FIRST_COST, 0, 0), Trail { recent, run: run as u32 });
        (self.last, self.leader, self.visited) = (0, (0, 0), 0);
    }

    /// Settles the path to `node`. False if there is none, or if one to a later node is as
    /// cheap. Each node must come in its turn.
    #[inline(always)]
    pub(super) fn visit(&mut self, node: usize) -> bool {
        let step = self.steps[node];
        self.visited <<= 1;
        if node >= self.leader.0 {
            self.leader.1 = Step::NONE.cost();
        }
        if step.cost() >= self.leader.1 {
            return false;
        }
        let mut trail = self.trails[node - step.len()];
        match step.offset() {
            0 => trail.run += step.len() as u32,
            offset => {
                trail.recent.push(offset);
                trail.run = 0;
            }
        }
        self.trails[node] = trail;
        self.visited |= 1;
        true
    }

    #[inline(always)]
    pub(super) fn cost(&self, node: usize) -> u32 {
        self.steps[node].cost()
    }

    #[inline(always)]
    pub(super) fn run(&self, node: usize) -> usize {
        self.trails[node].run as usize
    }

    #[inline(always)]
    pub(super) fn recent(&self, node: usize) -> &Recent {
        &self.trails[node].recent
    }

    /// The earliest node that was visited at most `back` before the present `node`; `back` is below 63.
    #[inline(always)]
    pub(super) fn first_visited(&self, node: usize, back: usize) -> usize {
        node - (self.visited & ((2 << back) - 1) | 1).ilog2() as usize
    }

    #[inline(always)]
    pub(super) fn offer_literal(&mut self, from: usize, cost: u32) {
        self.steps[from + 1] = self.steps[from + 1].min(Step::new(cost, 1, 0));
        self.last = self.last.max(from + 1);
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, to: usize, step: Step) {
        self.steps[to] = self.steps[to].min(step);
        self.last = self.last.max(to);
        self.leader = core::hint::select_unpredictable(
            step.cost() < self.leader.1,
            (to, step.cost()),
            self.leader,
        );
    }

    /// The node from `first` on at which to end the path.
    pub(super) fn best_end(&self, first: usize) -> usize {
        let worth = |&node: &usize| BYTE_WORTH * node as i32 - self.cost(node) as i32;
        (first..=self.last).max_by_key(worth).unwrap_or(first)
    }

    /// The matches on the cheapest path to `node`: the first node, length and offset of each.
    pub(super) fn matches_to(
        &mut self,
        mut node: usize,
    ) -> impl Iterator<Item = (usize, usize, usize)> {
        self.ends.clear();
        while node > 0 {
            if self.steps[node].offset() > 0 {
                self.ends.push(node as u16);
            }
            node -= self.steps[node].len();
        }
        self.ends.iter().rev().map(|&end| {
            let step = self.steps[usize::from(end)];
            (usize::from(end) - step.len(), step.len(), step.offset() as usize)
        })
    }
}
