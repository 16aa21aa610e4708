"""A planner who never edits a file, and gives only the flags that the messages offer."""

import contextlib
import io
import json
import re
import shlex
import warnings
from typing import NamedTuple

import numpy as np
import openpyxl

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.io.instance_json import instance_from_dict

RATES = {"cost_rate": 1, "emission_rate": 0}
_ADVICE = re.compile(r"^    (.*), give (--.*?)(?:  \(in Python: (.*)\))?$", re.MULTILINE)


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def advice(self):
        """The flags of each line of advice, by the whole line."""
        return {found[0]: shlex.split(found[2]) for found in _ADVICE.finditer(self.err)}

    @property
    def warnings(self):
        """But for that on the rate which `run` always gives."""
        return [line for line in self.err.splitlines() if "warning:" in line and "cost_rate has no effect" not in line]

    @property
    def network(self):
        assert self.code == 0, self.err
        return instance_from_dict(json.loads(self.out))


def run(source, flags=(), command="convert"):
    out, err = io.StringIO(), io.StringIO()
    flags = shlex.split(flags) if isinstance(flags, str) else flags
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([command, str(source), "--cost-rate", "1", "--emission-rate", "0", "--json", *flags])
    return Run(code, out.getvalue(), err.getvalue())


def follow(source, *steps, flags=""):
    """Return the flags that the steps lead to. A step is text in a line of advice, or (text, the planner's number).

    It may also be the planner's own choice of tables, among those that the message lists.

    On the way, every other piece of advice is tried too: it must be accepted, and settle its own question.
    """
    flags = shlex.split(flags)
    for step in (*steps, None):
        now = run(source, flags)
        for line, offered in now.advice.items():
            after = run(source, [*flags, *offered])
            assert line not in after.advice, after.err
            assert after.code == 0 or (after.code == now.code == 2 and "error: --" not in after.err), (line, after.err)
        if isinstance(step, dict):
            assert all(name in now.err for name in step.values()), now.err
            flags += [word for role, name in step.items() for word in ("--table", f"{role}={name}")]
        elif step is not None:
            text, number = step if isinstance(step, tuple) else (step, None)
            matches = [offered for line, offered in now.advice.items() if text in line]
            assert matches, f"no advice has {text!r}:\n{now.err}"
            *words, last = matches[0]
            flags += [*words, last if number is None else f"{last.rpartition('=')[0]}={number}"]
    return flags


def follow_in_python(source, *steps):
    """Return the network that the same steps lead to, by the keywords in errors and warnings."""
    options = dict(RATES)
    for step in steps:
        if isinstance(step, dict):
            options["tables"] = options.get("tables", {}) | step
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sf.InputWarning)
            try:
                said = sf.load(source, **options).origin.lines
            except sf.InputError as error:
                said = [error]
        text = "\n".join(map(str, [*(warning.message for warning in caught), *said]))
        wanted, number = step if isinstance(step, tuple) else (step, None)
        keywords = next(found[3] for found in _ADVICE.finditer(text) if wanted in found[0])
        for name, value in eval(f"dict({keywords})").items():
            value = dict.fromkeys(value, number) if name == "max_lane" and number else value
            options[name] = options.get(name, {}) | value if isinstance(value, dict) else value
    with warnings.catch_warnings(action="ignore", category=sf.InputWarning):
        return sf.load(source, **options)


def assert_same(network, meant):
    """The two have the same places and rules, and every design scores alike."""
    assert (network.customer_ids, network.site_ids) == (meant.customer_ids, meant.site_ids)
    assert (network.max_open, network.has_distances) == (meant.max_open, meant.has_distances)
    for name in ("demand", "capacity", "usable", "site_terms"):
        np.testing.assert_allclose(getattr(network, name), getattr(meant, name), err_msg=name)
    np.testing.assert_allclose(network.lane_terms[:, meant.usable], meant.lane_terms[:, meant.usable])


def write_book(path, sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    for name, area in merged:
        book[name].merge_cells(area)
    book.save(path)
    return path
