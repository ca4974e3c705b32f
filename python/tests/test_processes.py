"""Threads, forks, signals and memory. What could hang runs in a process of its own."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from support import run_script

import lambent


def test_threads_share_a_scene_and_a_renderer(backend):
    renderer, scene = lambent.Renderer(backend), lambent.Scene("torus", size=48)

    def draw(step):
        return renderer.render(scene, azimuth=20 * step, ground=step % 2 == 0).color

    with ThreadPoolExecutor(6) as pool:
        assert np.array_equal(list(pool.map(draw, range(18))), [draw(step) for step in range(18)])


def test_python_runs_while_a_picture_is_drawn():
    native, scene = lambent._native.Renderer("cpu", None), lambent.Scene("teapot", size=1500)._loaded.scene
    thread = threading.Thread(target=native.render, args=(scene, ["color"]))
    thread.start()
    # A renderer is busy only within the call, so this sees it only if the call lets go of the GIL.
    was_busy = False
    while thread.is_alive():
        was_busy |= not native.is_idle()
    assert was_busy


def test_the_number_of_threads_changes_no_byte():
    pictures = []
    for count in (1, 3, None):
        lambent.set_threads(count)
        assert count is None or f"{count} thread" in str(lambent.Renderer("cpu"))
        pictures.append(lambent.render("teapot", size=96, ground=True, backend="cpu").color)
    assert all(np.array_equal(picture, pictures[0]) for picture in pictures)


def test_workers_that_are_forked_after_a_render_draw_the_same():
    run_script("""
        import multiprocessing, threading, lambent, numpy
        renderer, scene = lambent.Renderer("cpu"), lambent.Scene("teapot", size=64, ground=True)
        def total(step):
            sky = numpy.full((8, 16, 3), 0.1 + step)
            fresh = lambent.render("torus", size=32, material="gold", lighting="pbr", environment=sky)
            return int(renderer.render(scene, azimuth=step).color.sum() + fresh.color.sum())
        expected = [total(step) for step in range(6)]
        busy = threading.Event()
        def keep_drawing():
            while not busy.is_set():
                total(0)
        thread = threading.Thread(target=keep_drawing)
        thread.start()
        try:
            for _ in range(5):
                with multiprocessing.get_context("fork").Pool(2) as pool:
                    assert pool.map_async(total, range(6)).get(60) == expected
        finally:
            busy.set()
    """)


def test_a_worker_that_is_forked_while_a_thread_fills_a_cache_can_draw():
    run_script("""
        import os, signal, threading, time, lambent, numpy
        flat = numpy.full((2, 2, 3), (128, 128, 255))
        # Its first picture is mostly spent on tangents.
        scene = lambent.Scene("sphere", tessellation=400, size=16, material={"normal_map": flat})
        native = lambent._native.Renderer("cpu", None)
        lambent.Renderer("cpu").render("box", size=8)
        thread = threading.Thread(target=native.render, args=(scene._loaded.scene, ["color"]))
        thread.start()
        while native.is_idle() and thread.is_alive():
            pass
        time.sleep(0.05)
        if os.fork() == 0:
            signal.alarm(30)
            lambent.render(scene, backend="cpu")
            os._exit(0)
        assert os.wait()[1] == 0
    """)


def test_threads_that_begin_together_open_one_device():
    printed = run_script("""
        import concurrent.futures, lambent._renderer
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            print(len(set(pool.map(lambent._renderer.shared, ["gpu"] * 4))))
    """)
    assert printed == "1\n"


def test_a_forked_worker_keeps_off_its_parents_device():
    printed = run_script("""
        import gc, os, lambent
        renderer = lambent.Renderer("gpu")
        renderer.render("box", size=8)
        if os.fork() == 0:
            try:
                renderer.render("box", size=8)
            except lambent.DeviceError as error:
                print(error, lambent.Renderer("auto"), flush=True)
            del renderer
            gc.collect()
            os._exit(0)
        assert os.wait()[1] == 0
        renderer.render("box", size=8)
    """)
    assert "`spawn`" in printed and "CPU reference" in printed


def test_ctrl_c_ends_a_call_that_would_never_end(tmp_path):
    printed = run_script(
        """
        import os, signal, threading, lambent
        signal.signal(signal.SIGINT, signal.default_int_handler)
        lambent.set_threads(1)
        renderer = lambent.Renderer("cpu")
        os.mkfifo("endless.obj")
        def interrupt():
            # This returns once the call has opened the other end.
            interrupt.pipe = open("endless.obj", "w")
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=interrupt).start()
        try:
            renderer.render("endless.obj")
        except KeyboardInterrupt:
            print(renderer.render("box", size=8).color.shape)
        """,
        cwd=tmp_path,
    )
    assert printed == "(8, 8, 4)\n"


def test_on_a_server_it_prints_nothing_and_needs_no_driver(tmp_path):
    script = "import os, lambent; assert lambent.render('box').color.any() and 'WAYLAND_DISPLAY' not in os.environ"
    no_driver = {"WGPU_BACKEND": "vulkan", "VK_ICD_FILENAMES": str(tmp_path / "none.json")}
    for environment in ({}, no_driver):
        done = subprocess.run([sys.executable, "-c", script], check=False, capture_output=True, env=environment)
        assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_memory_does_not_grow():
    printed = run_script("""
        import resource, numpy as np, lambent
        corners, faces = np.eye(3), [[0, 1, 2]]
        scene, renderer = lambent.Scene("box", size=32), lambent.Renderer("cpu")
        def kilobytes(count):
            for step in range(count):
                renderer.render(scene, azimuth=step, outputs=["color", "depth", "triangle_ids"]).matrices
                if step % 10 == 0:
                    mesh = lambent.Mesh(corners, faces, uvs=corners[:, :2])
                    renderer.render(mesh, size=32, material={"texture": np.ones((32, 32))})
            return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(kilobytes(1000), kilobytes(10_000))
    """)
    before, after = map(int, printed.split())
    # One array of each render would be 40,000, and one texture of each tenth 4,000.
    assert after - before < 1500
