//! The shape of an image's rows, which the `image` and `dct` models share.

/// The widest image, in pixels.
pub(crate) const MAX_WIDTH: u32 = 0x00FF_FFFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Raster {
    /// In pixels.
    pub(crate) width: u32,
    /// 1 for grey, 3 for red, green and blue.
    pub(crate) channels: u8,
    /// No decoded sample is above this.
    pub(crate) max: u8,
}

impl Raster {
    /// Parses the front of a model's parameters, and gives the rest too.
    pub(super) fn parse(parameters: &[u8]) -> Option<(Self, &[u8])> {
        let &[a, b, c, channels @ (1 | 3), max @ 1..=255, ref rest @ ..] = parameters else {
            return None;
        };
        let width = u32::from_le_bytes([a, b, c, 0]);
        (width > 0).then_some((Self { width, channels, max }, rest))
    }

    pub(super) fn parameters(self) -> [u8; 5] {
        let [a, b, c, _] = self.width.to_le_bytes();
        [a, b, c, self.channels, self.max]
    }

    /// The bytes in a row.
    pub(crate) fn stride(self) -> usize {
        self.width as usize * usize::from(self.channels)
    }
}
