import dataclasses
import json
import subprocess

import numpy as np
import pytest
from support import CAMERA, COMMAND, SQUARE

import lambent


def test_info_measures_a_square():
    found = lambent.info(SQUARE, scale=2)
    assert (found.triangles, found.area, found.min, found.closed) == (2, pytest.approx(16), [-2, -2, 8], False)


def test_compare_passes_a_right_picture_and_names_a_mistake(tmp_path):
    frame = lambent.render("teapot", size=(80, 60), backend="gpu")
    frame.save(tmp_path / "a.png")
    for picture in (frame, frame.color[..., :3], tmp_path / "a.png", None):
        assert lambent.compare("teapot", picture, **({"size": 40} if picture is None else {}))
    verdict = lambent.compare("teapot", frame.color[::-1])
    assert not verdict and verdict.mistake == "upside-down" and "wrong" in str(verdict)
    assert (verdict.difference[..., 0] == 255).sum() == verdict.wrong
    with pytest.raises(lambent.InputError, match="80x60"):
        lambent.compare("teapot", frame, size=40)
    with pytest.raises(lambent.DeviceError, match="against itself"):
        lambent.Renderer("cpu").compare("box")


def test_a_scene_file_keeps_a_size_that_it_states_even_if_that_is_the_default(tmp_path):
    (tmp_path / "a.toml").write_text("version = 2\n[render]\nsize = [800, 600]\n")
    with pytest.raises(lambent.InputError, match="80x60"):
        lambent.compare(tmp_path / "a.toml", lambent.render(tmp_path / "a.toml", size=(80, 60)))


def test_probe_gives_the_face_and_the_terms(backend):
    keys = dict(CAMERA, lights=[{"direction": [0, 3, 4]}], backend=backend)
    found = lambent.probe(SQUARE, (21, 32), **keys)
    [fragment] = found.fragments
    assert (fragment.object, fragment.face, fragment.fate) == (0, 1, "kept")
    assert fragment.lighting[0]["lights"][0]["n_dot_l"] == pytest.approx(0.8)
    assert (found.gpu or found.cpu) == lambent.render(SQUARE, **keys).color[32, 21].tolist()
    assert (found.gpu is None) == (backend == "cpu") and str(found).startswith("pixel 21,32")


def test_results_have_every_key_of_the_commands_json():
    def keys(*words):
        return json.loads(subprocess.run([COMMAND, *words, "--json"], check=True, capture_output=True).stdout)

    def fields(kind):
        return {field.name for field in dataclasses.fields(kind)}

    assert keys("info", "box").keys() == fields(lambent.Info)
    probed = keys("probe", "box", "--at", "4,4", "--size", "8", "--backend", "cpu", "--lighting", "pbr")
    assert probed["fragments"][0].keys() == fields(lambent.Fragment)


def test_the_command_draws_the_same_and_has_its_exit_status(tmp_path):
    words = [COMMAND, "render", "torus", "--size", "40", "--backend", "cpu", "--outputs", "depth"]
    subprocess.run(words, check=True, cwd=tmp_path)
    frame = lambent.render("torus", size=40, backend="cpu", outputs=["color", "depth"])
    assert np.array_equal(np.load(tmp_path / "out.depth.npy"), frame.depth)
    assert (tmp_path / "out.png").read_bytes() == frame._repr_png_()
    assert subprocess.run([COMMAND, "info", "nowhere.obj"], check=False).returncode == 2


def test_the_desktop_entry_starts_the_command_and_not_python(tmp_path):
    folders = {"HOME": str(tmp_path), "XDG_DATA_HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
    subprocess.run([COMMAND, "desktop", "install"], check=True, env=folders)
    assert COMMAND in (tmp_path / "applications/lambent.desktop").read_text()


def test_the_fixture_fails_until_blessed_and_again_when_the_picture_changes(pytester, monkeypatch):
    def run(material, *flags):
        test = f"def test_box(assert_golden): assert_golden('box', 'goldens/box.png', size=32, material='{material}')"
        pytester.makepyfile(test)
        return pytester.runpytest_subprocess(*flags)

    def goldens():
        return sorted(path.name for path in (pytester.path / "goldens").iterdir())

    monkeypatch.delenv("LAMBENT_BLESS", raising=False)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    run("jade").assert_outcomes(failed=1)
    assert goldens() == ["box.actual.png"]
    with monkeypatch.context() as blessing:
        blessing.setenv("LAMBENT_BLESS", "1")
        run("jade").assert_outcomes(passed=1)
    run("jade", "--lambent-backend=gpu").assert_outcomes(passed=1)
    assert goldens() == ["box.png"]
    run("gold").stdout.fnmatch_lines(["*AssertionError:*box.png:* wrong*", "*1 failed*"])
    assert goldens() == ["box.actual.png", "box.difference.png", "box.expected.png", "box.png"]
