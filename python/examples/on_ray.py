"""Draws a folder of models on Ray: on the cluster that RAY_ADDRESS names, or else on a local one.

usage: python on_ray.py MODELS OUT_DIR
"""

import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

import ray

import lambent


@ray.remote
def call(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    # Ray counts one core for a task.
    lambent.set_threads(1)
    return function(*args, **kwargs)


class RayExecutor(Executor):
    """Ray has no executor of its own, but its results can be futures."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return call.remote(function, *args, **kwargs).future()


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    ray.init()
    results = lambent.batch(sys.argv[1], sys.argv[2], executor=RayExecutor(), size=256, backend="cpu")
    print(dict(Counter(result.status for result in results)))
