//! Turns C's pointers into Rust's references, and keeps panics on this side.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, slice};

use crate::Status::{self, *};

pub(crate) type Result<T = ()> = std::result::Result<T, Status>;

/// Runs the body of an exported function.
pub(crate) fn guard(body: impl FnOnce() -> Result) -> Status {
    // The library is safe Rust, so a handle that a panic has left half changed can still be freed.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(result) => result.err().unwrap_or(HUFFPIPE_OK),
        Err(_) => HUFFPIPE_INTERNAL_ERROR,
    }
}

/// # Safety
///
/// `data` is NULL, or `len` bytes can be read there and do not change during `'a`.
pub(crate) unsafe fn input<'a>(data: *const c_void, len: usize) -> Result<&'a [u8]> {
    match (data.is_null(), len) {
        (_, 0) => Ok(&[]),
        (true, _) => Err(HUFFPIPE_NULL_POINTER),
        // SAFETY: it is not NULL, and the caller vouches for the rest.
        (false, _) => Ok(unsafe { slice::from_raw_parts(data.cast(), len) }),
    }
}

/// # Safety
///
/// `handle` is NULL, or comes from [`create`], has not been freed and has no other user during `'a`.
pub(crate) unsafe fn borrow<'a, T>(handle: *mut T) -> Result<&'a mut T> {
    // SAFETY: the caller vouches for it.
    unsafe { handle.as_mut() }.ok_or(HUFFPIPE_NULL_POINTER)
}

/// The body of a `_new` function.
///
/// # Safety
///
/// `handle` is NULL or can be written.
pub(crate) unsafe fn create<T>(handle: *mut *mut T, make: impl FnOnce() -> Result<T>) -> Status {
    if handle.is_null() {
        return HUFFPIPE_NULL_POINTER;
    }
    let mut made = ptr::null_mut();
    let status = guard(|| make().map(|value| made = Box::into_raw(Box::new(value))));
    // SAFETY: it is not NULL, so it can be written.
    unsafe { handle.write(made) };
    status
}

/// The body of a `_free` function.
///
/// # Safety
///
/// `handle` is NULL, or comes from [`create`] and is never used again.
pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: `create` made it with `Box::into_raw`, and this is its last use.
        drop(unsafe { Box::from_raw(handle) });
    }
}

/// The caller's buffer. It is no slice, since C need not have initialised it.
pub(crate) struct Output {
    start: *mut u8,
    capacity: usize,
    /// All that has been appended, also beyond the capacity.
    len: usize,
}

impl Output {
    /// Appends `bytes` if they fit, and counts them in any case.
    pub(crate) fn append(&mut self, bytes: &[u8]) {
        let offset = self.len;
        self.len = offset.saturating_add(bytes.len());
        if self.fits() && !bytes.is_empty() {
            // SAFETY: this ends within the capacity, which the caller of `fill` vouched for, and
            // nothing else refers to that buffer.
            unsafe { self.start.add(offset).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        }
    }

    pub(crate) fn fits(&self) -> bool {
        self.len <= self.capacity
    }
}

/// The body of a function that has output.
///
/// # Safety
///
/// `out` is NULL, or `capacity` bytes can be written there that nothing else refers to. `out_len` is
/// NULL or can be written.
pub(crate) unsafe fn fill(
    (out, capacity, out_len): (*mut c_void, usize, *mut usize),
    body: impl FnOnce(&mut Output) -> Result,
) -> Status {
    if out_len.is_null() {
        return HUFFPIPE_NULL_POINTER;
    }
    let mut output = Output { start: out.cast(), capacity, len: 0 };
    let is_missing = out.is_null() && capacity > 0;
    let status = if is_missing { HUFFPIPE_NULL_POINTER } else { guard(|| body(&mut output)) };
    // SAFETY: it is not NULL, so it can be written.
    unsafe { out_len.write(if status == HUFFPIPE_OK { output.len } else { 0 }) };
    if status == HUFFPIPE_OK && !output.fits() { HUFFPIPE_BUFFER_TOO_SMALL } else { status }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        let (mut handle, mut len) = (ptr::dangling_mut::<u8>(), 7);
        // SAFETY: both point to variables, and the buffer is empty.
        let statuses = unsafe {
            [create(&mut handle, || panic!()), fill((ptr::null_mut(), 0, &mut len), |_| panic!())]
        };
        assert_eq!(statuses, [HUFFPIPE_INTERNAL_ERROR; 2]);
        assert_eq!((handle, len), (ptr::null_mut(), 0));
    }
}
