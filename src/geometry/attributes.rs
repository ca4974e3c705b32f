//! The vertex attributes that a mesh may have besides positions and normals, declared once.
//!
//! A new one is a line in the table below, its readers, the draws that need it (`Draw::uses`), and
//! its use in the shaders and in `cpu/shading/interpolate.rs`. Triangulation, the splitting of
//! vertices, uploads and vertex layouts follow from the table.

use glam::{Vec2, Vec3};

macro_rules! declare_attributes {
    ($($(#[$doc:meta])+ $name:ident: $type:ty = $variant:ident, $tidy:path;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Attribute {
            $($variant,)+
        }

        /// As a file gives them: a value for each corner of each face, or none.
        #[derive(Clone, Default)]
        pub(crate) struct CornerAttributes {
            $($(#[$doc])+ pub(crate) $name: Indexed<$type>,)+
        }

        /// Each has one value for each vertex, or is empty.
        #[derive(Default)]
        pub(crate) struct VertexAttributes {
            $($(#[$doc])+ pub(crate) $name: Vec<$type>,)+
        }

        /// Those of one corner.
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) struct AttributeValues {
            $($name: Option<$type>,)+
        }

        impl Attribute {
            pub(crate) const COUNT: usize = [$(Self::$variant),+].len();
            pub(crate) const ALL: [Self; Self::COUNT] = [$(Self::$variant),+];

            /// The numbers in one value.
            pub(crate) fn width(self) -> usize {
                match self {
                    $(Self::$variant => size_of::<$type>() / size_of::<f32>(),)+
                }
            }
        }

        impl CornerAttributes {
            pub(crate) fn is_empty(&self) -> bool {
                $(self.$name.is_empty())&&+
            }

            /// The values at the corner numbered `corner`, which stands at `position`.
            #[inline]
            pub(crate) fn at(&self, corner: usize, position: u32) -> AttributeValues {
                AttributeValues {
                    $($name: (!self.$name.is_empty()).then(|| $tidy(self.$name.at(corner, position))),)+
                }
            }

            pub(crate) fn index_lists(&mut self) -> [&mut Vec<u32>; Attribute::COUNT] {
                [$(&mut self.$name.indices),+]
            }
        }

        impl VertexAttributes {
            pub(crate) fn push(&mut self, values: AttributeValues) {
                $(self.$name.extend(values.$name);)+
            }

            /// Those of some of the vertices.
            pub(crate) fn picked(&self, vertices: &[u32]) -> Self {
                Self {
                    $($name: vertices.iter().filter_map(|&vertex| self.$name.get(vertex as usize)).copied().collect(),)+
                }
            }

            pub(crate) fn from_numbers(numbers: impl Fn(Attribute) -> Vec<f32>) -> Self {
                Self {
                    $($name: bytemuck::pod_collect_to_vec(&numbers(Attribute::$variant)),)+
                }
            }

            pub(crate) fn numbers(&self, attribute: Attribute) -> &[f32] {
                match attribute {
                    $(Attribute::$variant => bytemuck::cast_slice(&self.$name),)+
                }
            }
        }
    };
}

// Each with the function that mends a value which is missing or absurd.
declare_attributes! {
    /// With v = 0 at the top of the image.
    uvs: Vec2 = Uv, tidy_uv;
    /// RGBA.
    colors: [f32; 4] = Color, tidy_color;
    /// For the maps that do not share the first.
    second_uvs: Vec2 = SecondUv, tidy_uv;
    /// Along u, and in w the sign that makes `N × T` point up the image. Zero where there is none.
    tangents: [f32; 4] = Tangent, tidy_tangent;
}

/// The colour of what a file leaves out, where it gives the rest one.
pub(crate) const UNPAINTED: [f32; 4] = [0.8, 0.8, 0.8, 1.0];

fn tidy_uv(uv: Option<Vec2>) -> Vec2 {
    uv.filter(|uv| uv.abs().cmplt(Vec2::splat(1e6)).all())
        .unwrap_or_default()
}

fn tidy_tangent(tangent: Option<[f32; 4]>) -> [f32; 4] {
    let [x, y, z, w] = tangent.unwrap_or_default();
    let sign = if w < 0.0 { -1.0 } else { 1.0 };
    let unit = Vec3::new(x, y, z).try_normalize();
    unit.map_or([0.0; 4], |unit| unit.extend(sign).into())
}

pub(crate) fn tidy_color(color: Option<[f32; 4]>) -> [f32; 4] {
    color.unwrap_or([1.0; 4]).map(|channel| {
        if channel.is_nan() {
            1.0
        } else {
            channel.clamp(0.0, 1.0)
        }
    })
}

/// A value at each corner.
#[derive(Clone, Default)]
pub(crate) struct Indexed<T> {
    pub(crate) values: Vec<T>,
    /// One for each corner; empty if `values` runs parallel to the positions.
    pub(crate) indices: Vec<u32>,
}

impl<T: Copy> Indexed<T> {
    pub(crate) fn per_position(values: Vec<T>) -> Self {
        Self {
            values,
            indices: Vec::new(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The value at the corner numbered `corner`, which stands at `position`.
    pub(crate) fn at(&self, corner: usize, position: u32) -> Option<T> {
        let index = if self.indices.is_empty() {
            position
        } else {
            *self.indices.get(corner)?
        };
        self.values.get(index as usize).copied()
    }
}
