import os
import pickle
import re

import numpy as np
import pytest
import trimesh
from PIL import Image
from support import CAMERA, QUARTERS, SQUARE, UVS

import lambent
from lambent import _keys, _native

UNLIT = dict(CAMERA, lighting="unlit")
TEXELS = np.array([[[255, 0, 0], [0, 255, 0]], [[40, 80, 120], [0, 0, 255]]], np.uint8)
CLOCKWISE = TEXELS[[0, 0, 1, 1], [0, 1, 1, 0]]


def quarters(source, **keys):
    return lambent.render(source, **{**UNLIT, **keys}).color[QUARTERS][:, :3].astype(int)


def strided(array):
    return np.repeat(array, 2, axis=1)[:, ::2]


def unaligned(array):
    return np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize("layout", [np.asfortranarray, strided, unaligned, lambda it: it[::-1].copy()[::-1], list])
@pytest.mark.parametrize("kinds", [("f8", "i8"), ("f2", "u1"), (">f4", ">i2"), ("i1", "u8"), ("g", "f4")])
def test_any_ordinary_array_gives_the_same_picture(layout, kinds):
    arrays = tuple(layout(array.astype(kind)) for array, kind in zip(SQUARE, kinds))
    keys = dict(CAMERA, pose=layout(np.eye(4, dtype=kinds[0])), size=np.array(CAMERA["size"], "u2"))
    assert np.array_equal(lambent.render(arrays, **keys), lambent.render(SQUARE, **CAMERA))


@pytest.mark.parametrize(
    "texture",
    [TEXELS, np.asfortranarray(TEXELS / 255), TEXELS.astype("u2") * 257, TEXELS.tolist(), Image.fromarray(TEXELS)],
)
def test_a_texture_has_its_first_row_at_the_top(texture, backend):
    material = {"texture": texture, "diffuse": 1}
    found = quarters(lambent.Mesh(*SQUARE, uvs=UVS), material=material, filter="nearest", backend=backend)
    assert abs(found - CLOCKWISE).max() <= 1


def test_bytes_are_srgb_and_floats_are_linear(backend):
    def middle(**colors):
        return quarters(lambent.Mesh(*SQUARE, **colors), backend=backend, background=0)[[1, 3]].tolist()

    assert middle(colors=np.full((4, 3), 128, np.uint8)) == [[128] * 3] * 2
    assert middle(colors=np.full((4, 3), 0.5)) == [[188] * 3] * 2
    assert middle(colors=[[1, 1, 1, 0.5]] * 4) == [[188] * 3] * 2
    assert middle(face_colors=[[255, 0, 0], [0, 99, 0]]) == [[255, 0, 0], [0, 99, 0]]
    assert (quarters(SQUARE, material={"diffuse": TEXELS[1, 0]}) == TEXELS[1, 0]).all()


def test_lights_and_an_environment_light_a_matt_square(backend):
    keys = {"lighting": "lambert", "transfer": "linear", "ambient": 0, "material": {"diffuse": 1}, "backend": backend}
    scene = lambent.Scene(SQUARE, lights=[{"direction": [0, 0, 1]}])
    slanted = [{"direction": np.array([0, 3, 4]), "color": (1, 0.5, 0)}]
    assert abs(quarters(scene, lights=slanted, **keys) - [204, 102, 0]).max() <= 1
    assert abs(quarters(SQUARE, environment=np.full((8, 16, 3), 0.4), **keys) - 102).max() <= 1


def test_objects_have_keys_and_ids_of_their_own():
    mesh = lambent.Mesh(*SQUARE)
    left = lambent.Object(mesh, translate=[-1, 0, 0], material={"diffuse": [1, 0, 0]})
    smaller = SQUARE[0] * [0.25, 1, 0.75] + [0.5, 0, 0], SQUARE[1]
    frame = lambent.render([left, smaller], **UNLIT, outputs=["color", "depth", "object_ids"])
    assert frame.object_ids[QUARTERS].tolist() == [0, 1, 1, 0]
    assert frame.depth[QUARTERS].tolist() == [4, 3, 3, 4]
    assert frame.color[QUARTERS][0].tolist() == [255, 0, 0, 255]


