"""Ask a question, check what can be seen in the answer itself, and list what it claims about all other designs."""

import tempfile
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

import scnd_fast as sf
from tests.campaign import product
from tests.campaign.networks import USUAL
from tests.campaign.reference import claim
from tests.campaign.reference.tolerance import EQUAL, NOISE

CONTINUUM = 0.001
"""Where flows vary, a front asked for a smaller eps may be proven to this one."""
TIES_CHECKED = 4
MOST_RELOADED = 50
"""A result with flows, whose rounding could break a rule, is saved and loaded again if it has so few designs."""


class Disagreement(Exception):
    """The product is wrong. The first argument is the kind of fault, and the second its details."""


class Answer(NamedTuple):
    plans: list
    claims: list
    notes: list[str]  # for the tally
    designs: tuple = ()


def require(condition, kind, details=""):
    if not condition:
        raise Disagreement(kind, details() if callable(details) else details)


def answer(question, network, model):
    try:
        result = question.ask(network)
    except sf.InfeasibleError:
        return Answer([], [claim.infeasible()], ["answer: infeasible"])
    except sf.SolverError as error:
        raise Disagreement("refuted by its own check", str(error)) from None
    except sf.NoDesignError:
        return Answer([], [], ["answer: stopped with no design" if question.stop == "time_limit" else "stalled"])
    except KeyboardInterrupt:
        if question.stop != "interrupted":
            raise
        return Answer([], [], ["answer: stopped with no design"])
    require(result.status in ("proven", "time_limit", question.stop), "status", result.status)
    designs = list(result) if question.call == "pareto_front" else [result.design]
    names = tuple(dict.fromkeys([*question.names, *USUAL]))
    plans = [product.plan_of(design, model) for design in designs]
    points = np.array([_scored(design, plan, model, names) for design, plan in zip(designs, plans, strict=True)])
    if model.flows_vary and len(designs) <= MOST_RELOADED and not network.own_rules:
        _check_it_loads(result, designs)
    read = _front_claims if question.call == "pareto_front" else _solution_claims
    claims = read(question, result, model, points[:, : len(question.names)])
    exact = result.status == "proven" and question.options["eps"] == 0 and result.eps <= EQUAL
    must_settle = question.options.get("ties") == "exact" and question.stop is None and "engine" not in question.options
    require(
        result.ties_settled or not (exact and must_settle and result.seconds < question.options["time_limit"] / 2),
        "ties left unsettled",
    )
    if exact and result.ties_settled and (question.call == "solve" or len(names) > len(question.names)):
        counted = np.array([name in USUAL or name not in question.weightless for name in names])
        tied, sample = tuple(compress(names, counted)), points[:: -(-len(points) // TIES_CHECKED), counted]
        claims += [claim.undominated(tied, point, flows_vary=model.flows_vary) for point in sample]
    ending = f"answer: {result.status}" if result.status in ("proven", question.stop) else "stalled"
    strategies = [key for key, count in result.statistics.items() if key.startswith("strategy_") and count]
    return Answer(plans, claims, [ending, *(key.replace("_", ": ", 1) for key in strategies)], tuple(designs))


def refute(model, one, plan):
    """Raise for a plan that is known to refute a claim."""
    kind = "false infeasible" if not len(one.shadows) else "dominated" if np.ndim(one.within) else "false proof"
    values = dict(zip(one.names, model.values(plan, one.names).tolist(), strict=True))
    mix = f", worth {float(claim.mixed(one.rows, np.array([*values.values()]))[0])!r}" * (len(one.rows) < len(values))
    raise Disagreement(kind, f"it claims that {one.text}, but this is feasible: {values}{mix}, {plan}")


def _scored(design, plan, model, names):
    broken = model.broken(plan, lenient=True)
    require(broken is None, "infeasible design", lambda: f"it breaks {broken}: {plan}")
    require(design.feasible, "infeasible design", lambda: f"by its own account: {design.violations}")
    values, reported = model.values(plan, names), product.reported(design, names)
    require(_equal(values, reported), "wrong score", lambda: f"{names} of {plan} are {values}, not {reported}")
    return values


def _check_it_loads(result, designs):
    with tempfile.TemporaryDirectory() as folder:
        result.save(path := Path(folder, "result.json"))
        try:
            loaded = sf.load_result(path)
        except sf.InputError as error:
            raise Disagreement("does not load", str(error)) from None
    same = list(loaded) == designs if isinstance(loaded, sf.Front) else [loaded.design] == designs
    require(same, "does not load", "the saved designs come back changed")


def _equal(left, right):
    return bool(np.all((left <= right * (1 + EQUAL)) & (right <= left * (1 + EQUAL))))


def _check_eps(result, allowed):
    proven = result.status != "proven" or result.eps <= allowed + (1 + allowed) * EQUAL
    require(result.eps >= 0 and proven, "eps", f"{result.status} at eps {result.eps!r}")


def _front_claims(question, front, model, points):
    require(set(front.objective_names) == set(question.names), "objective names", front.objective_names)
    _check_eps(front, max(question.options["eps"], CONTINUUM * model.flows_vary))
    beaten = (points[:, None] <= points * (1 + NOISE)).all(axis=2).sum(axis=0) > 1
    require(not beaten.any(), "dominated", lambda: f"{points[beaten][0].tolist()} by another design of the front")
    return [claim.covers(question.names, points, front.eps)] if front.eps < np.inf else []


def _solution_claims(question, solution, model, points):
    factors, goal = np.ones(1), question.options["objective"]
    if not isinstance(goal, str):
        given = goal, question.options.get("scale", solution.scale)
        factors = np.divide(*(list(part.values() if isinstance(part, dict) else part) for part in given))
    value = claim.mixed(factors[None], points[0])[0]
    require(_equal(value, solution.value), "wrong score", f"the value is {value!r}, not {solution.value!r}")
    require(
        solution.lower_bound <= value * (1 + EQUAL), "false proof", f"the bound {solution.lower_bound!r} is above it"
    )
    _check_eps(solution, question.options["eps"])
    return [claim.at_least(question.names, factors, float(solution.lower_bound))]
