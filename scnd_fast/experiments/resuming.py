"""Complete a plan of runs: take from the journal what it holds, and record each other run as it ends."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import NamedTuple

from scnd_fast.experiments import batches, runs
from scnd_fast.experiments.journal import Journal
from scnd_fast.experiments.runs import Row, Run


class Execution(NamedTuple):
    """Where the runs happen, and who hears how many are done."""

    executor: Executor | None
    workers: int
    warm_up: Callable[[], None]
    progress: Callable[[int, int], None] | None


def complete(
    work: Callable[[Run], Row], plan: Sequence[Run], journal: Journal | None, how: Execution, *, retry_failed: bool
) -> tuple[list[Row], int]:
    """Return a row for each run of the plan, and how many of them the journal held already."""
    recorded = journal.rows if journal else {}
    found = enumerate(recorded.get(runs.identity(run.input, run.parameters, run.repeat)) for run in plan)
    rows = {index: row for index, row in found if row and not (retry_failed and row["status"] == "failed")}
    resumed, due = len(rows), [index for index in range(len(plan)) if index not in rows]
    report = how.progress or (lambda done, total: None)
    report(resumed, len(plan))
    tasks = [plan[index] for index in due]
    with closing(batches.run_all(work, tasks, executor=how.executor, workers=how.workers, warm_up=how.warm_up)) as ends:
        for at, result in ends:
            row = runs.empty_row(tasks[at], "failed", result.reason) if isinstance(result, batches.Lost) else result
            if journal:
                journal.add(row)
            rows[due[at]] = row
            report(len(rows), len(plan))
    return [rows[index] for index in range(len(plan))], resumed
