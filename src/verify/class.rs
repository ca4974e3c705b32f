//! What a comparison can make of a pixel.

use crate::base::choice::choice;

choice! {
    /// What a comparison makes of one pixel.
    Class {
        /// Within 1 of 255 in every channel, alpha included.
        Equal = "equal",
        /// Explained by an edge within the allowed sub-pixel precision.
        Edge = "edge",
        /// Explained by surfaces at the same depth.
        DepthTie = "depth-tie",
        /// Explained by the edge of a shadow, a cone or a flap.
        LightEdge = "light-edge",
        /// Explained by texture filtering.
        Texture = "texture",
        /// No correct renderer gives this colour here.
        Wrong = "wrong",
    }
}

impl Class {
    pub(crate) fn color(self) -> Option<[u8; 4]> {
        match self {
            Self::Equal => None,
            Self::Edge => Some([70, 140, 255, 255]),
            Self::DepthTie => Some([170, 150, 255, 255]),
            Self::LightEdge => Some([60, 210, 220, 255]),
            Self::Texture => Some([90, 200, 110, 255]),
            Self::Wrong => Some([255, 40, 30, 255]),
        }
    }
}

/// The largest difference of a channel. Where nothing is seen, colour means nothing.
pub(crate) fn gap(a: [u8; 4], b: [u8; 4]) -> u8 {
    if a[3] == 0 && b[3] == 0 {
        0
    } else {
        (0..4).fold(0, |gap, channel| a[channel].abs_diff(b[channel]).max(gap))
    }
}
