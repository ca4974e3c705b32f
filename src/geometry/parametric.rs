//! Parametric surfaces, with normals from the cross product of the partial derivatives.

use glam::{DVec2, DVec3};

use super::formula::Formula;
use super::grid::{Jet, add_grid};
use super::soup::Soup;
use crate::base::error::{Error, Result, require};

const DEFAULT_LEVEL: u32 = 96;

/// `range` holds the first and last value of u, then of v.
pub(crate) fn tessellate(
    formulas: &[String; 3],
    range: [[f64; 2]; 2],
    level: Option<u32>,
) -> Result<Soup> {
    let is_interval = |[from, to]: &[f64; 2]| from.is_finite() && to.is_finite() && from != to;
    require(
        range.iter().all(is_interval),
        "range",
        "two intervals, neither of them empty",
    )?;
    let parse = |text: &String| {
        Formula::parse(text, &["u", "v"]).map_err(|cause| Error::invalid("parametric", cause))
    };
    let axes = [
        parse(&formulas[0])?,
        parse(&formulas[1])?,
        parse(&formulas[2])?,
    ];
    let from = DVec2::new(range[0][0], range[1][0]);
    let to = DVec2::new(range[0][1], range[1][1]);
    // A range that runs backward must not turn the surface inside out.
    let (from, to) = (from.min(to), from.max(to));
    let mut soup = Soup::default();
    add_grid(&mut soup, [level.unwrap_or(DEFAULT_LEVEL); 2], |share| {
        let at = (from + (to - from) * share).to_array();
        let along =
            |axis: usize| DVec3::from(axes.each_ref().map(|formula| formula.derivative(&at, axis)));
        Jet {
            position: axes.each_ref().map(|formula| formula.value(&at)).into(),
            du: along(0),
            dv: along(1),
        }
    });
    require(
        !soup.corners.is_empty(),
        "parametric",
        "a surface that is defined, and has an area, somewhere in its range",
    )?;
    Ok(soup)
}

/// The value of a formula without variables, such as `2pi`.
pub(crate) fn constant(text: &str) -> std::result::Result<f64, String> {
    Ok(Formula::parse(text, &[])?.value(&[]))
}
