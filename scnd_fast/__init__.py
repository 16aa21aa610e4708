"""Proven Pareto fronts of cost, CO2 and service distance for supply chain network design.

Names load on first use, so that importing the package imports neither NumPy nor Numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

from scnd_fast.errors import InfeasibleError, InputError, InputWarning, NoDesignError, SolverError
from scnd_fast.model.presenter import attach as _attach
from scnd_fast.version import __version__ as __version__

if TYPE_CHECKING:
    from scnd_fast import paper as paper
    from scnd_fast import reports as reports
    from scnd_fast.api.front import pareto_front as pareto_front
    from scnd_fast.api.questions.alternatives import alternatives as alternatives
    from scnd_fast.api.questions.explain import explain as explain
    from scnd_fast.api.solve import solve as solve
    from scnd_fast.experiments.appraisal import appraise as appraise
    from scnd_fast.experiments.cases import cases as cases
    from scnd_fast.experiments.scenarios import stress_test as stress_test
    from scnd_fast.experiments.sweep import sweep as sweep
    from scnd_fast.io.examples import example as example
    from scnd_fast.io.milp.write import save_model as save_model
    from scnd_fast.io.network import from_tables as from_tables
    from scnd_fast.io.network import load as load
    from scnd_fast.io.network import save as save
    from scnd_fast.io.result_json import load_result as load_result
    from scnd_fast.model.choosing import Choice as Choice
    from scnd_fast.model.design import Design as Design
    from scnd_fast.model.evaluation import evaluate as evaluate
    from scnd_fast.model.formulation import Linear as Linear
    from scnd_fast.model.generate import generate as generate
    from scnd_fast.model.instance import Instance as Instance
    from scnd_fast.model.objectives.priced import Terms as Terms
    from scnd_fast.model.plants import Plants as Plants
    from scnd_fast.model.results import Front as Front
    from scnd_fast.model.results import Progress as Progress
    from scnd_fast.model.results import Solution as Solution
    from scnd_fast.model.rules import Rule as Rule
    from scnd_fast.model.rules.resources import Resource as Resource
    from scnd_fast.model.scenarios import Scenarios as Scenarios

_PACKAGES = ("paper", "reports")
_HOMES = {
    "Choice": "model.choosing",
    "Design": "model.design",
    "Front": "model.results",
    "Instance": "model.instance",
    "Linear": "model.formulation",
    "Plants": "model.plants",
    "Progress": "model.results",
    "Resource": "model.rules.resources",
    "Rule": "model.rules",
    "Scenarios": "model.scenarios",
    "Solution": "model.results",
    "Terms": "model.objectives.priced",
    "alternatives": "api.questions.alternatives",
    "appraise": "experiments.appraisal",
    "cases": "experiments.cases",
    "evaluate": "model.evaluation",
    "example": "io.examples",
    "explain": "api.questions.explain",
    "from_tables": "io.network",
    "generate": "model.generate",
    "load": "io.network",
    "load_result": "io.result_json",
    "pareto_front": "api.front",
    "save": "io.network",
    "save_model": "io.milp.write",
    "solve": "api.solve",
    "stress_test": "experiments.scenarios",
    "sweep": "experiments.sweep",
}
__all__ = ["InfeasibleError", "InputError", "InputWarning", "NoDesignError", "SolverError"]
__all__ += [*_PACKAGES, *_HOMES]

_attach(f"{__name__}.api.presenting")


def _load(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


if not TYPE_CHECKING:  # a type checker would take every misspelt name for one that loads on first use
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted(__all__)
