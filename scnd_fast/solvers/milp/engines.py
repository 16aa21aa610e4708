"""The MILP engines, the settings that each is tried with, and the time that they take."""

import importlib
import threading
from collections import defaultdict
from types import ModuleType
from typing import NamedTuple

from scnd_fast.model import checks
from scnd_fast.solvers.milp.conditioning import with_unit_rows
from scnd_fast.solvers.milp.run import Model, Options, Outcome

ENGINES = ("cbc", "highs")


class Setting(NamedTuple):
    """Attributes:
    lenient: each row is measured in its largest term. HiGHS then takes a solution that misses a row by a hair, which
        the exact checks cut off, where it would otherwise reject it and close its node.
    """

    engine: str
    presolve: bool
    lenient: bool = False


class Engines:
    """The engine that was asked for, and HiGHS for second opinions on it. Threads may share this."""

    def __init__(self, name: str) -> None:
        self.name = checks.choice("engine", name, ENGINES)
        _load(name)  # now, so that the import takes nothing from a time limit
        self._runs = 0
        self._seconds: dict[str, float] = defaultdict(float)
        self._counting = threading.Lock()

    @property
    def statistics(self) -> dict[str, int]:
        stages = {f"{stage}_microseconds": round(spent * 1e6) for stage, spent in self._seconds.items()}
        return {"runs": self._runs, **stages}

    def settings(self, *, presolve: bool) -> list[Setting]:
        """Return the settings to try in turn. Without preprocessing, CBC crashes on some infeasible models."""
        own = [Setting(self.name, presolve), Setting(self.name, not presolve)]
        if self.name == "highs":
            return [*own, Setting("highs", presolve=False, lenient=True), Setting("highs", presolve=True, lenient=True)]
        return [*own, Setting("highs", presolve=False)]

    def run(self, setting: Setting, model: Model, options: Options) -> Outcome:
        """Raises:
        NoDesignError: the engine failed.
        """
        if not options.seconds_left:
            return Outcome("time_limit", None, 0.0, {})
        model = with_unit_rows(model) if setting.lenient else model
        try:
            outcome: Outcome = _load(setting.engine).solve(model, options._replace(presolve=setting.presolve))
        except KeyboardInterrupt:
            return Outcome("interrupted", None, 0.0, {})
        with self._counting:
            self._runs += 1
            for stage, spent in outcome.seconds.items():
                self._seconds[stage] += spent
        return outcome


def _load(name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{name}")
