import os
import shutil
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

from support.funds import DATA, ROOT, FundFolder
from support.later_files import copy_of, first_month

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="Run every case of the tests that are marked as sampled.")


def pytest_collection_modifyitems(config, items):
    """A few slow tests repeat one check over many seeds or forms. The usual run takes every nth case of each."""
    if config.getoption("--thorough"):
        return
    seen, kept, passed_over = Counter(), [], []
    for item in items:
        mark, test = item.get_closest_marker("sampled"), item.nodeid.partition("[")[0]
        (passed_over if mark and seen[test] % mark.kwargs["every"] else kept).append(item)
        seen[test] += 1
    config.hook.pytest_deselected(items=passed_over)
    items[:] = kept


def pytest_configure():
    """For the processes that start from here, which have no core to spare for BLAS's spinning threads."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    paths = [str(ROOT / "tests/support/startup"), *filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))]
    os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(paths))


@pytest.fixture(scope="session", autouse=True)
def _no_developers_prefect(tmp_path_factory):
    """No test may reach the Prefect server of whoever runs it, or call home."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("PREFECT_")]:
            patch.delenv(name)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect-home")))
        patch.setenv("DO_NOT_TRACK", "1")
        yield


@pytest.fixture
def worked(tmp_path):
    return FundFolder(shutil.copytree(DATA / "worked-fund", tmp_path / "worked"))


@pytest.fixture
def fund(tmp_path):
    return FundFolder.small(tmp_path / "fund")


@pytest.fixture(scope="session")
def _january(tmp_path_factory):
    return first_month(tmp_path_factory.mktemp("january") / "fund")


@pytest.fixture
def january(_january, tmp_path):
    return copy_of(_january, tmp_path / "january")