def test_two_names_from_an_array_are_two_objects():
    assert lambent.info(list(np.array(["box", "box"]))).triangles == 24


def test_points_and_lines():
    assert lambent.info(lambent.Mesh(SQUARE[0])).points == 4
    assert lambent.info(trimesh.PointCloud(SQUARE[0])).points == 4
    assert lambent.info(lambent.Mesh(SQUARE[0], lines=[[0, 1], [1, 2]])).lines == 2
    path = trimesh.load_path(SQUARE[0])
    path.entities = [*path.entities, trimesh.path.entities.Text(0, "a label")]
    assert lambent.info(path).lines == 3


@pytest.mark.parametrize("kind", ["simple", "physical"])
def test_a_trimesh_texture_is_the_right_way_up(kind):
    image = Image.fromarray(TEXELS)
    material = trimesh.visual.material.PBRMaterial(baseColorTexture=image) if kind == "physical" else None
    visual = trimesh.visual.TextureVisuals(uv=[[0, 1], [1, 1], [1, 0], [0, 0]], material=material, image=image)
    mesh = trimesh.Trimesh(*SQUARE, visual=visual, process=False)
    assert abs(quarters(mesh, filter="nearest") - CLOCKWISE).max() <= 1


@pytest.mark.parametrize(
    ("mode", "cutoff", "green"), [("OPAQUE", None, 255), ("MASK", 0.25, 255), ("MASK", 0.45, 0), ("BLEND", None, 102)]
)
@pytest.mark.filterwarnings("ignore:nothing is seen")
def test_a_trimesh_textures_alpha_means_what_gltf_says(mode, cutoff, green):
    image = Image.new("RGBA", (4, 4), (255, 255, 255, 102))
    material = trimesh.visual.material.PBRMaterial(baseColorTexture=image, alphaMode=mode, alphaCutoff=cutoff)
    mesh = trimesh.Trimesh(*SQUARE, visual=trimesh.visual.TextureVisuals(uv=UVS, material=material), process=False)
    assert abs(quarters(mesh, background=0, transfer="linear") - green).max() <= 1


def test_a_trimesh_vertex_alpha_blends_only_where_its_file_would():
    def green(**keys):
        mesh = trimesh.Trimesh(*SQUARE, process=False, **keys)
        return quarters(mesh, background=0, transfer="linear")[0, 1]

    assert green(vertex_colors=[[0, 255, 0, 102]] * 4) == 102
    assert green(vertex_colors=[[0, 255, 0, 0]] * 4) == green(face_colors=[[0, 255, 0, 0]] * 2) == 255
    for mode, expected in [("OPAQUE", 255), ("BLEND", 102)]:
        visual = trimesh.visual.TextureVisuals(material=trimesh.visual.material.PBRMaterial(alphaMode=mode))
        visual.vertex_attributes["color"] = np.array([[0, 1, 0, 0.4]] * 4)
        assert green(visual=visual) == expected


def test_a_trimesh_mesh_keeps_given_normals_and_nothing_that_trimesh_made_up():
    scene = trimesh.Scene()
    mesh = trimesh.Trimesh(*SQUARE, vertex_normals=[[0.6, 0, -0.8]] * 4, process=False)
    scene.add_geometry(mesh, transform=np.diag([-0.75, 1, 1, 1]))
    assert lambent.render(scene, **CAMERA, outputs="normals").normals[25, 29] == pytest.approx(
        [-(0.5**0.5), 0, -(0.5**0.5)]
    )

    box = trimesh.creation.box()
    before = lambent.render(box, size=32).color
    box.visual = trimesh.visual.TextureVisuals(uv=box.vertex_normals[:, :2])
    assert np.array_equal(lambent.render(box, size=32), before)


