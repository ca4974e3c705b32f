import pytest

pytest_plugins = ["pytester"]


@pytest.fixture(params=["cpu", "gpu"])
def backend(request):
    """With no adapter the second fails; it never skips."""
    return request.param
