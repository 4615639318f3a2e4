import os
from itertools import count
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def shorter_search(monkeypatch):
    """A third of the search's budget, since against a true claim it spends all of it."""
    monkeypatch.setattr("paper_checks.search.falsification.WORK", 15_000)


@pytest.fixture(scope="session", autouse=True)
def caches(tmp_path_factory):
    """Not even a fixture that outlives its test reaches the user's own cache."""
    folder = tmp_path_factory.mktemp("caches")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EDFTCHECK_CACHE", str(folder))
        yield (folder / str(k) for k in count())


@pytest.fixture(autouse=True)
def cache_folder(caches, monkeypatch):
    """Each test starts with an empty one."""
    monkeypatch.setenv("EDFTCHECK_CACHE", str(folder := next(caches)))
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of outside material beside the checkout. Only CI is required to have it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        if os.environ.get("CI", "").lower() in ("true", "1"):
            pytest.fail(f"CI must have the shared folder, and {folder} is missing")
        pytest.skip("the shared folder is absent")
    return folder
