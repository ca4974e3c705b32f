"""Many files, on any executor. Scheduling and retries are the executor's business."""

from __future__ import annotations

import os
import pathlib
import time
import uuid
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import lru_cache
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Literal, NamedTuple

from . import _native, _overrides, _progress
from ._devices import check_backend
from ._errors import DeviceError, Error, InputError, warn
from ._keys import Backend, Keys, Path
from ._renderer import shared

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Of the tasks that are submitted and not done. It keeps a scheduler's memory small, and thousands of workers busy.
_MOST_PENDING = 10_000


@dataclass(frozen=True)
class BatchResult:
    """What became of one file, as `lambent batch` prints it. `output` is `None` if it failed."""

    input: pathlib.Path
    output: pathlib.Path | None
    status: Literal["drawn", "skipped", "failed"]
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    ms: float = 0


class _Task(NamedTuple):
    input: pathlib.Path
    output: pathlib.Path
    keys: tuple[tuple[str, str], ...]
    backend: Backend
    #: Dask would take an equal task of an earlier batch for this one.
    batch: str


def batch(
    inputs: Path | Iterable[Path],
    out_dir: Path,
    *,
    executor: Executor | None = None,
    backend: Backend = "auto",
    force: bool = False,
    progress: bool = True,
    **keys: Unpack[Keys],
) -> list[BatchResult]:
    """Draws a picture of each file, as `lambent batch` does: `models/a.obj` becomes `out_dir/models/a.obj.png`.

    A picture appears whole or not at all, and one that is finished is skipped. So a batch that was stopped is taken
    up by calling this again, or by the command. A bad file stops nothing: it has a result and a warning.

    Args:
        inputs: model files, scene files, and folders of them.
        executor: any `concurrent.futures` executor, such as Dask's `client.get_executor()`. Its workers need this
            package, and the same paths to the files. By default, threads of this process.
        force: draw again what is finished.
        progress: show a bar on standard error.

    Returns:
        A result for each file, in order.
    """
    overrides = _overrides.from_keywords(keys)
    texts = tuple((key, value) for key, value in overrides if isinstance(value, str))
    if len(texts) < len(overrides):
        raise InputError(
            "the textures and the environment of a batch must be files, so that it can tell if they change"
        )
    steps = _steps(texts)
    check_backend(backend)
    names, warnings = steps.plan([inputs] if isinstance(inputs, (str, os.PathLike)) else list(inputs))
    warn(warnings)
    folder, token = pathlib.Path(out_dir).absolute(), uuid.uuid4().hex
    folder.mkdir(parents=True, exist_ok=True)
    tasks = [_Task(pathlib.Path(path).absolute(), folder / name, texts, backend, token) for path, name in names]

    results: dict[pathlib.Path, BatchResult] = {}
    with ExitStack() as stack:
        bar = stack.enter_context(closing(_progress.bar(len(tasks), progress)))
        for task in tasks:
            if not force and steps.is_finished(task.input, task.output):
                results[task.output] = BatchResult(task.input, task.output, "skipped")
                bar.update()
        if executor is None:
            executor = ThreadPoolExecutor(_native.threads())
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        remaining = [task for task in tasks if task.output not in results]
        for task, result in stack.enter_context(closing(_completed(remaining, executor))):
            results[task.output] = result
            bar.update()
    ordered = [results[task.output] for task in tasks]
    if errors := [result.error for result in ordered if result.error]:
        warn([f"{len(errors)} of {len(ordered)} files failed; the first: {errors[0]}"])
    return ordered


def _completed(tasks: list[_Task], executor: Executor) -> Generator[tuple[_Task, BatchResult], None, None]:
    """In the order that they end. Closing it cancels those that have not begun."""
    waiting = tasks[::-1]
    pending: dict[Future[BatchResult], _Task] = {}
    done: SimpleQueue[Future[BatchResult]] = SimpleQueue()
    try:
        while waiting or pending:
            if waiting and len(pending) < _MOST_PENDING and done.empty():
                future = _submitted(task := waiting.pop(), executor)
                pending[future] = task
                future.add_done_callback(done.put)
                continue
            try:
                # On Windows, a wait with no end does not heed Ctrl-C.
                future = done.get(timeout=1)
            except Empty:
                continue
            task = pending.pop(future)
            error = CancelledError() if future.cancelled() else future.exception()
            if isinstance(error, (DeviceError, ImportError)):
                # No other file would fare better.
                raise error
            yield (
                task,
                BatchResult(task.input, None, "failed", f"{task.input}: {error!r}") if error else future.result(),
            )
    finally:
        for future in pending:
            future.cancel()


def _submitted(task: _Task, executor: Executor) -> Future[BatchResult]:
    """A pool whose worker has died refuses new tasks. They fail like those that it had taken."""
    try:
        return executor.submit(_draw, task)
    except BrokenExecutor as error:
        refused: Future[BatchResult] = Future()
        refused.set_exception(error)
        return refused


_steps = lru_cache(maxsize=8)(_native.Batch)


def _draw(task: _Task) -> BatchResult:
    """On a worker."""
    start = time.perf_counter()
    with shared(task.backend)._lender.lend() as renderer:
        try:
            warnings = _steps(task.keys).draw(task.input, task.output, renderer)
        except (Error, OSError) as error:
            return BatchResult(task.input, None, "failed", str(error), ms=1e3 * (time.perf_counter() - start))
    return BatchResult(task.input, task.output, "drawn", None, warnings, 1e3 * (time.perf_counter() - start))
