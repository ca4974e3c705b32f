//! Counts and lengths in words.

use glam::DVec3;

use crate::scene::Scene;

const SYMBOLS: [(&str, &str); 9] = [
    ("micron", "µm"),
    ("millimeter", "mm"),
    ("centimeter", "cm"),
    ("decimeter", "dm"),
    ("meter", "m"),
    ("kilometer", "km"),
    ("inch", "in"),
    ("foot", "ft"),
    ("yard", "yd"),
];

/// What follows a length. A scene has a unit only if all its files state the same, and it scales
/// none of them.
pub(super) fn unit_of(scene: &Scene) -> String {
    let mut units = scene.objects.iter().map(|object| {
        let linear = glam::DMat3::from_mat4(object.world_from_model());
        let is_scaled = !(linear.transpose() * linear).abs_diff_eq(glam::DMat3::IDENTITY, 1e-4);
        object.model.0.conventions.unit.filter(|_| !is_scaled)
    });
    let first = units.next().flatten();
    let Some(name) = first
        .filter(|_| units.all(|unit| unit == first))
        .map(|unit| unit.name())
    else {
        return "units".into();
    };
    let symbol = SYMBOLS.iter().find(|(word, _)| *word == name);
    symbol.map_or(format!("units of {name}"), |(_, symbol)| (*symbol).into())
}

/// To the fourth digit of `scale`, without trailing zeros.
pub(super) fn length(value: f64, scale: f64) -> String {
    let magnitude = if scale > 0.0 {
        scale.log10().floor()
    } else {
        0.0
    };
    if !(-6.0..9.0).contains(&magnitude) {
        return format!("{value:.3e}");
    }
    let text = format!("{value:.0$}", (3.0 - magnitude).max(0.0) as usize);
    match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    }
}

pub(super) fn size(size: DVec3, unit: &str) -> String {
    let [x, y, z] = size.to_array().map(|side| length(side, size.max_element()));
    format!("{x} × {y} × {z} {unit}")
}

/// With its thousands set off.
pub(super) fn count(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_that_matter() {
        assert_eq!([count(999), count(1_002_030)], ["999", "1,002,030"]);
        assert_eq!(
            size(DVec3::new(120.0, 0.004, 33.333), "mm"),
            "120 × 0 × 33.3 mm"
        );
        assert_eq!(
            [length(0.012345, 0.012345), length(20000.4, 2e4)],
            ["0.01235", "20000"]
        );
    }
}
