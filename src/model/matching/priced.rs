//! The priced parse: the cheapest path through the content, at what its symbols really cost.
//!
//! Each place is a node, and each literal or match a step to a later one. Nodes are visited in order,
//! so the cheapest way to one is known before any step leaves it. With literals of 6 bits:
//!
//! ```text
//! node   steps from it                       cheapest way to it
//! 0      literal; 5 bytes for 20 bits         0
//! 1      literal; 8 bytes for 22 bits         6
//! 5      literal; 4 bytes for 19 bits        20, by the match from 0
//! 9                                          28, by the match from 1, and not 39 from 5
//! ```
//!
//! A node is passed over if a later one is already as cheap, which spares most of a match's inside.

use alloc::boxed::Box;
use core::cmp::Reverse;

use fearless_simd::{dispatch, prelude::*};

use super::super::Content;
use super::batch::Sequences;
use super::compare::{SPAN, full_len_behind, len_ahead};
use super::finds::{Finds, Source};
use super::path::{Graph, MAX_STEP, STRETCH, Step};
use super::prices::Prices;
use super::rows::{NOISE, Rows};
use super::syntax::MIN_MATCH;
use crate::simd;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Matches are also tried at every lesser length below this one.
    pub(super) shortened: u32,
}

/// How far back a match is followed to an earlier node.
const MAX_EARLY: usize = 48;
/// A match this long is taken at once.
const ENOUGH: usize = MAX_STEP - MAX_EARLY;
/// The content between two updates of the prices. They come sooner at a segment's start.
const UPDATE_PERIOD: u64 = 8 << 10;

#[derive(Clone, Default)]
pub(super) struct Parser {
    /// Outlives its segment, so that the next needs no allocation.
    prices: Option<Box<Prices>>,
    /// The segment's content that has been parsed, and how much it was at the last update.
    parsed: u64,
    updated: u64,
    graph: Graph,
}

impl Parser {
    pub(super) fn restart(&mut self) {
        let Self { prices: _, parsed, updated, graph: _ } = self;
        (*parsed, *updated) = (0, 0);
    }

    /// Gives back all but the prices.
    pub(super) fn trim(&mut self) {
        self.graph = Graph::default();
    }

    pub(super) fn parse(
        &mut self,
        rows: &mut Rows,
        effort: Effort,
        content: Content<'_>,
        out: &mut Sequences,
    ) {
        let Content { data, start: mut at, .. } = content;
        let prices = match &mut self.prices {
            Some(prices) if self.parsed > 0 => prices,
            Some(prices) => {
                **prices = Prices::new(content.block());
                prices
            }
            None => self.prices.insert(Box::new(Prices::new(content.block()))),
        };
        let end = data.len().saturating_sub(SPAN);
        while at < end {
            let (graph, start) = (&mut self.graph, at);
            graph.begin(out.recent(), start - out.anchor());
            let mut search =
                Search { rows, prices, graph, effort, content, start, finds: Finds::new() };
            let (node, long) =
                dispatch!(simd::level(), simd => search.run(simd, STRETCH.min(end - start)));
            at += node + long.map_or(0, |(len, _)| len);
            for (node, len, offset) in
                graph.matches_to(node).chain(long.map(|(len, offset)| (node, len, offset)))
            {
                let (start, len) = out.extend_back(data, (start + node, len, offset), 1);
                prices.count(
                    &data[out.anchor()..start],
                    len,
                    out.recent().symbol_of(offset as u32).0,
                );
                out.push(start, len, offset);
            }
            self.parsed += (at - start) as u64;
            if self.parsed - self.updated >= UPDATE_PERIOD.min(self.parsed / 4) {
                self.updated = self.parsed;
                prices.update();
            }
            if at - out.anchor() >= NOISE {
                at = rows.skip_noise(content, out.anchor(), at..end);
            }
        }
    }
}

/// The search of one stretch.
struct Search<'a> {
    rows: &'a mut Rows,
    prices: &'a Prices,
    graph: &'a mut Graph,
    effort: Effort,
    content: Content<'a>,
    /// The place of node 0.
    start: usize,
    finds: Finds,
}

impl Search<'_> {
    /// Visits the nodes before `last`. Returns the one at which the path ends, and the length and
    /// offset of a match that follows there, if one is too long to be weighed.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, last: usize) -> (usize, Option<(usize, usize)>) {
        for node in 0..last {
            if self.graph.visit(node)
                && let Some(long) = self.leave(simd, node)
            {
                return (node, Some(long));
            }
        }
        (self.graph.best_end(last), None)
    }

    /// Offers the steps that leave `node`, unless a match is long enough to be returned.
    #[inline(always)]
    fn leave<S: Simd>(&mut self, simd: S, node: usize) -> Option<(usize, usize)> {
        let (data, at, prices) = (self.content.data, self.start + node, self.prices);
        let graph = &mut *self.graph;
        let (cost, run, recent) = (graph.cost(node), graph.run(node), *graph.recent(node));
        let literal = cost + prices.literal(data[at]) + prices.run(run + 1) - prices.run(run);
        graph.offer_literal(node, literal);

        let base = cost + prices.run(0);
        let mut offer = |len: usize, source: Source| {
            let (symbol, offset) = source.symbol_and_offset(&recent);
            let cost = base + prices.offset(symbol) + prices.len(run, len);
            graph.offer(node + len, Step::new(cost, len, offset));
        };
        self.rows.reach(self.content, at);
        let (candidates, mut long) = (self.rows.candidates(at, self.rows.depth()), None);
        self.finds.gather(
            simd,
            (data, at),
            (&recent, candidates),
            #[inline(always)]
            |len, source| match len {
                ..ENOUGH => offer(len, source),
                _ => long = long.max(Some((len, Reverse(source)))),
            },
        );
        if let Some((len, Reverse(source))) = long {
            return Some((len, source.symbol_and_offset(&recent).1));
        }
        self.finds.take_short(self.effort.shortened, offer);
        if let Some(offset) = self.finds.early() {
            self.offer_early(simd, node, offset);
        }
        None
    }

    /// Offers the match with this `offset` from the earliest node that it covers.
    #[inline(always)]
    fn offer_early<S: Simd>(&mut self, simd: S, node: usize, offset: usize) {
        let Self { graph, prices, content: Content { data, .. }, start, .. } = self;
        let at = *start + node;
        let first = graph.first_visited(node, full_len_behind(data, at - offset, at, MAX_EARLY));
        let end = node + len_ahead(simd, data, at - offset, at);
        if end > node && end >= first + MIN_MATCH {
            let (len, (symbol, _)) = (end - first, graph.recent(first).symbol_of(offset as u32));
            let price = prices.run(0) + prices.offset(symbol) + prices.len(graph.run(first), len);
            graph.offer(end, Step::new(graph.cost(first) + price, len, offset));
        }
    }
}
