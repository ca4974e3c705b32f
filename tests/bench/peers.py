"""Times one frame of a peer, with its pixels in main memory, and prints that and its driver as JSON.

usage: peers.py bare MODEL SAMPLES | pyrender MODEL [FLOOR]

Each has a process of its own, since the two cannot share OpenGL. The camera and the light are those
that `rows.py` gives Lambent.
"""

import json
import math
import os
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import trimesh

SIZE = (1920, 1080)
EYE_Z = 3.5
FOV = 42.0
LIGHT = (2, 3, 4)


@dataclass
class Peer:
    draw: Callable[[], object]
    # How many frames are timed, after a first.
    frames: int
    description: str


def bare(path: str, samples: str) -> Peer:
    """The least that a driver can do for the picture: one per-pixel Blinn shader, with no sRGB curve."""
    import moderngl

    mesh = trimesh.load(path, process=False)
    gl = moderngl.create_context(standalone=True, backend="egl")
    focal = 1 / math.tan(math.radians(FOV / 2))
    is_textured = mesh.visual.kind == "texture"
    program = gl.program(
        vertex_shader=f"""#version 330
        in vec3 p, n; in vec2 t; out vec3 wp, wn; out vec2 uv;
        void main() {{ wp = p; wn = n; uv = t; float d = {EYE_Z} - p.z;
          gl_Position = vec4(p.x * {focal * SIZE[1] / SIZE[0]}, p.y * {focal}, d - 2.0, d); }}""",
        fragment_shader=f"""#version 330
        in vec3 wp, wn; in vec2 uv; uniform sampler2D map; out vec4 color;
        void main() {{ vec3 n = normalize(wn), l = normalize(vec3{LIGHT} - wp);
          vec3 h = normalize(l + normalize(vec3(0, 0, {EYE_Z}) - wp));
          vec3 kd = {"texture(map, uv).rgb" if is_textured else "vec3(0.7, 0.5, 0.3)"};
          color = vec4(0.1 + kd * max(dot(n, l), 0.0) + 0.4 * pow(max(dot(n, h), 0.0), 40.0), 1); }}""",
    )
    streams = [(gl.buffer(np.hstack([mesh.vertices, mesh.vertex_normals]).astype("f4")), "3f 3f", "p", "n")]
    if is_textured:
        streams.append((gl.buffer(np.asarray(mesh.visual.uv, "f4")), "2f", "t"))
        image = mesh.visual.material.image.convert("RGBA")
        texture = gl.texture(image.size, 4, np.asarray(image)[::-1].tobytes())
        texture.build_mipmaps()
        texture.use()
    vertices = gl.vertex_array(program, streams, gl.buffer(np.asarray(mesh.faces, "u4")))
    resolved = gl.simple_framebuffer(SIZE)
    target = resolved if samples == "1" else gl.simple_framebuffer(SIZE, samples=int(samples))
    pixels = bytearray(4 * SIZE[0] * SIZE[1])
    gl.enable(gl.DEPTH_TEST | gl.CULL_FACE)

    def draw() -> None:
        target.use()
        target.clear()
        vertices.render()
        if target is not resolved:
            gl.copy_framebuffer(resolved, target)
        resolved.read_into(pixels, components=4)

    return Peer(draw, 15, f"OpenGL on {gl.info['GL_RENDERER']}, {gl.info['GL_VERSION']}")


def pyrender(path: str, floor: str | None = None) -> Peer:
    """With four samples, which it has through EGL. Over a floor, its light is a sun that casts a shadow."""
    os.environ |= {"PYOPENGL_PLATFORM": "egl", "EGL_PLATFORM": "surfaceless"}
    # Its shadows use a name that NumPy 2 removed.
    np.infty = np.inf
    import pyrender as peer

    scene = peer.Scene()
    pose = trimesh.transformations.translation_matrix([0, 0, EYE_Z])
    for part in filter(None, (path, floor)):
        scene.add(peer.Mesh.from_trimesh(trimesh.load_scene(part, process=False).dump()))
    scene.add(peer.PerspectiveCamera(yfov=math.radians(FOV)), pose=pose)
    if floor:
        scene.add(peer.DirectionalLight(intensity=3), pose=trimesh.geometry.align_vectors([0, 0, 1], LIGHT))
    else:
        scene.add(peer.PointLight(intensity=30), pose=pose)
    renderer = peer.OffscreenRenderer(*SIZE)
    flags = peer.RenderFlags.SHADOWS_DIRECTIONAL if floor else peer.RenderFlags.NONE
    return Peer(lambda: renderer.render(scene, flags), 3, f"pyrender {peer.__version__}")


def main() -> None:
    name, *arguments = sys.argv[1:]
    peer = {"bare": bare, "pyrender": pyrender}[name](*arguments)
    peer.draw()
    times = []
    for _ in range(peer.frames):
        start = time.perf_counter()
        peer.draw()
        times.append(1e3 * (time.perf_counter() - start))
    print(json.dumps({"frame_ms": statistics.median(times), "renderer": peer.description}))


if __name__ == "__main__":
    main()
