//! The window and block size that a set of options gets.

use crate::Options;
use crate::format::Parameters;
use crate::model::{self, Sizes};

pub(in crate::raw) fn parameters_for(options: &Options) -> Parameters {
    let (window_log, block_log) = match (options.link, options.level) {
        (true, _) => (15, 14),
        // At this size a window and its spare room stay in a 1 MiB cache.
        (false, ..=1) => (18, 17),
        (false, _) => (20, 17),
    };
    let Sizes { window_log, block_log } =
        model::sizes(options.model, Sizes { window_log, block_log });
    Parameters { check: options.check, lossy: options.is_lossy(), window_log, block_log }
}
