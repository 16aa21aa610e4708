"""A program written against any release keeps working. Additions are free.

Each file in released/ is frozen: it was written once from the release of that commit, and is never regenerated.
"""

import argparse
import functools
import importlib
import inspect
import json
from pathlib import Path
from unittest import mock

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main

RELEASES = {file.stem: json.loads(file.read_bytes()) for file in sorted(Path(__file__).with_name("released").iterdir())}


def each(part):
    """Run a test on each name in this part of every release, with what the release says of it."""
    cases = [(release, *item) for release, parts in RELEASES.items() for item in parts[part].items()]
    return pytest.mark.parametrize(
        ("name", "released"), [pytest.param(*case[1:], id="-".join(case[:2])) for case in cases]
    )


@functools.cache
def samples():
    """An object of each kind that a public call returns."""
    network, reports = sf.example("paper"), []
    front = sf.pareto_front(network, progress=reports.append)
    stress = sf.stress_test(front[0], noise=0.01, count=2, workers=1)
    scenarios = sf.Scenarios.draw(network, noise=0.01, count=2)
    uncertain = sf.appraise(sf.solve(network.replace(scenarios=scenarios)))
    plants = sf.Plants(distance=[[1.0] * network.num_sites], cost_rate=1, emission_rate=1)
    supplied = sf.solve(network.replace(plants=plants)).design
    return {
        "Instance": network,
        "Design": front[0],
        "Front": front,
        "Solution": sf.solve(network),
        "Choice": front.choose(),
        "Progress": reports[-1],
        "Sweep": sf.sweep(network, vary={"max_open": [3]}, workers=1),
        "StressTest": stress,
        "Outcomes": stress.held,
        "Scenarios": uncertain.network.scenarios,
        "Appraisal": uncertain.appraisal,
        "Score": uncertain.appraisal.scores[0],
        "Plants": supplied.network.plants,
        "Flow": supplied.flows[0],
        "Delivery": supplied.inbound[0],
        "Resource": sf.Resource(demand=1, capacity=9),
        "Terms": sf.Terms(rate=1),
    }


def parameters(function):
    """Each parameter as [name, kind, default]; the default is `None` where there is none."""
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def arguments(command):
    """What a command accepts, by flag, or by "#1", "#2", … for a positional argument."""
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit) as parse,
        pytest.raises(SystemExit),
    ):
        main([command] if command else [])
    parser = parse.call_args.args[0]
    if command:
        parser = next(one for one in parser._actions if isinstance(one.choices, dict)).choices[command]
    found, positions = {}, iter(range(1, 99))
    for action in parser._actions:
        choices = action.choices and [str(choice) for choice in action.choices]
        for flag in action.option_strings or [f"#{next(positions)}"]:
            found[flag] = {"values": action.nargs, "required": action.required, "choices": choices}
    return found


def assert_accepts_the_same_calls(function, released):
    today = parameters(function)
    by_name = {name: (kind, default) for name, kind, default in today}
    for position, (name, kind, default) in enumerate(released):
        if kind.startswith("VAR_"):
            assert kind in [one[1] for one in today], f"*{name} is gone"
            continue
        assert name in by_name, f"{name} is gone"
        assert by_name[name][0] in (kind, "POSITIONAL_OR_KEYWORD"), f"{name} is passed in another way"
        assert kind == "KEYWORD_ONLY" or today[position][0] == name, f"{name} has moved"
        assert default in (None, by_name[name][1]), f"the default of {name} has changed"
    known = {one[0] for one in released}
    required = [name for name, kind, default in today if default is None and not kind.startswith("VAR_")]
    assert set(required) <= known, "a new parameter needs a default"


@each("names")
def test_a_released_name_imports_and_takes_the_same_calls(name, released):
    package, _, name = name.rpartition(".")
    module = importlib.import_module(package)
    assert name in module.__all__ and name in dir(module)
    found = getattr(module, name)
    if released is not None:
        assert_accepts_the_same_calls(found, released)


@each("members")
def test_a_returned_object_keeps_its_attributes_and_methods(name, released):
    sample = samples()[name]
    assert [member for member in released if not hasattr(sample, member)] == []
    assert not hasattr(sf, name) or isinstance(sample, getattr(sf, name))
    for member, signature in released.items():
        assert callable(getattr(sample, member)) == (signature is not None or member.startswith("_")), member
        if signature is not None:
            assert_accepts_the_same_calls(getattr(sample, member), signature)


@each("commands")
def test_a_command_keeps_its_flags(name, released):
    today = arguments(name)
    assert [flag for flag in released if flag not in today] == []
    for flag, before in released.items():
        assert today[flag]["values"] in (before["values"], *(["?"] if before["values"] in (None, 0) else [])), flag
        if today[flag]["choices"]:
            assert before["choices"] and set(before["choices"]) <= set(today[flag]["choices"]), flag
    required = {flag for flag, one in today.items() if one["required"]}
    assert required <= {flag for flag, one in released.items() if one["required"]}


def test_the_errors_keep_their_bases_and_the_version_is_text():
    assert issubclass(sf.InputError, ValueError)
    assert not any(issubclass(error, ValueError) for error in (sf.InfeasibleError, sf.NoDesignError))
    assert not issubclass(sf.NoDesignError, sf.InfeasibleError)
    assert isinstance(sf.__version__, str)