def test_trimesh_is_not_asked_to_compute_normals(monkeypatch):
    mesh = trimesh.Trimesh(*SQUARE, vertex_normals=[[0.6, 0, -0.8]] * 4, process=False)
    monkeypatch.delattr(trimesh.geometry, "weighted_vertex_normals")
    assert lambent.render(mesh, **CAMERA, outputs="normals").normals[25, 29] == pytest.approx([0.6, 0, -0.8])
    flat = lambent.Object(mesh, normals="angle", crease=0)
    assert lambent.render(flat, **CAMERA, outputs="normals").normals[25, 29] == pytest.approx([0, 0, -1])


def test_a_texture_that_changes_between_calls_is_read_again(tmp_path):
    scene, path = lambent.Scene(lambent.Mesh(*SQUARE, uvs=UVS)), tmp_path / "a.png"
    texels = np.zeros((1, 1), np.uint8)
    for grey in (10, 200):
        texels[:] = grey
        Image.fromarray(texels).save(path)
        os.utime(path, (grey, grey))
        assert (quarters(scene, material={"texture": path, "diffuse": 1}) == grey).all()
    for grey in (10, 200):
        texels[:] = grey
        assert (quarters(scene, material={"texture": texels, "diffuse": 1}) == grey).all()


def test_a_trimesh_scene_has_an_object_for_each_node():
    mesh = trimesh.Trimesh(*SQUARE, vertex_colors=[[0, 99, 0]] * 4)
    scene = trimesh.Scene()
    scene.add_geometry(mesh, transform=trimesh.transformations.translation_matrix([-1, 0, 0]))
    scene.add_geometry(mesh, transform=[[-1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 0, 1]])
    frame = lambent.render(scene, **UNLIT, cull="back", outputs=["color", "depth", "object_ids"])
    for at, (column, depth) in enumerate([(21, 4), (38, 5)]):
        assert (frame.depth[20, column], frame.color[20, column, 1]) == (depth, 99)
        assert scene.graph[scene.graph.nodes_geometry[frame.object_ids[20, column]]][0][2, 3] == at


def test_arrays_with_nothing_to_draw_are_named_by_their_object():
    with pytest.raises(lambent.InputError, match="arrays of object 1: .*no face has an area"):
        lambent.Scene([SQUARE, (SQUARE[0], [[0, 1, 1]]), SQUARE])


def test_a_scene_keeps_its_own_arrays_and_can_be_pickled(tmp_path, monkeypatch):
    (tmp_path / "a.obj").write_text("v 0 0 3\nv 0 1 3\nv 1 0 3\nf 1 2 3\n")
    monkeypatch.chdir(tmp_path)
    vertices, texels = SQUARE[0].astype(float), TEXELS.copy()
    textured = lambent.Object(lambent.Mesh(vertices, SQUARE[1], uvs=UVS), material={"texture": texels})
    scene = lambent.Scene(lambent.Scene([textured, "a.obj"], **CAMERA), lights=[{}])
    before = lambent.render(scene).color
    vertices[:], texels[:] = 0, 0
    monkeypatch.chdir("/")
    assert np.array_equal(lambent.render(pickle.loads(pickle.dumps(scene))), before)


def test_a_scene_is_read_once_and_a_calls_keys_do_not_stick(tmp_path):
    path = tmp_path / "a.stl"
    trimesh.creation.box().export(path)
    scene = lambent.Scene(path, size=32)
    before = lambent.render(scene).color
    path.unlink()
    assert not np.array_equal(lambent.render(scene, ground=True, material="gold", azimuth=3), before)
    assert np.array_equal(lambent.render(scene), before)


@pytest.mark.parametrize(
    ("prefix", "table", "others"),
    [
        ("render", _keys.RenderKeys, set()),
        ("camera", _keys.CameraKeys, set()),
        ("object", _keys.ObjectKeys, {"mesh", "shape"}),
        ("material", _keys.Material, set()),
        ("light.0", _keys.Light, set()),
    ],
)
def test_every_key_of_the_scene_file_is_a_keyword(prefix, table, others):
    loader = _native.Loader()
    loader.set(f"{prefix}.unheard_of", "1")
    with pytest.raises(lambent.InputError) as caught:
        loader.load()
    assert set(re.search("allowed: (.*)", str(caught.value))[1].split(", ")) == table.__annotations__.keys() | others
