//! Small faults of the kinds that hardware, drivers and shaders have.

use wgpu::AddressMode::{ClampToEdge, MirrorRepeat, Repeat};
use wgpu::CompareFunction::{Always, Less};
use wgpu::FilterMode::{Linear, Nearest};
use wgpu::FrontFace::{Ccw, Cw};
use wgpu::MipmapFilterMode;

use crate::gpu::seed::Seed::{self, Pipeline, PlainFormat, Sampler, Supersampled, Text};
use crate::verify::suite::unit::Unit;

const SAMPLE: &str = "return textureSample(map, filtering, uv);";
const NORMAL: &str = "unit(in.normal * (scale * side_of(is_front)));";
const PROJECT: &str = "return jittered(to_clip(frame.view, position));";

pub(super) struct Fault {
    /// With what its size is measured in.
    pub(super) name: &'static str,
    /// The suite must fail in this one.
    pub(super) unit: Unit,
    pub(super) size: Option<f32>,
    pub(super) seeds: &'static [Seed],
}

pub(super) const FAULTS: &[Fault] = &[
    Fault {
        name: "only four joints for a vertex",
        unit: Unit::Deformation,
        size: None,
        seeds: &[Text(
            "influence < influences.y;",
            "influence < min(influences.y, influences.x + 4u);",
        )],
    },
    Fault {
        name: "normals by the joints' own matrices",
        unit: Unit::Deformation,
        size: None,
        seeds: &[Text("0.0) * normal_rows", "0.0) * rows")],
    },
    Fault {
        name: "normals not morphed",
        unit: Unit::Deformation,
        size: None,
        seeds: &[Text("morphed.normal += by.normal * weight;", "")],
    },
    Fault {
        name: "tangents left at rest",
        unit: Unit::Deformation,
        size: None,
        seeds: &[Text(
            "sum - normal * dot(sum, normal)",
            "load_vertex(rigging[BIND] + 9u * vertex).tangent",
        )],
    },
    Fault {
        name: "the picture moved, in pixels",
        unit: Unit::Vertices,
        size: Some(0.25),
        seeds: &[Text(
            PROJECT,
            "let c = jittered(to_clip(frame.view, position)); return vec4f(c.x + SIZE * 2.0 / frame.view.size.x * c.w, c.yzw);",
        )],
    },
    Fault {
        name: "a viewport too large, as a share",
        unit: Unit::Vertices,
        size: Some(0.005),
        seeds: &[Text(
            PROJECT,
            "let c = jittered(to_clip(frame.view, position)); return vec4f(c.xy * (1.0 + SIZE), c.zw);",
        )],
    },
    Fault {
        name: "normals by the model matrix",
        unit: Unit::Vertices,
        size: None,
        seeds: &[Text(
            "instance.normal_row0, instance.normal_row1, instance.normal_row2",
            "instance.row0.xyz, instance.row1.xyz, instance.row2.xyz",
        )],
    },
    Fault {
        name: "the near plane too far, as a share of the depth range",
        unit: Unit::Clipping,
        size: Some(0.02),
        seeds: &[Text(
            PROJECT,
            "let c = jittered(to_clip(frame.view, position)); return vec4f(c.xy, c.z * (1.0 + SIZE), c.w);",
        )],
    },
    Fault {
        name: "the far plane too near, as a share of the depth range",
        unit: Unit::Clipping,
        size: Some(0.02),
        seeds: &[Text(
            PROJECT,
            "let c = jittered(to_clip(frame.view, position)); return vec4f(c.xy, c.z + SIZE * (c.z - c.w), c.w);",
        )],
    },
    Fault {
        name: "coordinates clamped to 16 bits, not clipped",
        unit: Unit::Clipping,
        size: None,
        seeds: &[Text(
            PROJECT,
            "let c = jittered(to_clip(frame.view, position)); return vec4f(clamp(c.xy, -vec2f(65536.0) / frame.view.size * abs(c.w), vec2f(65536.0) / frame.view.size * abs(c.w)), c.zw);",
        )],
    },
    Fault {
        name: "vertices snapped down to a coarser grid, in pixels",
        unit: Unit::Rasterizer,
        size: Some(0.25),
        seeds: &[Text(
            PROJECT,
            "let c = jittered(to_clip(frame.view, position)); let grid = 2.0 * SIZE / frame.view.size * c.w; return vec4f(floor(c.xy / grid) * grid, c.zw);",
        )],
    },
    Fault {
        name: "front and back swapped",
        unit: Unit::Rasterizer,
        size: None,
        seeds: &[Pipeline(|p, _| {
            p.primitive.front_face = match p.primitive.front_face {
                Ccw => Cw,
                Cw => Ccw,
            }
        })],
    },
    Fault {
        name: "no culling",
        unit: Unit::Rasterizer,
        size: None,
        seeds: &[Pipeline(|p, _| p.primitive.cull_mode = None)],
    },
    Fault {
        name: "no depth writes",
        unit: Unit::Depth,
        size: None,
        seeds: &[Pipeline(|p, _| {
            if let Some(depth) = &mut p.depth_stencil {
                depth.depth_write_enabled = Some(false);
            }
        })],
    },
    Fault {
        name: "no depth test",
        unit: Unit::Depth,
        size: None,
        seeds: &[Pipeline(|p, _| {
            if let Some(depth) = &mut p.depth_stencil {
                depth.depth_compare = Some(Always);
            }
        })],
    },
    Fault {
        name: "depth kept in coarser steps, as a share of its range",
        unit: Unit::Depth,
        size: Some(1.5e-05),
        seeds: &[Text(
            PROJECT,
            "let c = jittered(to_clip(frame.view, position)); return vec4f(c.xy, round(c.z / c.w / SIZE) * SIZE * c.w, c.w);",
        )],
    },
    Fault {
        name: "a slope-scaled depth bias, in pixels",
        unit: Unit::Depth,
        size: Some(1.0),
        seeds: &[Pipeline(|p, size| {
            if let Some(depth) = &mut p.depth_stencil {
                depth.bias.slope_scale = size;
            }
        })],
    },
    Fault {
        name: "one sample out of place, in pixels",
        unit: Unit::Multisampling,
        size: Some(0.25),
        seeds: &[
            Supersampled,
            Text(
                "frame.offset * vec2f(2.0, -2.0)",
                "(frame.offset + vec2f(select(0.0, SIZE, frame.sample == 2u), 0.0)) * vec2f(2.0, -2.0)",
            ),
        ],
    },
    Fault {
        name: "the sample pattern mirrored",
        unit: Unit::Multisampling,
        size: None,
        seeds: &[
            Supersampled,
            Text("frame.offset * vec2f(2.0, -2.0)", "frame.offset * 2.0"),
        ],
    },
    Fault {
        name: "weight moved from one sample to another in the resolve, as a share of its own",
        unit: Unit::Multisampling,
        size: Some(0.1),
        seeds: &[
            Supersampled,
            Text(
                "opaque_color(pixel, 0u) + opaque_color(pixel, 1u)",
                "opaque_color(pixel, 0u) * (1.0 + SIZE) + opaque_color(pixel, 1u) * (1.0 - SIZE)",
            ),
        ],
    },
    Fault {
        name: "one sample never written",
        unit: Unit::Multisampling,
        size: None,
        seeds: &[Pipeline(|p, _| p.multisample.mask = 0b1011)],
    },
    Fault {
        name: "the centre for the centroid",
        unit: Unit::Multisampling,
        size: None,
        seeds: &[Text("perspective, centroid)", "perspective)")],
    },
    Fault {
        name: "no perspective correction",
        unit: Unit::Interpolation,
        size: None,
        seeds: &[Text("@interpolate(perspective", "@interpolate(linear")],
    },
    Fault {
        name: "normals not renormalized",
        unit: Unit::Interpolation,
        size: None,
        seeds: &[Text(NORMAL, "in.normal * (scale * side_of(is_front));")],
    },
    Fault {
        name: "interpolated normals kept in coarser steps",
        unit: Unit::Interpolation,
        size: Some(0.02),
        seeds: &[Text(
            NORMAL,
            "unit(round(in.normal * (scale * side_of(is_front)) / SIZE) * SIZE);",
        )],
    },
    Fault {
        name: "derivatives taken between centroids",
        unit: Unit::Derivatives,
        size: None,
        seeds: &[Text("dpdx(center), dpdy(center)", "dpdx(uv), dpdy(uv)")],
    },
    Fault {
        name: "no derivative down the picture",
        unit: Unit::Derivatives,
        size: None,
        seeds: &[Text(
            SAMPLE,
            "return textureSampleGrad(map, filtering, uv, dpdx(uv), vec2f(0.0));",
        )],
    },
    Fault {
        name: "the alpha test's threshold too high",
        unit: Unit::Derivatives,
        size: Some(0.1),
        seeds: &[Text("< material.cutoff", "< material.cutoff + SIZE")],
    },
    Fault {
        name: "the texture moved, in texels",
        unit: Unit::Filtering,
        size: Some(0.5),
        seeds: &[Text(
            SAMPLE,
            "return textureSample(map, filtering, uv + vec2f(SIZE, 0.0) / vec2f(textureDimensions(map)));",
        )],
    },
    Fault {
        name: "places cut down to a coarser grid, in texels",
        unit: Unit::Filtering,
        size: Some(0.25),
        seeds: &[Text(
            SAMPLE,
            "let grid = SIZE / vec2f(textureDimensions(map)); return textureSampleGrad(map, filtering, floor(uv / grid) * grid, dpdx(uv), dpdy(uv));",
        )],
    },
    Fault {
        name: "a level bias toward blur",
        unit: Unit::Filtering,
        size: Some(1.0),
        seeds: &[Text(
            SAMPLE,
            "return textureSampleBias(map, filtering, uv, SIZE);",
        )],
    },
    Fault {
        name: "a level bias toward sharpness",
        unit: Unit::Filtering,
        size: Some(1.0),
        seeds: &[Text(
            SAMPLE,
            "return textureSampleBias(map, filtering, uv, -SIZE);",
        )],
    },
    Fault {
        name: "texels too dark, as a share",
        unit: Unit::Filtering,
        size: Some(0.05),
        seeds: &[Text(
            SAMPLE,
            "return textureSample(map, filtering, uv) * (1.0 - SIZE);",
        )],
    },
    Fault {
        name: "magnified without filtering",
        unit: Unit::Filtering,
        size: None,
        seeds: &[Sampler(|s, _| {
            (s.mag_filter, s.anisotropy_clamp) = (Nearest, 1)
        })],
    },
    Fault {
        name: "minified without filtering",
        unit: Unit::Filtering,
        size: None,
        seeds: &[Sampler(|s, _| {
            (s.min_filter, s.anisotropy_clamp) = (Nearest, 1)
        })],
    },
    Fault {
        name: "the nearest level alone",
        unit: Unit::Filtering,
        size: None,
        seeds: &[Sampler(|s, _| {
            (s.mipmap_filter, s.anisotropy_clamp) = (MipmapFilterMode::Nearest, 1)
        })],
    },
    Fault {
        name: "the last levels never read",
        unit: Unit::Filtering,
        size: None,
        seeds: &[Sampler(|s, _| s.lod_max_clamp = 5.0)],
    },
    Fault {
        name: "anisotropy forced on",
        unit: Unit::Filtering,
        size: None,
        seeds: &[Sampler(|s, _| {
            if s.mipmap_filter == MipmapFilterMode::Linear
                && [s.mag_filter, s.min_filter] == [Linear; 2]
            {
                s.anisotropy_clamp = 16;
            }
        })],
    },
    Fault {
        name: "the wrap modes of u and v swapped",
        unit: Unit::Addressing,
        size: None,
        seeds: &[Sampler(|s, _| {
            std::mem::swap(&mut s.address_mode_u, &mut s.address_mode_v)
        })],
    },
    Fault {
        name: "repeat for mirror",
        unit: Unit::Addressing,
        size: None,
        seeds: &[Sampler(|s, _| {
            if s.address_mode_v == MirrorRepeat {
                s.address_mode_v = Repeat;
            }
        })],
    },
    Fault {
        name: "mirror for clamp",
        unit: Unit::Addressing,
        size: None,
        seeds: &[Sampler(|s, _| {
            if s.address_mode_u == ClampToEdge {
                s.address_mode_u = MirrorRepeat;
            }
        })],
    },
    Fault {
        name: "an odd size taken for the even one below",
        unit: Unit::Addressing,
        size: None,
        seeds: &[Text(
            SAMPLE,
            "let size = textureDimensions(map); return textureSample(map, filtering, uv * vec2f(max(size & vec2u(~1u), vec2u(1u))) / vec2f(size));",
        )],
    },
    Fault {
        name: "sRGB not decoded",
        unit: Unit::Srgb,
        size: None,
        seeds: &[PlainFormat],
    },
    Fault {
        name: "sRGB decoded as a power of 2.2",
        unit: Unit::Srgb,
        size: None,
        seeds: &[
            PlainFormat,
            Text(
                SAMPLE,
                "return pow(textureSample(map, filtering, uv), vec4f(2.2));",
            ),
        ],
    },
    Fault {
        name: "sRGB decoded after filtering, which Vulkan forbids",
        unit: Unit::Srgb,
        size: None,
        seeds: &[
            PlainFormat,
            Text(
                SAMPLE,
                "let v = textureSample(map, filtering, uv); return select(pow((v + 0.055) / 1.055, vec4f(2.4)), v / 12.92, v <= vec4f(0.04045));",
            ),
        ],
    },
    Fault {
        name: "sRGB encoded with no straight toe",
        unit: Unit::Srgb,
        size: None,
        seeds: &[Text(
            "select(curved, light * 12.92, light <= vec3f(0.0031308))",
            "max(curved, vec3f(0.0))",
        )],
    },
    Fault {
        name: "every byte too high, in steps",
        unit: Unit::Srgb,
        size: Some(3.0),
        seeds: &[Text(
            "* 255.0 + 0.5) / 255.0",
            "* 255.0 + 0.5 + SIZE) / 255.0",
        )],
    },
    Fault {
        name: "the comparison reversed",
        unit: Unit::ComparisonSampling,
        size: None,
        seeds: &[Sampler(|s, _| s.compare = s.compare.map(|_| Less))],
    },
    Fault {
        name: "the shadow moved, in texels of its map",
        unit: Unit::ComparisonSampling,
        size: Some(3.0),
        seeds: &[Text(
            "let uv = at / map_side",
            "let uv = (at + vec2f(SIZE, 0.0)) / map_side",
        )],
    },
    Fault {
        name: "the compared depth too near, as a share of its range",
        unit: Unit::ComparisonSampling,
        size: Some(0.02),
        seeds: &[Text("uv, map, depth)", "uv, map, depth + SIZE)")],
    },
    Fault {
        name: "no bias",
        unit: Unit::ComparisonSampling,
        size: None,
        seeds: &[Text("face_normal, 1.5)", "face_normal * 0.0, 1.5)")],
    },
    Fault {
        name: "light in the shadow, as a share",
        unit: Unit::ComparisonSampling,
        size: Some(0.02),
        seeds: &[Text(
            "return 0.25 * (top + bottom);",
            "return mix(0.25 * (top + bottom), 1.0, SIZE);",
        )],
    },
    Fault {
        name: "a light too strong, as a share",
        unit: Unit::Shading,
        size: Some(0.02),
        seeds: &[Text(
            "light.radiance * select",
            "light.radiance * (1.0 + SIZE) * select",
        )],
    },
    Fault {
        name: "ambient light too strong, as a share",
        unit: Unit::Shading,
        size: Some(0.05),
        seeds: &[Text(
            "surface.ambient * frame.ambient",
            "surface.ambient * frame.ambient * (1.0 + SIZE)",
        )],
    },
    Fault {
        name: "the power function's exponent too high, as a share",
        unit: Unit::Shading,
        size: Some(0.05),
        seeds: &[Text(
            "exp2(exponent * log2",
            "exp2(exponent * (1.0 + SIZE) * log2",
        )],
    },
    Fault {
        name: "distances too long, as a share",
        unit: Unit::Shading,
        size: Some(0.05),
        seeds: &[Text(
            "length(to_light))",
            "length(to_light) * (1.0 + SIZE))",
        )],
    },
    Fault {
        name: "a cone too narrow, in its cosine",
        unit: Unit::Shading,
        size: Some(0.005),
        seeds: &[Text(
            "cosine >= light.cos_cone",
            "cosine >= light.cos_cone + SIZE",
        )],
    },
    Fault {
        name: "layers too opaque, as a share",
        unit: Unit::Storage,
        size: Some(0.05),
        seeds: &[Text(
            "(1.0 - material.parameters.transparency)",
            "(1.0 - material.parameters.transparency) * (1.0 + SIZE)",
        )],
    },
    Fault {
        name: "layers sorted from the wrong end",
        unit: Unit::Storage,
        size: None,
        seeds: &[Text(
            "return layer.depth + dot(",
            "return 1.0 - layer.depth - dot(",
        )],
    },
    Fault {
        name: "a microfacet lobe too rough, as a share",
        unit: Unit::Physical,
        size: Some(0.05),
        seeds: &[Text(
            "return kept * kept;",
            "return kept * kept * (1.0 + SIZE);",
        )],
    },
    Fault {
        name: "the environment too bright, as a share",
        unit: Unit::Physical,
        size: Some(0.05),
        seeds: &[Text(
            "* environment.scale;",
            "* environment.scale * (1.0 + SIZE);",
        )],
    },
    Fault {
        name: "the environment moved, in texels",
        unit: Unit::Physical,
        size: Some(0.7),
        seeds: &[Text("place.xy + point", "place.xy + SIZE + point")],
    },
    Fault {
        name: "a normal map's green turned over",
        unit: Unit::Physical,
        size: None,
        seeds: &[Text("texels.tangent.w >= 0.0", "texels.tangent.w < 0.0")],
    },
    Fault {
        name: "glass that lets too little through, as a share",
        unit: Unit::Physical,
        size: Some(0.1),
        seeds: &[Text(
            "packed_glass(lit.glass.tint,",
            "packed_glass(lit.glass.tint * (1.0 - SIZE),",
        )],
    },
    Fault {
        name: "rough glass that blurs too widely, as a share",
        unit: Unit::Physical,
        size: Some(0.3),
        seeds: &[Text(
            "* frame.widest_blur",
            "* frame.widest_blur * (1.0 + SIZE)",
        )],
    },
];
