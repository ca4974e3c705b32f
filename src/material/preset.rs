//! Named materials.

use crate::base::choice::choice;

choice! {
    /// A named material.
    Preset {
        /// Glossy red, with a white highlight.
        Plastic = "plastic",
        /// Matt terracotta.
        Clay = "clay",
        /// Matt white.
        Chalk = "chalk",
        /// Near black, with a broad dull sheen.
        Rubber = "rubber",
        /// Glazed white.
        Porcelain = "porcelain",
        /// Polished green stone.
        Jade = "jade",
        /// Yellow metal.
        Brass = "brass",
        /// Red metal.
        Copper = "copper",
        /// Deep yellow metal.
        Gold = "gold",
        /// Bright white metal.
        Silver = "silver",
        /// Highly polished metal.
        Chrome = "chrome",
        /// Brushed grey metal.
        Steel = "steel",
        /// Clear, with sharp highlights. It refracts once it is given a thickness.
        Glass = "glass",
    }
}
