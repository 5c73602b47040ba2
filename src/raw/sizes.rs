//! The window and block size that a set of options gets.

use crate::format::Parameters;
use crate::{Model, Options};

/// Enough of the past for `samples` to find the layout of short blocks.
const SAMPLES_WINDOW_LOG: u8 = 12;
/// `dct` needs eight rows in a block, and the width is not known before the header is written.
const DCT_BLOCK_LOG: u8 = 20;

pub(super) fn parameters_for(options: &Options) -> Parameters {
    let (window_log, block_log) = match (options.link, options.level) {
        (true, _) => (15, 14),
        // At this size a window and its spare room stay in a 1 MiB cache.
        (false, ..=1) => (18, 17),
        (false, _) => (20, 17),
    };
    let (window_log, block_log) = match options.model {
        Model::None | Model::Delta | Model::Runs | Model::Lzw => (0, block_log),
        Model::Samples => (SAMPLES_WINDOW_LOG, block_log),
        Model::Dct => (window_log, DCT_BLOCK_LOG),
        Model::Auto | Model::Match | Model::Image => (window_log, block_log),
    };
    Parameters { check: options.check, lossy: options.is_lossy(), window_log, block_log }
}
