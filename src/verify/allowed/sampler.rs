//! The texels that a correct sampler may return for a lookup.
//!
//! Trilinear filtering is linear in λ between levels, so it stays in the hull of its values at
//! whole levels and at both ends.

use glam::Vec4;

use super::effort::Effort;
use super::hull::{Hull, dedup, exact, reduced};
use super::level::Area;
use super::lookup::Lookup;
use super::place::Place;
use super::span::Span;
use super::textures::Texture;
use crate::material::sampler::{Filters, MipmapFilter, TexelFilter};

/// The most texels of a nearest filter that are kept apart, rather than taken as their hull.
const MOST_APART: usize = 9;

/// One read of one level, or a mix of two by the second's share.
#[derive(Clone, Copy)]
enum Read {
    One(Tap),
    Mix(Tap, Tap, f32),
}

type Tap = (usize, TexelFilter);

/// Alternatives, of which the sampler returns a colour in one.
pub(super) fn possible_texels(
    texture: &Texture<'_>,
    lookup: &Lookup,
    place: &Place,
    effort: Effort,
) -> Vec<Hull> {
    let at = |(level, filter): Tap| {
        at_level(
            texture,
            &Area::new(texture, lookup, place, level),
            filter,
            effort,
        )
    };
    let hulls_of = |read: Read| match read {
        Read::One(tap) => at(tap),
        Read::Mix(finer, coarser, share) => {
            let coarser = at(coarser);
            let with = |a: &Hull| {
                coarser
                    .iter()
                    .map(|b| mix(a, b, share, effort))
                    .collect::<Vec<_>>()
            };
            at(finer).iter().flat_map(with).collect()
        }
    };
    let mut alternatives: Vec<Hull> = Vec::new();
    for_each_range(texture, lookup, |ends| {
        let [from, to] = ends.map(hulls_of);
        if from.len() == to.len() {
            alternatives.extend(from.into_iter().zip(to).map(|(a, b)| [a, b].concat()));
        } else {
            alternatives.push([from.concat(), to.concat()].concat());
        }
    });
    if is_continuous(texture.mipmaps.sampler.filters) {
        alternatives = vec![alternatives.concat()];
    }
    for hull in &mut alternatives {
        match effort {
            Effort::Usual => dedup(hull),
            Effort::Thorough => *hull = exact(hull),
        }
    }
    alternatives
}

/// The least and the most of each channel, with no allocation.
pub(super) fn possible_span(texture: &Texture<'_>, lookup: &Lookup, place: &Place) -> Span {
    let at = |(level, filter): Tap| {
        let mut span = Span::EMPTY;
        Area::new(texture, lookup, place, level)
            .visit_all(filter, |texel| span = span.union(Span::of(texel)));
        span
    };
    let mut all = Span::EMPTY;
    for_each_range(texture, lookup, |ends| {
        for read in ends {
            all = all.union(match read {
                Read::One(tap) => at(tap),
                Read::Mix(a, b, share) => at(a).scaled(1.0 - share).plus(at(b).scaled(share)),
            });
        }
    });
    Span {
        low: texture.rounded(all.low, lookup).low,
        high: texture.rounded(all.high, lookup).high,
    }
}

/// Whether the result never jumps as the place and the level change.
pub(super) fn is_continuous(filters: Filters) -> bool {
    filters == Filters::new(TexelFilter::Linear, TexelFilter::Linear, filters.mipmaps)
        && filters.mipmaps != MipmapFilter::Nearest
}

/// Calls `visit` with the ends of each stretch of λ along which the result is linear.
fn for_each_range(texture: &Texture<'_>, lookup: &Lookup, mut visit: impl FnMut([Read; 2])) {
    let filters = texture.mipmaps.sampler.filters;
    let [least, most] = lookup.levels;
    // Older OpenGL magnifies up to λ = ½ here, so that a minified texture is never the sharper.
    let is_late = filters.magnify == TexelFilter::Linear
        && filters.minify == TexelFilter::Nearest
        && filters.mipmaps != MipmapFilter::None;
    if least <= if is_late { 0.5 } else { 0.0 } {
        visit([Read::One((0, filters.magnify)); 2]);
    }
    if most <= 0.0 {
        return;
    }
    let [least, most] = [least, most].map(|level| level.max(0.0).min(texture.mipmaps.last_level()));
    let (first, last) = match filters.mipmaps {
        MipmapFilter::Nearest => ((least - 0.5).ceil(), (most + 0.5).floor()),
        _ => (least.floor(), most.ceil()),
    };
    let (first, last) = (first as usize, last as usize);
    for level in first..=last {
        let own = if level == 0 {
            filters.minify_base
        } else {
            filters.minify
        };
        let others = (own != filters.minify).then_some(filters.minify);
        for finer in [own]
            .into_iter()
            .chain(others)
            .map(|filter| (level, filter))
        {
            if filters.mipmaps != MipmapFilter::Linear || first == last {
                visit([Read::One(finer); 2]);
            } else if level < last {
                let shares = [least, most].map(|end| (end - level as f32).clamp(0.0, 1.0));
                visit(shares.map(|share| Read::Mix(finer, (level + 1, filters.minify), share)));
            }
        }
    }
}

/// Each level rounds the place by itself, so any point of one may meet any point of the other.
fn mix(finer: &Hull, coarser: &Hull, share: f32, effort: Effort) -> Hull {
    if effort == Effort::Usual && finer.len() == coarser.len() {
        return finer
            .iter()
            .zip(coarser)
            .map(|(a, &b)| a.lerp(b, share))
            .collect();
    }
    let with = |&a: &Vec4| coarser.iter().map(move |&b| a.lerp(b, share));
    let mut all = finer.iter().flat_map(with).collect();
    dedup(&mut all);
    all
}

fn at_level(
    texture: &Texture<'_>,
    area: &Area<'_>,
    filter: TexelFilter,
    effort: Effort,
) -> Vec<Hull> {
    let mut points = Hull::new();
    match effort {
        Effort::Usual => area.visit_some(filter, |texel| points.push(texel)),
        Effort::Thorough if area.is_vast() => return vec![texture.every_texel().clone()],
        Effort::Thorough => area.visit_all(filter, |texel| points.push(texel)),
    }
    if filter == TexelFilter::Nearest {
        dedup(&mut points);
        if points.len() <= MOST_APART {
            return points.into_iter().map(|texel| vec![texel]).collect();
        }
    }
    match effort {
        Effort::Usual => vec![points],
        Effort::Thorough => vec![reduced(points)],
    }
}
