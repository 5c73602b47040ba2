//! Options, limits and dictionaries, which are all in one handle.

use std::borrow::Cow;
use std::ffi::{c_int, c_void};

use huffpipe::Dictionary;
use huffpipe_bindings_common::Settings;

use crate::Status::{self, HUFFPIPE_INVALID_OPTION};
use crate::border::{borrow, create, free, guard, input};

/// Settings and dictionaries. Each call takes those that apply to it, and copies what it needs.
pub struct Options(Settings);

/// What `huffpipe_options_set` can set.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(non_camel_case_types)]
pub enum Setting {
    /// For compressing streams and messages: from 1 (the default and fastest) to 9.
    HUFFPIPE_LEVEL = 1,
    /// For compressing, and for both ends of packets: a `huffpipe_check`.
    HUFFPIPE_CHECK = 2,
    /// For compressing streams and messages: how far back a repeat may lie, from 1 KiB to 1 GiB.
    HUFFPIPE_WINDOW = 3,
    /// For decoding streams and messages: the most content in all. By default there is no limit.
    HUFFPIPE_MAX_OUTPUT = 4,
    /// For decoding streams and messages: the largest window, 8 MiB by default. It bounds memory.
    HUFFPIPE_MAX_WINDOW = 5,
    /// For decoding streams and messages: the longest message, for a message decoder 8 MiB by default.
    HUFFPIPE_MAX_MESSAGE = 6,
}

/// The values of HUFFPIPE_CHECK.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(non_camel_case_types)]
pub enum Check {
    /// 4 bytes for each block, message or packet. This is the default.
    HUFFPIPE_CHECK_BLOCK = 0,
    /// 2 bytes, which miss one fault in 65,536.
    HUFFPIPE_CHECK_SHORT = 1,
    /// Only at a stream's end, so that a damaged message goes unnoticed. Packets refuse it.
    HUFFPIPE_CHECK_END = 2,
}

/// Makes options with every default and no dictionary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_options_new(options: *mut *mut Options) -> Status {
    // SAFETY: by the header's rules, `options` can be written.
    unsafe { create(options, || Ok(Options(Settings::default()))) }
}

/// Sets a `huffpipe_setting`. After an error the options are as they were.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_options_set(
    options: *mut Options,
    setting: c_int,
    value: u64,
) -> Status {
    guard(|| {
        // SAFETY: by the header's rules, the handle is live and ours alone.
        let Options(settings) = unsafe { borrow(options)? };
        *settings = changed(settings.clone(), setting, value).ok_or(HUFFPIPE_INVALID_OPTION)?;
        Ok(())
    })
}

/// Loads a dictionary file, as `huffpipe --train` writes it. Streams and messages are decoded with any
/// that was added. All else takes the first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_options_add_dictionary(
    options: *mut Options,
    file: *const c_void,
    len: usize,
) -> Status {
    guard(|| {
        // SAFETY: by the header's rules, the handle is live and ours alone, and the input can be read.
        let (Options(settings), file) = unsafe { (borrow(options)?, input(file, len)?) };
        settings.dictionaries.push(Dictionary::from_bytes(file)?);
        Ok(())
    })
}

/// Frees options. What was made with them stays usable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn huffpipe_options_free(options: *mut Options) {
    // SAFETY: by the header's rules, a handle is freed once.
    unsafe { free(options) }
}

/// # Safety
///
/// `options` is NULL, or a live handle that nobody changes during `'a`.
pub(crate) unsafe fn settings<'a>(options: *const Options) -> Cow<'a, Settings> {
    // SAFETY: the caller vouches for it.
    unsafe { options.as_ref() }.map(|options| Cow::Borrowed(&options.0)).unwrap_or_default()
}

/// C may pass any number for an enum, so these come as integers and are compared with each value.
fn changed(mut settings: Settings, setting: c_int, value: u64) -> Option<Settings> {
    use {Check::*, Setting::*};
    let checks = [
        (HUFFPIPE_CHECK_BLOCK, huffpipe::Check::Block),
        (HUFFPIPE_CHECK_SHORT, huffpipe::Check::Short),
        (HUFFPIPE_CHECK_END, huffpipe::Check::End),
    ];
    let is = |known: Setting| setting == known as c_int;
    if is(HUFFPIPE_LEVEL) {
        settings.level = Some(value.try_into().ok()?);
    } else if is(HUFFPIPE_CHECK) {
        settings.check = checks.into_iter().find(|&(known, _)| value == known as u64)?.1;
    } else if is(HUFFPIPE_WINDOW) {
        settings.window = Some(value);
    } else if is(HUFFPIPE_MAX_OUTPUT) {
        settings.max_output = Some(value);
    } else if is(HUFFPIPE_MAX_WINDOW) {
        settings.max_window = Some(value);
    } else if is(HUFFPIPE_MAX_MESSAGE) {
        settings.max_message = Some(value);
    } else {
        return None;
    }
    settings.options(huffpipe::Options::default()).is_ok().then_some(settings)
}
