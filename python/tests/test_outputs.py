import io
import json
import pickle

import numpy as np
import pytest
import trimesh
from PIL import Image
from support import ALL, CAMERA, INTRINSICS, RAYS, SIZE, SQUARE

import lambent


def test_each_output_has_its_type_and_its_value_for_nothing(backend):
    frame = lambent.render(SQUARE, **CAMERA, outputs=ALL, backend=backend, background="#102030")
    kinds = {name: (it.dtype.name, it.shape[2:], it[0, 0].tolist()) for name, it in frame.outputs.items()}
    assert kinds == {
        "color": ("uint8", (4,), [16, 32, 48, 255]),
        "depth": ("float32", (), 0),
        "normals": ("float32", (3,), [0, 0, 0]),
        "object_ids": ("int32", (), -1),
        "triangle_ids": ("int32", (), -1),
    }
    inside = (abs(RAYS[..., :2] * 4) < 1).all(-1)
    assert np.array_equal(frame.depth, 4 * inside)
    assert (frame.normals[inside] == [0, 0, -1]).all()


def test_pixels_are_handed_over_without_a_copy():
    for array in lambent.render(SQUARE, **CAMERA, outputs=ALL).outputs.values():
        assert array.flags.c_contiguous and array.flags.writeable
        while isinstance(array, np.ndarray):
            assert not array.flags.owndata
            array = array.base


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_depths_and_matrices_lead_back_to_the_callers_faces(backend, projection):
    mesh = trimesh.creation.icosphere(2)
    matrix = np.array([[2, 0.5, 0, 10], [0, 1, 0, -3], [0, 0, -1.5, 7], [0, 0, 0, 1]])
    frame = lambent.render(mesh, matrix=matrix, size=SIZE, projection=projection, outputs=ALL, backend=backend)
    camera = frame.matrices
    rows, columns = np.nonzero(frame.depth)
    z = -frame.depth[rows, columns]
    w = -z if projection == "perspective" else 1
    x = (2 * (columns + 0.5) / SIZE[0] - 1) * w / camera.clip_from_camera[0, 0]
    y = (1 - 2 * (rows + 0.5) / SIZE[1]) * w / camera.clip_from_camera[1, 1]
    points = trimesh.transform_points(np.stack([x, y, z], 1), np.linalg.inv(camera.objects[0]) @ camera.pose)
    triangles = mesh.triangles[frame.triangle_ids[rows, columns]]
    weights = trimesh.triangles.points_to_barycentric(triangles, points)
    assert len(rows) > 500 and weights.min() > -0.05
    assert np.median(abs(np.einsum("ij,ijk->ik", weights, triangles) - points)) < 1e-6


def test_dropped_doubled_and_turned_faces_keep_their_numbers():
    vertices = np.vstack([SQUARE[0], SQUARE[0], [np.nan, 0, 0]])
    faces = [[0, 1, 8], [0, 0, 1], [4, 5, 6], [0, 3, 2]]
    with pytest.warns(lambent.SceneWarning, match="dropped") as caught:
        ids = lambent.render((vertices, faces), **CAMERA, outputs="triangle_ids").triangle_ids
    assert (ids[18, 38], ids[32, 21]) == (2, 3)
    assert caught[0].filename == __file__


def test_many_poses_are_as_one_at_a_time():
    poses = np.tile(np.eye(4), (3, 1, 1))
    poses[:, 2, 3] = [0, -1, -2.5]
    keys = {"size": SIZE, "intrinsics": INTRINSICS, "axes": "opencv", "outputs": ["color", "depth"]}
    frames = lambent.render_many(SQUARE, poses, **keys)
    assert [frame.depth.max() for frame in frames] == [4, 5, 6.5]
    assert np.array_equal(frames[2].color, lambent.render(SQUARE, pose=poses[2], **keys).color)


def test_a_frame_is_saved_shown_and_pickled(tmp_path):
    frame = lambent.render(SQUARE, **CAMERA, outputs=ALL)
    frame.save(tmp_path / "a.png")
    frame.save(tmp_path / "a.npz")
    frame.save_depth_png(tmp_path / "depth.png", scale=250)
    for picture in (tmp_path / "a.png", io.BytesIO(frame._repr_png_())):
        assert np.array_equal(Image.open(picture), frame)
    assert np.array_equal(Image.open(tmp_path / "depth.png"), frame.depth * 250)
    assert np.array_equal(np.load(tmp_path / "a.npz")["triangle_ids"], frame.triangle_ids)
    assert np.array_equal(pickle.loads(pickle.dumps(frame)).normals, frame.normals)
    assert json.loads(frame.matrices.to_json())["intrinsics"] == list(INTRINSICS)


@pytest.mark.parametrize("output", ALL[1:])
def test_a_frame_with_no_colour_shows_what_it_has(output):
    frame = lambent.render(SQUARE, **CAMERA, outputs=[output])
    shown = np.asarray(Image.open(io.BytesIO(frame._repr_png_())))[..., :3]
    assert shown[24, 30].any() and not shown[0, 0].any()
    with pytest.raises(AttributeError, match="add 'color' to `outputs`"):
        _ = frame.color
