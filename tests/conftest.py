import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Or an untested Numba would take the plain path, whose notice the examples do not expect.
os.environ.setdefault("PARTLLL_KERNELS", "fast")
# Examples are fixed, so a run is repeatable. PARTLLL_EXAMPLES asks for a longer search.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("PARTLLL_EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("support")


def pytest_addoption(parser):
    parser.addoption(
        "--update-signatures",
        action="store_true",
        help="add the kernels that these tests call to the list that `partlll compile` reads",
    )


@pytest.fixture(scope="session", autouse=True)
def every_signature_is_listed(request):
    """Or else a run would still compile after `partlll compile`."""
    yield
    import signatures

    if request.config.getoption("--update-signatures"):
        signatures.update()
    elif unlisted := signatures.unlisted():
        advice = "`partlll compile` would miss these; run the same tests with --update-signatures:"
        pytest.fail("\n".join([advice, *unlisted]), pytrace=False)


@pytest.fixture
def write(tmp_path):
    """Write a file whose lines are given separated by ' / ', and return its path."""

    def make(name, content):
        if isinstance(content, str):
            content = (content.replace(" / ", "\n") + "\n").encode()
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return make


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path()
