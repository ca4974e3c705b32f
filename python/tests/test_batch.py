import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from PIL import Image
from support import COMMAND, write_models

import lambent

KEYS = {"size": (40, 30), "backend": "cpu", "material": "brass", "fov": 40.0}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def statuses(results):
    return Counter(result.status for result in results)


def by_the_command(flags):
    words = f"batch models --out-dir out --backend cpu {flags}".split()
    lines = subprocess.run([COMMAND, *words], check=True, capture_output=True).stdout.splitlines()
    return Counter(json.loads(line)["status"] for line in lines)


def assert_whole(results, **keys):
    for result in results:
        assert np.array_equal(Image.open(result.output), lambent.render(result.input, **keys))


def test_it_resumes_and_takes_turns_with_the_command():
    write_models(Path("models"), 4)
    results = lambent.batch("models", "out", **KEYS)
    assert [it.output for it in results] == [Path(f"out/models/00{index}.obj.png").absolute() for index in range(4)]
    assert_whole(results, **KEYS)

    results[1].output.unlink()
    assert by_the_command("--fov 40 --size 40x30 --material brass") == {"skipped": 3, "drawn": 1}

    os.utime(results[2].output, (0, 0))
    assert [it.status for it in lambent.batch("models", "out", **KEYS)] == ["skipped", "skipped", "drawn", "skipped"]
    assert statuses(lambent.batch("models", "out", force=True, **KEYS)) == {"drawn": 4}
    assert statuses(lambent.batch("models", "out", ground=True, **KEYS)) == {"drawn": 4}


def test_a_path_in_a_key_is_the_same_to_the_command():
    write_models(Path("models"), 1)
    Image.new("RGB", (2, 2), "red").save("red.png")
    assert by_the_command("--size 8 --set material.texture=./red.png") == {"drawn": 1}
    assert statuses(lambent.batch("models", "out", size=8, material={"texture": "red.png"})) == {"skipped": 1}


def test_a_pool_that_has_lost_a_worker_fails_its_files():
    write_models(Path("models"), 2)
    with ProcessPoolExecutor(1) as executor:
        assert executor.submit(os._exit, 1).exception()
        with pytest.warns(lambent.SceneWarning, match="BrokenProcessPool"):
            assert statuses(lambent.batch("models", "out", executor=executor, **KEYS)) == {"failed": 2}


def test_a_bad_file_stops_nothing_and_a_bad_key_stops_all():
    write_models(Path("models"), 2)
    Path("models/bad.ply").write_text("ply\nnonsense")
    with ProcessPoolExecutor(2) as executor, pytest.warns(lambent.SceneWarning, match="1 of 3 files failed.*bad.ply"):
        results = lambent.batch(["models"], "out", executor=executor, **KEYS)
    assert [it.status for it in results] == ["drawn", "drawn", "failed"] and results[2].output is None
    with pytest.raises(lambent.InputError, match="samples"):
        lambent.batch("models", "out", samples=3)


def test_a_result_says_why_the_cpu_drew_in_an_adapters_place():
    write_models(Path("models"), 1)
    code = "import lambent; print(lambent.batch('models', 'out', size=8, visibility='scanline')[0].warnings)"
    printed = subprocess.check_output([sys.executable, "-c", code], env={**os.environ, "WGPU_BACKEND": "vulkan"})
    assert b"drawn by" in printed and b"scan-line" in printed


@pytest.mark.parametrize("has_tqdm", [True, False])
def test_it_shows_its_progress(has_tqdm, capsys, monkeypatch):
    write_models(Path("models"), 3)
    if not has_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    lambent.batch("models", "out", **KEYS)
    assert "3/3" in capsys.readouterr().err
    lambent.batch("models", "out", progress=False, **KEYS)
    assert capsys.readouterr().err == ""


def test_every_picture_is_whole_although_a_dask_worker_is_killed():
    count, keys = 60, dict(KEYS, size=(400, 300), ground=True)
    write_models(Path("models"), count)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(**options) as cluster, Client(cluster) as client, ThreadPoolExecutor(1) as background:
        victim, _ = client.run(os.getpid).values()
        running = background.submit(lambent.batch, "models", "out", executor=client.get_executor(), **keys)
        while len(list(Path("out/models").glob("*.png"))) < 8 and not running.done():
            time.sleep(0.002)
        os.kill(victim, signal.SIGKILL)
        assert len(list(Path("out/models").glob("*.png"))) < count
        results = running.result(120)
        assert victim not in client.run(os.getpid).values()
    assert statuses(results) == {"drawn": count}
    assert_whole(results, **keys)
