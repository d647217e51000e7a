from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import menulab
from arrivals import benchmark_marginals

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the public data sets are not beside this checkout")
    return DATA


@pytest.fixture(scope="session")
def toy():
    return menulab.load("toy")


@pytest.fixture(scope="session")
def toy_marginals(toy):
    return benchmark_marginals(toy)


@pytest.fixture(scope="session")
def toy_run(toy):
    """A run with crucial and light edges, in which menus are really drawn."""
    return menulab.certify(toy, 2, eta="1/4", tau="1/4", progress=False)
