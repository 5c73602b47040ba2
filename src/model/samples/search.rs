//! Finds the layout when the options name `samples`. It looks at growing intervals, so that short
//! blocks need not each pay for that.

use super::{Layout, Probe, WINDOW_LOG};
use crate::model::{BackOff, Content, Encode, State};

/// The most content that is coded before the layout is looked for again.
const TERM: u64 = 1 << 18;

#[derive(Clone, Default)]
pub(crate) struct Search {
    /// A layout for the segment's start, and when to look again.
    found: Option<(Layout, BackOff)>,
}

impl State for Search {
    fn restart(&mut self) {
        self.found = None;
    }
}

impl Search {
    pub(super) fn layout(&mut self, content: Content<'_>, channels: Option<u8>) -> Layout {
        let (position, len) = (content.position(), content.block().len());
        let end = position + len as u64;
        if let Some((layout, _)) = self.found.filter(|(_, retry)| !retry.is_due(end)) {
            return layout.moved(position);
        }
        let start = content.data.len().saturating_sub(len.max(1 << WINDOW_LOG));
        let layout = match Probe::new(&content.data[start..]) {
            Some(probe) => {
                probe.layout(channels).moved((content.origin + start as u64).wrapping_neg())
            }
            None => {
                Layout { size: 2, is_big_endian: false, distance: channels.unwrap_or(1), lead: 0 }
            }
        };
        self.found = Some((layout, BackOff::doubling(end, TERM)));
        layout.moved(position)
    }
}
