//! The counted format of lecture courses: `n m`, then n positions, n normals and m index triples,
//! counted from 0 or from 1. No crate reads it.

use super::document::Document;
use super::source::Source;
use super::text::Words;
use crate::base::error::Result;
use crate::geometry::attributes::Indexed;
use crate::geometry::soup::Soup;

pub(super) fn read(text: &str, source: &mut Source) -> Result<Document> {
    let mut words = Words::new(text);
    let vertices = words.whole("the number of vertices", source)?;
    let triangles = words.whole("the number of triangles", source)?;
    source.check_count(triangles, "triangles", words.at())?;
    let positions = (0..vertices)
        .map(|_| words.vector("a position", source))
        .collect::<Result<_>>()?;
    let normals = (0..vertices)
        .map(|_| Ok(words.vector("a normal", source)?.as_vec3()))
        .collect::<Result<_>>()?;
    let mut corners: Vec<u32> = (0..3 * triangles)
        .map(|_| words.index(source))
        .collect::<Result<_>>()?;
    if !corners.contains(&0) && corners.contains(&(vertices as u32)) {
        corners.iter_mut().for_each(|index| *index -= 1);
    }
    if words.next().is_some() {
        source.warn(words.at(), "what follows the counted triangles was ignored");
    }
    Ok(Soup {
        positions,
        normals: Indexed::per_position(normals),
        corners,
        ..Soup::default()
    }
    .or_points()
    .into())
}
