//! Texture images and their mipmaps.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use super::bleed::bled;
use super::budget::{Grant, TexelBudget};
use super::level::{Level, Weighting, are_opaque};
use crate::base::color::Transfer;
use crate::base::decode::{Channels, decode};
use crate::base::error::{Error, Result, Warning, require};
use crate::base::input::read_regular_file;
use crate::base::limits;
use crate::base::memory::require_room;

/// An image for one of a material's maps. Cloning shares the pixels.
#[derive(Clone)]
pub struct Texture(pub(crate) Arc<Texels>);

pub(crate) struct Texels {
    pub(crate) base: Level,
    /// Only if it was opened by itself, and not with a model.
    pub(crate) path: Option<PathBuf>,
    pub(crate) warning: Option<Warning>,
    pub(crate) has_alpha: bool,
    /// The levels after the base, for each transfer and each weighting.
    smaller: [[OnceLock<Vec<Level>>; 2]; 2],
    /// For each channel.
    is_gradual: [OnceLock<bool>; 4],
    /// What it has been bled to, with each mask. `None` where that changed nothing.
    bled: Mutex<Vec<(Weak<Texels>, Option<Texture>)>>,
}

impl Texture {
    /// Reads a PNG, JPEG, WebP, TIFF, KTX2, TGA, BMP, PPM or PAM file. One past the limits of a
    /// texture is scaled down, and a scene that uses it has a warning.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = read_regular_file(path)?;
        let fault = |cause: String| Error::input(path, cause);
        let grant = TexelBudget::default().grant(&bytes).map_err(fault)?;
        let warning = grant.remark().map(|message| Warning {
            path: path.to_owned(),
            at: None,
            message,
            count: 1,
        });
        Ok(Self(Arc::new(Texels {
            path: Some(path.to_owned()),
            warning,
            ..Texels::decode(&bytes, grant).map_err(fault)?
        })))
    }

    /// From RGBA bytes, top row first.
    pub fn from_rgba(width: u32, height: u32, rgba: &[u8]) -> Result<Self> {
        let side = 1..=limits::TEXTURE_SIDE;
        let fits = side.contains(&width) && side.contains(&height);
        require(
            fits,
            "texture",
            format_args!("1 to {} texels each way", side.end()),
        )?;
        require(
            rgba.len() == 4 * width as usize * height as usize,
            "texture",
            "4 bytes for each texel",
        )?;
        Ok(Self::new(Level {
            width,
            height,
            texels: rgba.as_chunks().0.to_vec(),
        }))
    }

    pub(crate) fn new(base: Level) -> Self {
        Self(Arc::new(Texels::new(base, Channels::Rgba)))
    }

    pub(crate) fn decode(bytes: &[u8], grant: Grant) -> Result<Self, String> {
        Ok(Self(Arc::new(Texels::decode(bytes, grant)?)))
    }

    /// Another of the same size, with each texel changed.
    pub(crate) fn converted(&self, change: impl Fn([u8; 4]) -> [u8; 4]) -> Self {
        let base = &self.0.base;
        let texels = base.texels.iter().copied().map(change).collect();
        Self::new(Level { texels, ..*base })
    }

    /// With colour bled into the texels that it or `mask` makes clear. It is the same texture each time.
    pub(super) fn bled(&self, mask: Option<&Self>) -> Self {
        if mask.is_none() && !self.0.has_alpha {
            return self.clone();
        }
        let key = mask.map_or(Weak::new(), |mask| Arc::downgrade(&mask.0));
        let all = || self.0.bled.lock().unwrap_or_else(PoisonError::into_inner);
        let known = || Some(all().iter().find(|it| it.0.ptr_eq(&key))?.1.clone());
        if known().is_none() {
            // Outside the lock, as mipmaps are made.
            let made = bled(&self.0.base, mask.map(|mask| &mask.0.base)).map(Self::new);
            let mut all = all();
            // A texture may outlive any number of masks.
            all.retain(|(mask, _)| mask.strong_count() > 0 || mask.ptr_eq(&Weak::new()));
            all.push((key.clone(), made));
        }
        known().flatten().unwrap_or_else(|| self.clone())
    }

    /// Whether, as a mask, it has more greys than the soft rims of a cut-out would give it.
    pub(crate) fn is_gradual(&self) -> bool {
        self.is_gradual_in(1)
    }

    /// Likewise for its alpha.
    pub(crate) fn has_gradual_alpha(&self) -> bool {
        self.0.has_alpha && self.is_gradual_in(3)
    }

    fn is_gradual_in(&self, channel: usize) -> bool {
        *self.0.is_gradual[channel].get_or_init(|| {
            let texels = &self.0.base.texels;
            let greys = texels
                .iter()
                .filter(|texel| (16..240).contains(&texel[channel]));
            8 * greys.count() > texels.len()
        })
    }

    /// The levels after the base, down to one texel, averaged in the linear light that `transfer`
    /// gives.
    pub(crate) fn mipmaps(&self, transfer: Transfer, weighting: Weighting) -> &[Level] {
        let smaller = &self.0.smaller[transfer as usize][weighting as usize];
        if let Some(levels) = smaller.get() {
            return levels;
        }
        // Built outside the lock: a pool thread that waits for it could steal a job that needs it.
        let first = self.0.base.halved(transfer, weighting);
        let levels =
            std::iter::successors(first, |level| level.halved(transfer, weighting)).collect();
        smaller.get_or_init(|| levels)
    }
}

impl Texels {
    fn decode(bytes: &[u8], grant: Grant) -> Result<Self, String> {
        let decoded = decode(bytes, grant.stated, grant.size)?;
        let texels = decoded.pixels;
        // For what is made where no error can be given: every texture's mipmaps, and a map from this one.
        require_room(grant.texels_so_far as usize * 2 + 4 * texels.len())?;
        let [width, height] = grant.size;
        Ok(Self::new(
            Level {
                width,
                height,
                texels,
            },
            decoded.channels,
        ))
    }

    fn new(base: Level, channels: Channels) -> Self {
        Self {
            has_alpha: channels == Channels::Rgba && !base.texels.chunks(4096).all(are_opaque),
            base,
            path: None,
            warning: None,
            smaller: Default::default(),
            is_gradual: Default::default(),
            bled: Mutex::default(),
        }
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture({}x{})", self.0.base.width, self.0.base.height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_bled_for_a_mask_is_kept_no_longer_than_the_mask() {
        let pair = || Texture::from_rgba(2, 1, &[255, 255, 255, 255, 0, 0, 0, 0]).unwrap();
        let (texture, lasting) = (pair(), pair());
        let kept = [None, Some(&lasting)].map(|mask| (mask, texture.bled(mask)));
        let passing = Arc::downgrade(&texture.bled(Some(&pair())).0);
        texture.bled(Some(&pair()));
        assert_eq!(passing.strong_count(), 0);
        for (mask, before) in kept {
            assert!(Arc::ptr_eq(&before.0, &texture.bled(mask).0));
        }
    }
}
