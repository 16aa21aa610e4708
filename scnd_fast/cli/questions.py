"""The flags that ask questions about a result, and their answers."""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import scnd_fast as sf
from scnd_fast.cli.workers import counting
from scnd_fast.model.results import Solution
from scnd_fast.reports.overview import Overview


def answered(shown: Overview, arguments: argparse.Namespace) -> Overview:
    """Add what --alternatives and --explain ask for. Each may take another --time-limit."""
    result = shown.result
    if result.status == "interrupted" and hasattr(arguments, "eps"):
        return shown
    options: Mapping[str, Any] = {name: getattr(arguments, name, None) for name in ("eps", "time_limit", "threads")}
    if arguments.alternatives is not None and isinstance(result, Solution):
        from scnd_fast.api.questions.alternatives import ranked
        from scnd_fast.api.questions.searches import Searches

        with counting("alternatives", quiet_seconds=1) as progress:
            shown = replace(shown, alternatives=ranked(result, arguments.alternatives, Searches(**options), progress))
    if arguments.explain and not was_interrupted(shown):
        with counting("sites", quiet_seconds=1) as progress:
            shown = replace(shown, explanation=sf.explain(result, choice=shown.choice, progress=progress, **options))
    return shown


def was_interrupted(shown: Overview) -> bool:
    statuses = [*(one.status for one in shown.alternatives or ()), *(one["status"] for one in shown.explanation or ())]
    return "interrupted" in statuses
