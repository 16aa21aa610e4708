"""Random public calls."""

from typing import NamedTuple

import numpy as np

import scnd_fast as sf
from tests.campaign.networks import BY_PROPERTIES, USUAL

PATIENCE = 1.0
"""Seconds. A call that is not meant to stop early, and takes this long, is counted as stalled."""
BRIEF_PATIENCE = 0.06
"""Seconds for a call that may never reach the eps asked for. What it claims by then is judged."""
ON_HIGHS, _QUICK_ON_HIGHS = 0.05, ("tiny", "handful", "few customers", "few sites")
"""The share of the solves of these sizes that ask for HiGHS, which would otherwise see only what no kernel takes."""


class Question(NamedTuple):
    call: str  # "solve" or "pareto_front"
    names: tuple[str, ...]  # the objectives that it minimises
    options: dict
    stop: str | None = None  # "time_limit" or "interrupted", if it is meant to stop early

    @property
    def weightless(self):
        """The names that have a weight of 0, and so play no part."""
        goal = self.options.get("objective")
        return [name for name, weight in goal.items() if not weight] if isinstance(goal, dict) else []

    def ask(self, network):
        return getattr(sf, self.call)(network, **self.options)

    def hurried(self):
        options = self.options | {"time_limit": min(self.options["time_limit"], BRIEF_PATIENCE)}
        return self._replace(options=options, stop=self.stop or "time_limit")

    def __str__(self):
        stand_ins = {"progress": "interrupt", "start": "the designs of the last answer"}
        options = (f"{key}={stand_ins.get(key) or repr(value)}" for key, value in self.options.items())
        return f"{self.call}({', '.join(options)})"


class Interrupt(KeyboardInterrupt):
    """Ctrl-C, as a `progress` function raises it."""


def interrupt(progress):
    raise Interrupt


def draw_front(draws, drawn):
    names = _some_names(draws, drawn, draws.pick(2, 3) if len(drawn.names) == 3 else draws.pick(2, 2, 2, 3, 3, 4, 5))
    huge = drawn.many_points and (len(drawn.net["demand"]) > 7 or len(names) > 3 or "split" in drawn.net)
    exact = draws.chance(0.6 if not huge else 0.0 if drawn.size in BY_PROPERTIES else 0.08)
    eps = 0.0 if exact else draws.pick(0.03, 0.1, 0.3) if huge else draws.pick(1e-6, 0.001, 0.01, 0.05, 0.2, 1.0)
    if set(names) == set(USUAL) and draws.chance(0.7):
        return _question(draws, drawn, "pareto_front", USUAL, {"eps": eps})
    return _question(draws, drawn, "pareto_front", names, {"objectives": list(names), "eps": eps})


def draw_solve(draws, drawn, engine="native"):
    options = {"eps": 0.0 if draws.chance(0.7) else draws.pick(1e-6, 0.001, 0.01, 0.05, 0.3)}
    engine = "highs" if engine == "native" and drawn.size in _QUICK_ON_HIGHS and draws.chance(ON_HIGHS) else engine
    options |= {} if engine in ("native", "large") else {"engine": engine}
    if draws.chance(0.65):
        names = _some_names(draws, drawn, 1)
        return _question(draws, drawn, "solve", names, {"objective": names[0], **options})
    names = _some_names(draws, drawn, draws.pick(2, 3)) if len(drawn.names) > 3 else USUAL
    weights = draws.pick(draws.rng.random(len(names)), draws.rng.integers(0, 3, len(names)).astype(float))
    weights[draws.between(0, len(names) - 1)] += not weights.any()
    scale = draws.pick(np.ones(len(names)), 10.0 ** draws.rng.integers(-1, 5, len(names)))

    def given(numbers):
        return tuple(numbers.tolist()) if names == USUAL else dict(zip(names, numbers.tolist(), strict=True))

    options |= {} if names == USUAL and draws.chance(0.5) else {"scale": given(scale)}
    return _question(draws, drawn, "solve", names, {"objective": given(weights), **options})


def _some_names(draws, drawn, count):
    """In any order, and with a further objective more often than not."""
    odds = np.array([1.0 if name in USUAL else 3.0 for name in drawn.names])
    return tuple(draws.rng.choice(drawn.names, min(count, len(odds)), replace=False, p=odds / odds.sum()).tolist())


def _question(draws, drawn, call, names, options):
    options |= {"threads": 2 if draws.chance(0.2) else 1, "time_limit": PATIENCE}
    if draws.chance(0.12):
        return Question(call, names, options | {"time_limit": round(10 ** draws.rng.uniform(-4, -2), 5)}, "time_limit")
    if drawn.size in BY_PROPERTIES:
        return Question(call, names, options).hurried()
    if draws.chance(0.03) and "engine" not in options:
        return Question(call, names, options | {"progress": interrupt}, "interrupted")
    return Question(call, names, options)
