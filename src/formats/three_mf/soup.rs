//! A mesh with its properties, its filaments and its paint, as a soup.

use std::ops::RangeInclusive;

use super::mesh::{Dress, Mesh};
use super::paint;
use super::palette::{Look, Palette};
use super::part::{Object, Part};
use super::slicer::Volume;
use crate::formats::source::Source;
use crate::geometry::attributes::Indexed;
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Soup};

/// What a mesh is in.
pub(super) struct Holder<'a> {
    pub(super) part: &'a Part,
    pub(super) object: &'a Object,
    pub(super) filament: u32,
    /// A slicer's stretches of its triangles, in order.
    pub(super) volumes: &'a [(RangeInclusive<usize>, Volume)],
}

impl Holder<'_> {
    fn look(
        &self,
        dress: Option<&Dress>,
        filament: u32,
        palette: &mut Palette,
        source: &mut Source,
    ) -> Look {
        let own = dress.filter(|it| it.group != ABSENT || it.properties[0] != ABSENT);
        let (group, properties) = match (own, self.object.property) {
            (None, None) => {
                let material = palette.filament(filament);
                return Look {
                    material,
                    ..Look::default()
                };
            }
            (None, Some((group, index))) => (group, [index; 3]),
            (Some(own), usual) => {
                let (group, index) = usual.unwrap_or((ABSENT, 0));
                let properties = match own.properties {
                    [ABSENT, ..] => [index; 3],
                    [first, ABSENT, _] | [first, _, ABSENT] => [first; 3],
                    all => all,
                };
                (
                    if own.group == ABSENT {
                        group
                    } else {
                        own.group
                    },
                    properties,
                )
            }
        };
        palette
            .look(self.part, group, properties, source)
            .unwrap_or_else(|| {
                source.warn(
                    None,
                    "a triangle's property does not exist; using the default",
                );
                Look::default()
            })
    }

    fn volume_of(&self, triangle: usize) -> Volume {
        let next = self
            .volumes
            .partition_point(|(range, _)| *range.end() < triangle);
        let found = self
            .volumes
            .get(next)
            .filter(|(range, _)| range.contains(&triangle));
        found
            .map_or(Volume::default(), |it| it.1)
            .or_filament(self.filament)
    }
}

pub(super) fn of(
    mesh: &Mesh,
    holder: &Holder<'_>,
    palette: &mut Palette,
    source: &mut Source,
) -> Soup {
    let mut soup = Soup {
        positions: mesh.positions.clone(),
        ..Soup::default()
    };
    let usual = holder.look(None, holder.filament, palette, source);
    let is_plain = usual.colors.is_none() && usual.uvs.is_none();
    if is_plain && mesh.dressed.is_empty() && holder.volumes.is_empty() {
        soup.corners = mesh.corners.clone();
        soup.extend_run(soup.face_count(), usual.material);
    } else {
        add_each(&mut soup, mesh, holder, palette, source);
    }
    soup.push_stroke(
        Topology::Lines,
        usual.material.filter(|_| is_plain),
        &mesh.beams,
    );
    soup
}

fn add_each(
    soup: &mut Soup,
    mesh: &Mesh,
    holder: &Holder<'_>,
    palette: &mut Palette,
    source: &mut Source,
) {
    let mut dressed = mesh.dressed.iter().peekable();
    // Most triangles are as the one before.
    let mut bare: Option<(u32, Look)> = None;
    for (index, &stated) in mesh.corners.as_chunks::<3>().0.iter().enumerate() {
        // Paint adds positions, which a wrong index must not reach.
        let corners = stated.map(|it| {
            if (it as usize) < mesh.positions.len() {
                it
            } else {
                ABSENT
            }
        });
        let dress = dressed.next_if(|it| it.0 == index).map(|it| &it.1);
        let Volume { role, filament } = holder.volume_of(index);
        if let Some(message) = role.warning() {
            source.warn_times(None, message, usize::from(source.is_news(message)));
            soup.skip_face();
            continue;
        }
        let look = match bare.filter(|it| dress.is_none() && it.0 == filament) {
            Some((_, look)) => look,
            None => holder.look(dress, filament, palette, source),
        };
        bare = dress.is_none().then_some((filament, look));
        let Some(code) = dress
            .and_then(|it| it.paint.as_ref())
            .filter(|_| !corners.contains(&ABSENT))
        else {
            add(soup, corners, look);
            continue;
        };
        let pieces = paint::pieces(code, corners, &mut soup.positions).unwrap_or_else(|| {
            source.warn(
                None,
                "the paint of a triangle cannot be read; drawing without it",
            );
            vec![(corners, 0)]
        });
        let first = soup.face_count() as u32;
        soup.further_pieces
            .extend(first + 1..first + pieces.len() as u32);
        for (piece, painted) in pieces {
            let material = if painted == 0 {
                look.material
            } else {
                palette.filament(painted)
            };
            if painted != 0 && material.is_none() {
                source.warn(
                    None,
                    "it is painted with filaments whose colours it does not hold",
                );
            }
            let colors = look
                .colors
                .filter(|_| painted == 0)
                .map(|[first, ..]| [first; 3]);
            add(
                soup,
                piece,
                Look {
                    material,
                    colors,
                    uvs: None,
                },
            );
        }
    }
}

fn add(soup: &mut Soup, corners: [u32; 3], look: Look) {
    let first = soup.corners.len();
    soup.corners.extend(corners);
    soup.extend_run(1, look.material);
    let opaque = |[r, g, b, _]: [u8; 4]| [r, g, b, 255].map(|byte| f32::from(byte) / 255.0);
    add_values(
        &mut soup.attributes.colors,
        first,
        look.colors.map(|it| it.map(opaque)),
    );
    add_values(&mut soup.attributes.uvs, first, look.uvs);
}

fn add_values<T: Copy + PartialEq>(
    attribute: &mut Indexed<T>,
    first: usize,
    values: Option<[T; 3]>,
) {
    for (corner, value) in (first..).zip(values.into_iter().flatten()) {
        if attribute.values.last() != Some(&value) {
            attribute.values.push(value);
        }
        attribute.indices.resize(corner, ABSENT);
        attribute.indices.push(attribute.values.len() as u32 - 1);
    }
}
