"""Solve a grid of networks and parameters, resumably."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.experiments import batches, grid, runs
from scnd_fast.experiments.journal import open_journal
from scnd_fast.experiments.resuming import Execution, complete
from scnd_fast.experiments.runs import Row, Run
from scnd_fast.experiments.summary import further_objectives, summarise, summary_blocks
from scnd_fast.io.files import PathLike, together, writable_folder
from scnd_fast.io.network import load
from scnd_fast.io.sheets import write_csv
from scnd_fast.model import checks
from scnd_fast.model.generate import LAYOUTS, generate
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.reports import notebook, terminal
from scnd_fast.reports.quantities import Quantity, shared_quantity

Source = Instance | PathLike


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """The outcome of a sweep, in the order of its grid. `pandas.DataFrame` takes either list as it is.

    Attributes:
        rows: one per run, as in results.jsonl.
        summary: one per point of the grid, as in summary.csv.
        resumed: how many of the rows were already in the folder.
    """

    rows: list[Row]
    summary: list[Row]
    resumed: int
    _quantities: Mapping[str, Quantity] = field(default_factory=dict)

    def __str__(self) -> str:
        return terminal.render(summary_blocks(self.summary, self._quantities))

    def _repr_html_(self) -> str:
        return notebook.render(summary_blocks(self.summary, self._quantities))

    def __repr__(self) -> str:
        return f"Sweep({len(self.rows)} runs, {self.resumed} resumed)"


def sweep(
    inputs: Source | Iterable[Source] | Mapping[str, Source] | None = None,
    *,
    vary: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    repeats: int = 1,
    retry_failed: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Run every input with every combination of the values in `vary`.

    Args:
        inputs: networks or paths, or a mapping from names to them. With none, networks are generated.
        vary: the values of each parameter, such as `{"max_open": [5, 6], "eps": 0.01}`.
        out: a folder for results.jsonl, summary.csv and summary.png. Runs already recorded there are not repeated.
        repeats: how often to time each run.
        retry_failed: run again what is recorded as "failed".
        workers: how many runs go on at once; by default as many as fit the cores.
        executor: runs the work in place of local processes. It is left open.
        progress: called with the number of finished runs and of all runs.
    """
    networks = _named_networks(inputs)
    axes = grid.check_axes(vary, [network for network in networks.values() if network is not None])
    repeats = checks.count("repeats", repeats)
    workers = batches.check_workers(executor, workers, threads=max(axes.get("threads", [1])))
    choices = grid.combinations(axes, copies=repeats * len(networks))
    fingerprints = {name: _fingerprint(network) for name, network in networks.items()}
    # Repeats are outermost, so that a slow spell of the machine does not hit all those of one run.
    plan = [
        Run(name, fingerprints[name], parameters, repeat, network)
        for repeat in range(repeats)
        for name, network in networks.items()
        for parameters in choices
    ]
    runs.require_recordable(() if out is None else networks.values())
    folder = None if out is None else writable_folder(out)
    execution = Execution(executor, workers, partial(runs.warm_up, axes.get("method", ["front"])), progress)
    with open_journal(folder / "results.jsonl", fingerprints) if folder else nullcontext() as journal:
        rows, resumed = complete(runs.perform, plan, journal, execution, retry_failed=retry_failed)
    ordered = [rows[index] | {"parameters": dict(run.parameters)} for index, run in enumerate(plan)]
    summary = summarise(ordered)
    quantities = {
        name: shared_quantity(networks.values(), name) for name in (*OBJECTIVES, *further_objectives(ordered))
    }
    if folder:
        units = {name: kind.unit for name, kind in quantities.items()}
        _write_summary(folder, summary, {"input": list(networks), **axes}, units)
    return Sweep(rows=ordered, summary=summary, resumed=resumed, _quantities=quantities)


def _named_networks(inputs: Any) -> dict[str, Instance | None]:
    if inputs is None:
        return {"generated": None}
    if isinstance(inputs, Mapping):
        named = [(str(name), source) for name, source in inputs.items()]
    else:
        sources = inputs if isinstance(inputs, Iterable) and not isinstance(inputs, str) else [inputs]
        named = [(_name(source, number), source) for number, source in enumerate(sources, start=1)]
    if not named:
        raise InputError("the list of inputs is empty")
    networks: dict[str, Instance | None] = {}
    for name, source in named:
        if name in networks:
            raise InputError(f"two inputs are named {name!r}; give a mapping from distinct names to networks")
        if not isinstance(source, Instance | str | os.PathLike):
            raise InputError(f"the input {name!r} must be a network or a path, not {type(source).__name__}")
        networks[name] = source if isinstance(source, Instance) else load(source)
    return networks


def _name(source: Any, number: int) -> str:
    if isinstance(source, str | os.PathLike):
        return os.path.normpath(source)
    return getattr(source, "name", "") or f"network {number}"


def _fingerprint(network: Instance | None) -> str:
    """For generated networks, samples stand for the generator: a release that changes it is a changed input."""
    if network is not None:
        return runs.fingerprint(network)
    samples = [generate(customers=8, sites=4, max_open=2, seed=0, layout=layout) for layout in LAYOUTS]
    return "".join(runs.fingerprint(sample)[:8] for sample in samples)


def _write_summary(folder: Path, summary: list[Row], axes: Mapping[str, list[Any]], units: dict[str, str]) -> None:
    from scnd_fast.experiments.plot import draw_summary
    from scnd_fast.reports.figures import save_figure

    with together():
        write_csv(folder / "summary.csv", list(summary[0]), [list(line.values()) for line in summary])
        save_figure(draw_summary(summary, axes, units), folder / "summary.png")
