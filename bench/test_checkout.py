"""With `--against CHECKOUT`: the same calls here and there, taking turns. It shows what a change costs."""

import statistics
from contextlib import closing

import pytest

from bench.harness import answers, instances
from bench.harness.checkout import Checkout
from bench.harness.instances import FORMATS, LADDER, PUBLIC, ROOT

SECONDS = 1.5
"""For the rounds of one row in both checkouts, unless a single round takes longer."""
LIMIT = 30
FRONTS = [
    *((name, 0.0) for name in ("100x20-b5", "100x20-b8", "100x20-clustered", "100x20-tight", "200x30-b8")),
    *(("500x50-b10", 0.0), ("1000x100-b10", 0.01), ("1000x100-b10", 0.0), ("5000x200-b20", 0.05)),
    ("5000x200-b20", 0.01),
]


@pytest.fixture(scope="module")
def checkouts(pytestconfig):
    if pytestconfig.option.against is None:
        pytest.skip("needs --against CHECKOUT")
    with closing(Checkout(ROOT)) as ours, closing(Checkout(pytestconfig.option.against.resolve())) as theirs:
        yield ours, theirs


def compare(checkouts, network, request, *, seconds=SECONDS, known=None):
    """Return our median time over theirs. Each side's claimed eps must cover the other's designs."""
    *call, options = request
    for checkout in checkouts:  # compilation and imports, outside the clock
        checkout.run(*call, options | {"time_limit": 0.5})
    rounds = []
    while not rounds or sum(run[0] for runs in rounds for run in runs) * (1 + 1 / len(rounds)) < seconds:
        rounds.append([checkout.run(*call, options | {"time_limit": LIMIT}) for checkout in checkouts])
    columns = slice(1 if call[-1] == "solve" else None)
    points = [answers.score(network, designs)[:, columns] for *_, designs in rounds[0]]
    for (_, eps, _), mine in zip(rounds[0], points, strict=True):
        for others in (*points, *([] if known is None else [known])):
            assert answers.epsilon(mine, others) <= eps + answers.TOLERANCE
    ours, theirs = (statistics.median(run[0] for run in runs) for runs in zip(*rounds, strict=True))
    return ours / theirs


@pytest.mark.parametrize("threads", [1, None], ids=["one", "all"])
@pytest.mark.parametrize(("name", "eps"), FRONTS)
def test_front(checkouts, goal, name, eps, threads):
    request = LADDER / f"{name}.json", None, "pareto_front", {"eps": eps, "threads": threads}
    ratio = compare(checkouts, instances.ladder(name), request, known=instances.reference(name)[0])
    goal("checkout", ratio, threads=threads, case=f"{name}, {f'eps {eps}' if eps else 'exact'}")


@pytest.mark.parametrize(
    ("collection", "file", "row"), instances.published("holmberg", "orlib-cap", "pmedcap", "diaz", "yang", "kong")
)
def test_least_cost(checkouts, goal, collection, file, row):
    request = PUBLIC / collection / file, FORMATS.get(collection, collection), "solve", {"threads": 1}
    goal(
        "checkout",
        compare(checkouts, instances.public(collection, file), request, seconds=0.1),
        threads=1,
        case=collection,
    )
