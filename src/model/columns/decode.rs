//! Turns symbols into a block.

use alloc::vec::Vec;

use super::grid::{Column, Grid};
use super::{EXCEPTION_CONTEXT, GAP_CONTEXT_BITS, PLANE_CONTEXTS, numbers, transpose};
use crate::Damage;
use crate::model::count;
use crate::model::samples::plane;
use crate::symbols::Source;

pub(super) fn decode(
    grid: &Grid<'_>,
    source: &mut impl Source,
    data: &mut [u8],
    scratch: &mut Vec<u8>,
) -> Result<(), Damage> {
    grid.loose().for_each(|at| data[at] = source.bits(8) as u8);
    let all = grid.planes(scratch, 0);
    for column in grid.columns() {
        let (field, mut planes) = (column.field, column.planes(all));
        let width = source.bits(field.width_bits()) as usize;
        if width > field.len() {
            return Err(Damage::Symbol);
        }
        for (plane, &context) in planes[..width].iter_mut().zip(&field.contexts) {
            get_plane(source, context.into(), plane)?;
        }
        let next = if source.bits(1) == 1 { 0 } else { column.count };
        let mut exceptions = Exceptions { source, column, next, outcome: Ok(()) };
        numbers::restore(field, column.before(data, 0), (&mut planes, width), &mut exceptions);
        exceptions.outcome?;
    }
    transpose::to_rows(all, grid.stride, &mut data[grid.body.clone()], grid.row);
    Ok(())
}

fn get_plane(source: &mut impl Source, context: usize, plane: &mut [u8]) -> Result<(), Damage> {
    if source.bits(1) == 0 {
        source.symbols(context, plane);
        return Ok(());
    }
    let gaps = PLANE_CONTEXTS + source.bits(GAP_CONTEXT_BITS) as usize;
    plane::get_sparse(source, (context, gaps), plane)
}

/// A column's exceptions, pulled as they are needed, so that no number of them takes memory.
struct Exceptions<'a, S> {
    source: &'a mut S,
    column: Column<'a>,
    /// The first place that the next one can have.
    next: usize,
    outcome: Result<(), Damage>,
}

impl<S: Source> Iterator for Exceptions<'_, S> {
    type Item = (usize, u64);

    fn next(&mut self) -> Option<Self::Item> {
        let room = self.column.count.checked_sub(self.next).filter(|&room| room > 0)?;
        let gap = count::get(self.source, EXCEPTION_CONTEXT, room);
        self.outcome = gap.map(drop);
        let at = self.next + gap.unwrap_or(room);
        self.next = at + 1;
        let bytes =
            (0..self.column.field.len()).map(|byte| u64::from(self.source.bits(8)) << (8 * byte));
        (at < self.column.count).then(|| (at, bytes.sum()))
    }
}
