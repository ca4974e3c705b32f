"""Pictures, depth maps and masks of meshes, with no display and no driver.

>>> import lambent
>>> frame = lambent.render("teapot", size=(640, 480), outputs=["color", "depth"])
>>> frame.color.shape, frame.depth.dtype.name
((480, 640, 4), 'float32')

Every key of a scene file is a keyword; `Keys` lists them.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import DeviceError, Error, InputError, SceneWarning
from ._native import VERSION

if TYPE_CHECKING:
    from ._batch import BatchResult, batch
    from ._frame import Frame, Matrices
    from ._functions import compare, info, probe, render, render_many, set_threads
    from ._keys import Keys, Light, Material
    from ._mesh import Mesh
    from ._renderer import Renderer
    from ._results import Comparison, Fragment, Info, Probe
    from ._scene import Scene
    from ._sources import Object

__version__ = VERSION
__all__ = [
    "BatchResult",
    "Comparison",
    "DeviceError",
    "Error",
    "Fragment",
    "Frame",
    "Info",
    "InputError",
    "Keys",
    "Light",
    "Material",
    "Matrices",
    "Mesh",
    "Object",
    "Probe",
    "Renderer",
    "Scene",
    "SceneWarning",
    "batch",
    "compare",
    "info",
    "probe",
    "render",
    "render_many",
    "set_threads",
]

if not TYPE_CHECKING:
    # The command and the pytest plugin come through here too, and need not wait for NumPy.
    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("keys", "mesh", "sources", "scene", "frame", "results", "renderer", "functions", "batch"):
                found = vars(importlib.import_module(f"._{module}", __name__))
                if name in found:
                    return globals().setdefault(name, found[name])
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
