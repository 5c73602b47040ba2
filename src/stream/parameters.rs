//! What a set of options means for the stream's header and for the codec.

use crate::codec::Settings;
use crate::format::{OPEN_BLOCK_LIMIT, Parameters};
use crate::model::{self, Sizes};
use crate::{Dictionary, Model, Options};

const MIN_BLOCK_LOG: u8 = OPEN_BLOCK_LIMIT.ilog2() as u8;

pub(crate) fn parameters_for(options: &Options) -> Parameters {
    let (window_log, block_log) = match (options.link, options.level) {
        (true, _) => (15, 14),
        // At this size a window and its spare room stay in a 1 MiB cache.
        (false, ..=1) => (18, 17),
        (false, _) => (20, 17),
    };
    let mut sizes = model::sizes(options.model, Sizes { window_log, block_log });
    if let Some(log) = options.window_log().filter(|_| sizes.window_log > 0) {
        // Tiles need whole rows, whatever the window.
        if options.model != Model::Dct {
            sizes.block_log = sizes.block_log.min((log - 1).max(MIN_BLOCK_LOG));
        }
        sizes.window_log = log;
    }
    let Sizes { window_log, block_log } = sizes;
    let (version, check, lossy) = (options.version(), options.check, options.is_lossy());
    let dictionary = options.dictionary.as_ref().map(Dictionary::id);
    Parameters { version, check, lossy, window_log, block_log, dictionary }
}

pub(super) fn settings_for(options: &Options, stream: &Parameters) -> Settings {
    Settings {
        version: stream.version,
        window: stream.window(),
        model: options.model,
        coder: options.coder,
        level: options.level,
        channels: options.channels,
        predictor: options.predictor,
        is_lossy: stream.lossy,
        is_link: options.link,
        has_messages: options.messages && options.model == Model::Auto && !stream.lossy,
    }
}
