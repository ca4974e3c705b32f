//! A box of colours: what rounding, which each channel does by itself, makes of one colour.

use glam::Vec4;

/// Every colour between two, channel by channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub(super) low: Vec4,
    pub(super) high: Vec4,
}

impl Span {
    pub(super) const EMPTY: Self = Self {
        low: Vec4::INFINITY,
        high: Vec4::NEG_INFINITY,
    };

    pub(super) const fn of(color: Vec4) -> Self {
        Self {
            low: color,
            high: color,
        }
    }

    pub(super) fn between(a: Vec4, b: Vec4) -> Self {
        Self::of(a).union(Self::of(b))
    }

    /// The least box that holds both.
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub(super) fn middle(self) -> Vec4 {
        (self.low + self.high) * 0.5
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    /// The farthest that a side of one lies from the same side of the other.
    pub(super) fn distance(self, other: Self) -> f32 {
        let lows = (self.low - other.low).abs();
        lows.max((self.high - other.high).abs()).max_element()
    }

    /// Its corner that lies farthest along `way`.
    pub(super) fn farthest(self, way: Vec4) -> Vec4 {
        Vec4::select(way.cmpgt(Vec4::ZERO), self.high, self.low)
    }

    /// By a factor that is not negative.
    pub(super) fn scaled(self, factor: f32) -> Self {
        Self {
            low: self.low * factor,
            high: self.high * factor,
        }
    }

    /// Every sum of a colour from each.
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            low: self.low + other.low,
            high: self.high + other.high,
        }
    }

    /// From straight alpha, at its least and at its greatest opacity.
    pub(super) fn premultiplied(self) -> [Self; 2] {
        let opaque = Self {
            low: self.low.with_w(1.0),
            high: self.high.with_w(1.0),
        };
        [self.low.w, self.high.w].map(|alpha| opaque.scaled(alpha))
    }
}

/// The corner of any of `spans` that lies farthest along `way`.
pub(super) fn farthest_of(spans: &[Span], way: Vec4) -> Vec4 {
    farthest_point(spans.iter().map(|span| span.farthest(way)), way)
}

pub(super) fn farthest_point(points: impl Iterator<Item = Vec4>, way: Vec4) -> Vec4 {
    let mut best = (f32::NEG_INFINITY, Vec4::ZERO);
    for point in points {
        let reach = point.dot(way);
        if reach > best.0 {
            best = (reach, point);
        }
    }
    best.1
}

/// Toward each face, edge and corner of the cube of colours, and both ways along alpha.
pub(super) fn compass() -> impl Iterator<Item = Vec4> {
    let digits = (0..27u8).map(|index| [index % 3, index / 3 % 3, index / 9].map(f32::from));
    let ways = digits.map(|[r, g, b]| Vec4::new(r - 1.0, g - 1.0, b - 1.0, 0.0));
    ways.filter(|&way| way != Vec4::ZERO)
        .chain([Vec4::W, Vec4::NEG_W])
}

/// The indices of the `colors` that lie farthest along some way of the compass.
pub(super) fn outermost(colors: &[Vec4]) -> Vec<usize> {
    let farthest = |way: Vec4| {
        let color = farthest_point(colors.iter().copied(), way);
        colors.iter().position(|&other| other == color)
    };
    let mut indices: Vec<usize> = compass().filter_map(farthest).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}
