"""The options of the benchmark, the fixtures that record figures, and the table of goals at the end."""

import functools
from pathlib import Path

import pytest

from bench import goals
from bench.harness import baselines, duels, fronts, results
from bench.harness.instances import ROOT
from scnd_fast.solvers.machine import available_cores

ORDER = "ladder draws real_rates rules questions large awkward public startup"
ORDER += " checkout other_methods spopt hard scaling paper"
"""The suites with goals come first, so that a run which is cut short has them. Those not named come last."""

RECORDS = pytest.StashKey[list]()
SAVED = pytest.StashKey[dict]()
PARTIAL = pytest.StashKey[set]()


def pytest_addoption(parser):
    group = parser.getgroup("scnd-fast benchmark")
    group.addoption("--full", action="store_true", help="run everything, and save the results for publishing")
    group.addoption("--against", type=Path, metavar="CHECKOUT", help="also time the ladder in that checkout")
    group.addoption("--patience", type=float, default=1.0, help="a factor on every time limit")
    group.addoption("--smoke", action="store_true", help="one small case of each test, to check the benchmark itself")
    group.addoption("--results", type=Path, help="the folder for the suites' JSON files")


def pytest_configure(config):
    config.addinivalue_line("markers", "full: runs only with --full")
    config.addinivalue_line("filterwarnings", "ignore:.*(PULP_CBC_CMD|PuLP 4).*:DeprecationWarning")
    config.stash[SAVED], config.stash[PARTIAL] = {}, set()
    config.option.benchmark_columns = config.option.benchmark_columns or ["median", "iqr", "rounds"]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    option, seen = config.option, set()

    def wanted(item):
        if option.smoke:
            first = (item.path, item.originalname) not in seen
            seen.add((item.path, item.originalname))
            return first
        return option.full or not item.get_closest_marker("full")

    chosen = [wanted(item) for item in items]
    config.hook.pytest_deselected(items=[item for item, kept in zip(items, chosen, strict=True) if not kept])
    items[:] = [item for item, kept in zip(items, chosen, strict=True) if kept]
    places = {f"test_{suite}": place for place, suite in enumerate(ORDER.split())}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


def pytest_deselected(items):
    for item in items:
        item.config.stash[PARTIAL].add(item.path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """Save after every test. A suite that runs whole starts a new file; one that runs in part updates its own."""
    report, config = (yield), item.config
    if call.when == "call" and not report.skipped:
        saved, records = config.stash[SAVED], item.stash.get(RECORDS, [])
        partial = item.path in config.stash[PARTIAL] or config.option.lf or any("::" in word for word in config.args)
        suite = item.path.stem.removeprefix("test_")
        results.save(
            _folder(config), suite, item.name, records, passed=report.passed, fresh=not (partial or suite in saved)
        )
        saved.setdefault(suite, []).extend(records if report.passed else [])
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter, config):
    yield
    if shown := goals.text([record for records in config.stash[SAVED].values() for record in records]):
        terminalreporter.section("speed goals (a smoke run: not figures)" if config.option.smoke else "speed goals")
        terminalreporter.line(shown)
    if config.stash[SAVED]:
        terminalreporter.line(f"Results are in {_folder(config)}")


def _folder(config):
    """Only full runs reach the folder that is published."""
    option = config.option
    if option.results or (option.full and not option.smoke):
        return option.results or results.PUBLISHED
    return ROOT / ".benchmarks" / ("smoke" if option.smoke else "quick")


@pytest.fixture
def record(request):
    """Keep a row for the named table. Rows of a test whose checks fail are dropped."""
    records = request.node.stash.setdefault(RECORDS, [])
    return lambda table, **fields: records.append({"table": table, **fields})


@pytest.fixture
def goal(record):
    """Keep a figure for a goal, measured with this many threads; `None` stands for all."""

    def keep(key, figure, *, threads=None, **fields):
        for column in ["one"] * (threads == 1) + ["all"] * (threads in (None, available_cores())):
            record("goals", goal=key, figure=figure, threads=column, **fields)

    return keep


@pytest.fixture(scope="session")
def smoke(pytestconfig):
    return pytestconfig.option.smoke


@pytest.fixture(scope="session")
def patience(pytestconfig, smoke):
    return pytestconfig.option.patience * (0.3 if smoke else 1)


@pytest.fixture
def unit(record, smoke):
    """The seconds of one unit, measured in this run."""
    time = baselines.unit("100x20-b5", 1) if smoke else baselines.unit("500x50-b10", 3)
    record("unit", time=time)
    return time["median"]


@pytest.fixture
def run_front(record):
    return functools.partial(fronts.run, record)


@pytest.fixture
def duel(record):
    return functools.partial(duels.run, record)
