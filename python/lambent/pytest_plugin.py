"""The `assert_golden` fixture. pytest finds it once the package is installed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

import pytest

import lambent

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keys import Keys, Path
    from ._scene import Source


class AssertGolden(Protocol):
    def __call__(self, source: Source, golden: Path, **keys: Unpack[Keys]) -> None: ...


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("lambent").addoption(
        "--lambent-backend", choices=["auto", "cpu", "gpu"], default="auto", help="what draws for assert_golden"
    )


@pytest.fixture(scope="session")
def lambent_renderer(request: pytest.FixtureRequest) -> lambent.Renderer:
    """One renderer for the whole session, on the back end that --lambent-backend names."""
    return lambent.Renderer(request.config.getoption("--lambent-backend"))


@pytest.fixture
def assert_golden(request: pytest.FixtureRequest, lambent_renderer: lambent.Renderer) -> AssertGolden:
    """`assert_golden(source, "name.png", **keys)` checks a picture against a golden one, beside the test's file.

    LAMBENT_BLESS=1 writes the goldens that are missing or fail.
    """

    def check(source: Source, golden: Path, **keys: Unpack[Keys]) -> None:
        __tracebackhide__ = True
        path = request.path.parent / golden
        path.parent.mkdir(parents=True, exist_ok=True)
        lambent_renderer.assert_golden(source, path, **keys)

    return check
