//! A channel's value between its keyframes, by Appendix C of the glTF 2.0 specification.

use glam::DVec4;

use crate::formats::tree::{Channel, Interpolation, Keyframes, Property};

/// Quaternions whose dot product is past this are mixed linearly: their sine has no digits left.
const NEARLY_SAME: f64 = 1.0 - 1e-10;

impl Channel {
    /// Fills `value`. Before its first keyframe and after its last, a channel holds that one. A
    /// quaternion may not be of unit length.
    pub(super) fn sample(&self, time: f64, value: &mut Vec<f64>) {
        let keyframes = &self.keyframes;
        let times = &keyframes.times;
        // As the file's are rounded, so that a step at 0.1 has been taken at 0.1.
        let time = time as f32;
        let next = times.partition_point(|&key| key <= time);
        let key = next.saturating_sub(1);
        value.clear();
        if next == 0 || next == times.len() || keyframes.interpolation == Interpolation::Step {
            return value.extend(keyframes.value(key));
        }
        let span = f64::from(times[next]) - f64::from(times[key]);
        let t = (f64::from(time) - f64::from(times[key])) / span;
        let ends = keyframes.value(key).zip(keyframes.value(next));
        if keyframes.interpolation == Interpolation::CubicSpline {
            // Hermite's basis. The tangents are for each second, and so are scaled by the span.
            let rise = t * t * (3.0 - 2.0 * t);
            let leaving = span * t * (1.0 - t) * (1.0 - t);
            let arriving = span * t * t * (t - 1.0);
            let tangents = keyframes.row(3 * key + 2).zip(keyframes.row(3 * next));
            return value.extend(ends.zip(tangents).map(|((from, to), (out, into))| {
                from * (1.0 - rise) + to * rise + out * leaving + into * arriving
            }));
        }
        let [first, second] = match self.property {
            Property::Rotation => {
                slerp_weights(keyframes.quaternion(key), keyframes.quaternion(next), t)
            }
            _ => [1.0 - t, t],
        };
        value.extend(ends.map(|(from, to)| from * first + to * second));
    }
}

impl Keyframes {
    fn row(&self, row: usize) -> impl Iterator<Item = f64> {
        let numbers = &self.values[row * self.width..][..self.width];
        numbers.iter().copied().map(f64::from)
    }

    fn value(&self, key: usize) -> impl Iterator<Item = f64> {
        self.row(match self.interpolation {
            Interpolation::CubicSpline => 3 * key + 1,
            Interpolation::Step | Interpolation::Linear => key,
        })
    }

    fn quaternion(&self, key: usize) -> DVec4 {
        let mut numbers = self.value(key);
        DVec4::from_array(std::array::from_fn(|_| numbers.next().unwrap_or_default()))
    }
}

/// Spherical linear interpolation, which turns at an even rate. A quaternion and its negative are
/// the same rotation, and the nearer of the two gives the short way round.
fn slerp_weights(from: DVec4, to: DVec4, t: f64) -> [f64; 2] {
    let lengths = [from, to].map(|end| end.length().max(f64::MIN_POSITIVE.sqrt()));
    let dot = from.dot(to) / lengths[0] / lengths[1];
    let [first, second] = if dot.abs() > NEARLY_SAME {
        [1.0 - t, t]
    } else {
        let angle = libm::acos(dot.abs());
        [1.0 - t, t].map(|share| libm::sin(share * angle) / libm::sin(angle))
    };
    [first / lengths[0], second.copysign(dot) / lengths[1]]
}
