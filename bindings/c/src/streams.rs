//! Whole streams in one call.

use std::ffi::c_void;

use huffpipe_bindings_common as common;

use crate::border::{Output, fill, input};
use crate::options::settings;
use crate::{Options, Status};

/// A capacity that suffices for the stream, message or packet made of any `len` bytes, or SIZE_MAX if
/// there is none. It allows for content that is made to grow. Random bytes grow by some tens.
#[unsafe(no_mangle)]
pub extern "C" fn huffpipe_bound(len: usize) -> usize {
    // Stored content is cut at each magic number, which may add 5 bytes to 4. An image of 256 bytes
    // may get two blocks of its own, which add less than 128. The rest is for header and trailer.
    len.saturating_mul(3).saturating_add(256)
}

/// Compresses `content` into one stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_compress(
    options: *const Options,
    content: *const c_void,
    len: usize,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> Status {
    // SAFETY: by the header's rules, each pointer is valid, and input and output do not overlap.
    unsafe {
        fill((out, capacity, out_len), |output| {
            Ok(common::compress(&settings(options), input(content, len)?, &mut append(output))?)
        })
    }
}

/// Decompresses one stream, or several in a row. It decodes all of it even where the buffer is too
/// small, to find the length, so set HUFFPIPE_MAX_OUTPUT for input from strangers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_decompress(
    options: *const Options,
    stream: *const c_void,
    len: usize,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> Status {
    // SAFETY: by the header's rules, each pointer is valid, and input and output do not overlap.
    unsafe {
        fill((out, capacity, out_len), |output| {
            Ok(common::decompress(&settings(options), input(stream, len)?, &mut append(output))?)
        })
    }
}

fn append(output: &mut Output) -> impl FnMut(&[u8]) -> common::Result<()> {
    |piece| {
        output.append(piece);
        Ok(())
    }
}
