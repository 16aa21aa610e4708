"""The answers that go with a result, if they were asked for: its alternatives, and the explanation of its sites."""

from collections.abc import Iterator

from scnd_fast.reports.blocks import Block
from scnd_fast.reports.explanation_summary import explanation_blocks
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.ranking_summary import ranking_blocks
from scnd_fast.reports.records import Record


def answer_records(shown: Overview) -> dict[str, list[Record]]:
    """Return each answer's table by its name."""
    tables = {}
    if shown.alternatives is not None:
        tables["alternatives"] = shown.alternatives.records()
    if shown.explanation is not None:
        tables["explanation"] = [{"design": shown.recommended} | record for record in shown.explanation]
    return tables


def answer_blocks(shown: Overview, *, wide: bool = False) -> Iterator[tuple[str, Iterator[Block]]]:
    """Yield each answer's title and summary."""
    if shown.alternatives is not None:
        yield "What comes second", ranking_blocks(shown.alternatives)
    if shown.explanation is not None:
        yield "Why these sites", explanation_blocks(shown.explanation, in_full=False, wide=wide)
