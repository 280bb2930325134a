import math
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import pairload as pl
from pairload.api.running import DEFAULT_TIME_LIMIT, Run
from pairload.cli import main

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def no_default_time_limit():
    """Searches get all the time they need unless a test sets a limit, so slow machines agree."""
    usual = Run.checked

    def checked(costs, time_limit, *others):
        return usual(costs, math.inf if time_limit == DEFAULT_TIME_LIMIT else time_limit, *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "checked", checked)
        patch.setitem(pl.verify.__kwdefaults__, "time_limit", math.inf)
        (option,) = (own for own in main.commands["verify"].params if own.name == "time_limit")
        patch.setattr(option, "default", math.inf)
        yield


@pytest.fixture
def shared():
    """Known answers and measured channels, which are not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the folder ../shared is absent")
    return folder


@pytest.fixture
def example():
    return ROOT / "examples" / "channel.csv"


@pytest.fixture
def run():
    """Run the command in this process, and check its exit status."""

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
