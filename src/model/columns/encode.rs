//! Turns a block into symbols, once its layout is settled.

use alloc::vec::Vec;

use super::grid::{Column, Grid};
use super::layout::MAX_SIZE;
use super::{EXCEPTION_CONTEXT, GAP_CONTEXT_BITS, PLANE_CONTEXTS, numbers, transpose};
use crate::model::count;
use crate::model::samples::plane::{self, SPARSE};
use crate::symbols::Sink;

/// Only a plane with at most one byte in this many that is not 0 may give way to exceptions.
const RARE: usize = 64;
/// About what a sparse plane takes: so many bytes for its table, and so many for each byte in it.
const PLANE_COST: usize = 6;
const PRESENT_COST: usize = 3;
/// And an exception, besides its number.
const EXCEPTION_COST: usize = 1;
/// A byte that is not among this many of a plane is too rare to be cheap.
const FILLER_SAMPLE: usize = 128;

pub(super) fn encode(grid: &Grid<'_>, data: &[u8], scratch: &mut Vec<u8>, sink: &mut impl Sink) {
    grid.loose().for_each(|at| sink.bits(data[at].into(), 8));
    let (all, notes) = grid.planes(scratch, 1).split_at_mut(grid.row * grid.stride);
    transpose::to_planes(&data[grid.body.clone()], grid.row, all, grid.stride);
    for column in grid.columns() {
        let (field, mut planes) = (column.field, column.planes(all));
        let notes = &mut notes[..column.count];
        numbers::code(field, column.before(data, 0), &mut planes, notes);
        let width = best_width(&planes[..field.len()], notes);
        let planes = &mut planes[..width];
        let has_exceptions = set_exceptions_aside(planes, notes);

        sink.bits(width as u32, field.width_bits());
        for (plane, &context) in planes.iter().zip(&field.contexts) {
            put_plane(plane, context.into(), sink);
        }
        sink.bits(has_exceptions.into(), 1);
        if has_exceptions {
            put_exceptions(column, data, notes, sink);
        }
    }
}

/// How many of the `planes` are cheaper to send than to replace with exceptions. A value that needs
/// more gets, unless it has a note already, the number that it needs.
fn best_width(planes: &[&mut [u8]], notes: &mut [u8]) -> usize {
    let (mut best, mut saved, mut spent) = ((planes.len(), 0), 0, 0);
    for (width, plane) in planes.iter().enumerate().rev() {
        let Some(present) = plane::count_present(plane, plane.len() / RARE) else { break };
        if present > 0 {
            saved += PLANE_COST + PRESENT_COST * present;
            plane::for_each_present(plane, &mut |at| {
                if notes[at] == 0 {
                    notes[at] = width as u8 + 1;
                    spent += planes.len() + EXCEPTION_COST;
                }
            });
        }
        if saved >= spent + best.1 {
            best = (width, saved - spent);
        }
    }
    best.0
}

/// Leaves `notes` only on the values that the `planes` cannot hold, and returns whether there are any.
/// The decoder ignores what the planes have there, so each gets a byte that it has anyway: the least.
fn set_exceptions_aside(planes: &mut [&mut [u8]], notes: &mut [u8]) -> bool {
    let width = planes.len() as u8;
    if plane::count_present(notes, 0).is_some() {
        return false;
    }
    notes.iter_mut().for_each(|note| *note = u8::from(*note > width));
    let mut fillers = [0; MAX_SIZE];
    for (filler, plane) in fillers.iter_mut().zip(&*planes) {
        let usual = plane.iter().zip(&*notes).filter(|&(_, &note)| note == 0);
        *filler = usual.take(FILLER_SAMPLE).map(|(&byte, _)| byte).min().unwrap_or(0);
    }
    let mut has_any = false;
    plane::for_each_present(notes, &mut |at| {
        planes.iter_mut().zip(fillers).for_each(|(plane, filler)| plane[at] = filler);
        has_any = true;
    });
    has_any
}

fn put_plane(plane: &[u8], context: usize, sink: &mut impl Sink) {
    let present = plane::count_present(plane, plane.len() / SPARSE);
    sink.bits(present.is_some().into(), 1);
    let Some(present) = present else { return sink.symbols(context, plane) };
    // Each context takes planes that are a third as dense as those of the one before.
    let emptiness = (plane.len() / SPARSE / present.max(1)).max(1).ilog(3);
    let class = emptiness.min((1 << GAP_CONTEXT_BITS) - 1);
    sink.bits(class, GAP_CONTEXT_BITS);
    plane::put_sparse(plane, (context, PLANE_CONTEXTS + class as usize), sink);
}

fn put_exceptions(column: Column<'_>, data: &[u8], notes: &[u8], sink: &mut impl Sink) {
    let mut next = 0;
    plane::for_each_present(notes, &mut |at| {
        count::put(sink, EXCEPTION_CONTEXT, at - next);
        let bytes = column.residual(data, at).to_le_bytes();
        bytes[..column.field.len()].iter().for_each(|&byte| sink.bits(byte.into(), 8));
        next = at + 1;
    });
    if next < notes.len() {
        count::put(sink, EXCEPTION_CONTEXT, notes.len() - next);
    }
}
