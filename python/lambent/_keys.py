"""The keywords that stand for the keys of a scene file. The manual's page on that file explains each."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Path: TypeAlias = str | PathLike[str]
#: A grey, three linear coefficients, "#rrggbb", or a `uint8` array of sRGB bytes.
Color: TypeAlias = float | str | ArrayLike
#: A file, a Pillow image, or an array with its top row first.
Picture: TypeAlias = Path | ArrayLike
Backend: TypeAlias = Literal["auto", "cpu", "gpu"]
Output: TypeAlias = Literal["color", "depth", "normals", "object_ids", "triangle_ids"]


class Material(TypedDict, total=False):
    """The keys of `[object.material]`. Each overrides the model's own material."""

    preset: str
    ambient: Color
    diffuse: Color
    specular: Color
    emission: Color
    base_color: Color
    specular_color: Color
    sheen_color: Color
    attenuation_color: Color
    shininess: float
    transparency: float
    ior: float
    thickness: float
    metallic: float
    roughness: float
    specular_weight: float
    clearcoat: float
    clearcoat_roughness: float
    sheen_roughness: float
    transmission: float
    attenuation_distance: float
    anisotropy: float
    anisotropy_rotation: float
    iridescence: float
    iridescence_ior: float
    iridescence_thickness: float
    iridescence_thickness_min: float
    normal_scale: float
    clearcoat_normal_scale: float
    occlusion_strength: float
    fresnel: bool
    texture: Picture
    alpha_map: Picture
    normal_map: Picture
    roughness_map: Picture
    metallic_map: Picture
    emission_map: Picture
    transmission_map: Picture
    occlusion_map: Picture
    specular_map: Picture
    clearcoat_map: Picture
    clearcoat_roughness_map: Picture
    clearcoat_normal_map: Picture
    sheen_color_map: Picture
    sheen_roughness_map: Picture
    specular_weight_map: Picture
    thickness_map: Picture
    anisotropy_map: Picture
    iridescence_map: Picture
    iridescence_thickness_map: Picture


class Light(TypedDict, total=False):
    """The keys of a `[[light]]`."""

    type: Literal["point", "directional", "spot", "head"]
    position: ArrayLike
    direction: ArrayLike
    space: Literal["world", "camera"]
    color: Color
    intensity: float
    attenuation: ArrayLike
    exponent: float
    cone: float
    flaps: Mapping[str, ArrayLike]
    shadows: bool
    inverse_square: bool
    range: float
    inner_cone: float


class RenderKeys(TypedDict, total=False):
    size: int | ArrayLike
    shading: Literal["flat", "gouraud", "phong"]
    lighting: Literal["auto", "unlit", "ambient", "lambert", "phong", "blinn", "pbr"]
    style: Literal["solid", "wireframe", "hidden-line", "edges"]
    visibility: Literal["auto", "none", "zbuffer", "scanline", "abuffer"]
    cull: Literal["auto", "back", "front", "none"]
    samples: int
    filter: Literal["auto", "nearest", "bilinear", "trilinear", "anisotropic"]
    transfer: Literal["srgb", "linear"]
    background: Color
    ambient: Color
    shadows: bool
    ground: bool
    show: str
    overlays: str | Sequence[str]
    line_color: Color
    line_width: float
    point_size: float
    environment: Picture
    environment_intensity: float
    environment_rotation: float
    skybox: bool
    tone_map: Literal["auto", "none", "neutral", "aces"]
    exposure: float
    maps: Literal["diffuse", "all"]
    model_lights: bool
    variant: str
    time: float
    animation: str | int
    fit: Literal["pose", "clip"]
    framing: Literal["all", "bulk"]
    alpha_bleed: bool
    section: str | Sequence[str | float]


class CameraKeys(TypedDict, total=False):
    projection: Literal["perspective", "orthographic", "identity"]
    eye: ArrayLike
    target: ArrayLike
    up: str | ArrayLike
    azimuth: float
    elevation: float
    fov: float
    height: float
    near: float
    far: float
    from_file: str | int
    intrinsics: ArrayLike
    pose: ArrayLike
    axes: Literal["opengl", "opencv"]


class ObjectKeys(TypedDict, total=False):
    implicit: str
    bounds: ArrayLike
    parametric: Sequence[str]
    range: Sequence[str | float]
    tessellation: int
    scale: ArrayLike
    rotate: ArrayLike
    translate: ArrayLike
    matrix: ArrayLike
    normals: Literal["auto", "file", "angle", "area", "uniform"]
    crease: float
    front_face: Literal["auto", "ccw", "cw"]
    faces: Literal["mended", "as-given"]
    hide: str | int | Sequence[str | int]
    material: str | Material


class Keys(RenderKeys, CameraKeys, ObjectKeys, total=False):
    """Every key of `[render]` and `[camera]`, and those of `[[object]]`, which reach every object.

    `lights` replaces the scene's own, and `defaults` is the version of the scene file whose defaults hold.
    """

    lights: Sequence[Light]
    defaults: int
