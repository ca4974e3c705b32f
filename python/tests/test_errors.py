import pickle

import numpy as np
import pytest
from support import ALL, CAMERA, SQUARE, run_script

import lambent

VERTICES, FACES = SQUARE


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: lambent.render((VERTICES[:, :2], FACES)), ValueError, r"vertices: .*\(n, 3\), not \(4, 2\)"),
        (lambda: lambent.render((VERTICES, FACES.ravel())), ValueError, r"faces: .*not \(6,\)"),
        (lambda: lambent.render((VERTICES, [[0, 1, 2], [0, 1]])), ValueError, "faces: it is no array"),
        (lambda: lambent.render((VERTICES, FACES + 1)), ValueError, r"faces\[1\]: the index 4 is out of range"),
        (lambda: lambent.render((VERTICES, FACES - 1)), ValueError, r"faces\[0\]: the index -1"),
        (lambda: lambent.render((VERTICES, FACES + 2**32)), ValueError, "out of range"),
        (lambda: lambent.render((VERTICES, FACES / 2)), ValueError, "faces: must be whole"),
        (lambda: lambent.render((VERTICES * 1j, FACES)), ValueError, "vertices: must be real"),
        (lambda: lambent.render((VERTICES, np.zeros((0, 3), int))), ValueError, "arrays"),
        (lambda: lambent.Mesh(*SQUARE, colors=np.zeros((3, 3))), ValueError, r"colors: .*\(4, 3\) or \(4, 4\)"),
        (lambda: lambent.Mesh(*SQUARE, colors=np.full((4, 3), 200.0)), ValueError, "colors: .* from 0 to 1"),
        (lambda: lambent.render("box", intrinsic=(1, 1, 0, 0)), TypeError, "`intrinsic`; did you mean `intrinsics`"),
        (lambda: lambent.render("box", output=["depth"]), TypeError, "did you mean `outputs`"),
        (lambda: lambent.render("box", width=64), TypeError, "did you mean `size`"),
        (lambda: lambent.render("box", pose=np.eye(4), eye=(1, 2, 3)), TypeError, "`pose` .* beside `eye`"),
        (lambda: lambent.render("box", material={"metalic": 1}), TypeError, "did you mean `metallic`"),
        (lambda: lambent.render("box", lights=[{"colour": 1}]), TypeError, "did you mean `color`"),
        (lambda: lambent.render("box", outputs=["depht"]), ValueError, "outputs: .*did you mean `depth`"),
        (lambda: lambent.render("box", backend="cuda"), ValueError, "backend: .*cuda"),
        (lambda: lambent.render("box", axes="blender"), ValueError, "axes: .*blender"),
        (lambda: lambent.render("box", pose=np.eye(3)), ValueError, "pose: must be a 4x4"),
        (lambda: lambent.render("box", pose=np.full((4, 4), np.nan)), ValueError, "pose: must be finite"),
        (lambda: lambent.render("box", pose=object()), ValueError, "pose: must be real"),
        (lambda: lambent.render("box", size=(0, 9)), ValueError, "size"),
        (lambda: lambent.render("box", size=10**30), ValueError, "size"),
        (lambda: lambent.render("box", material={"texture": np.zeros((2, 2, 5))}), ValueError, r"texture: .*5\)"),
        (lambda: lambent.render_many("box", np.eye(4)), ValueError, r"poses\[0\]"),
        (lambda: lambent.render_many("box", [np.eye(4)], eye=(1, 2, 3)), TypeError, "`poses` .* beside `eye`"),
        (lambda: lambent.render("box", material={"texture": "nowhere.png"}), ValueError, "texture: .*nowhere.png"),
        (lambda: lambent.probe("box", (900, 0)), ValueError, "at: must be within"),
        (lambda: lambent.probe("box", (-1, 0)), ValueError, "at: "),
        (lambda: lambent.render("teapott"), ValueError, "did you mean `teapot`"),
        (lambda: lambent.render("nowhere.obj"), FileNotFoundError, "nowhere.obj"),
        (lambda: lambent.render([]), ValueError, "source"),
        (lambda: lambent.render(VERTICES), TypeError, "a source is"),
        (lambda: lambent.Renderer(adapter="no such card"), lambent.DeviceError, "no such card"),
    ],
)
def test_a_mistake_raises_an_exception_that_names_it(call, error, words):
    with pytest.raises(error, match=words) as caught:
        call()
    assert type(pickle.loads(pickle.dumps(caught.value))) is type(caught.value)


def test_a_renderer_and_a_scene_outlive_an_error():
    renderer, scene = lambent.Renderer("gpu"), lambent.Scene(SQUARE, **CAMERA)
    for keys in ({"visibility": "scanline"}, {"samples": 3}):
        with pytest.raises(lambent.InputError):
            renderer.render(scene, **keys)
    assert renderer.render(scene, outputs="depth").depth.max() == 4


@pytest.mark.parametrize("output", ALL)
def test_a_camera_with_the_wrong_axes_is_warned_of(output):
    with pytest.warns(lambent.SceneWarning, match="check `axes`"):
        lambent.render(SQUARE, **{**CAMERA, "axes": "opengl"}, outputs=output)


def test_points_have_no_faces_and_that_is_no_cause_for_a_warning():
    assert (lambent.render(lambent.Mesh(VERTICES), **CAMERA, outputs="triangle_ids").triangle_ids == -1).all()


def test_colours_in_the_other_range_are_warned_of():
    with pytest.warns(lambent.SceneWarning, match="background: .*white at 1"):
        lambent.Scene("box", background=(30, 30, 30))
    with pytest.warns(lambent.SceneWarning, match="colors: .*nearly black"):
        lambent.Mesh(*SQUARE, colors=[[1, 0, 0]] * 4)


def test_too_little_memory_is_an_exception():
    printed = run_script("""
        import resource, lambent
        lambent.set_threads(2)
        lambent.render("box", backend="cpu")
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**30,) * 2)
        try:
            lambent.render("box", size=16384, backend="cpu", outputs=["color", "normals"])
        except lambent.Error as error:
            print(error)
    """)
    assert "too little memory" in printed
