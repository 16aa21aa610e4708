"""The summary of anything that prints or shows in a notebook."""

from collections.abc import Iterator

from scnd_fast.model.choosing import Choice
from scnd_fast.model.design import Design
from scnd_fast.model.explanation import Explanation
from scnd_fast.model.instance import Instance
from scnd_fast.model.ranking import Ranking
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports.blocks import Block
from scnd_fast.reports.design_summary import design_blocks, scenario_blocks
from scnd_fast.reports.explanation_summary import explanation_blocks
from scnd_fast.reports.network_summary import network_blocks
from scnd_fast.reports.overview import overview
from scnd_fast.reports.ranking_summary import ranking_blocks
from scnd_fast.reports.summary import result_blocks

Shown = Instance | Design | Choice | Front | Solution | Explanation | Ranking


def blocks_of(shown: Shown) -> Iterator[Block]:
    if isinstance(shown, Instance):
        yield from network_blocks(shown)
    elif isinstance(shown, Explanation):
        yield from explanation_blocks(shown)
    elif isinstance(shown, Ranking):
        yield from ranking_blocks(shown)
    elif isinstance(shown, Choice):
        yield str(shown)
        yield from blocks_of(shown.design)
    elif isinstance(shown, Design):
        yield from design_blocks(shown)
        yield from scenario_blocks(shown)
    elif isinstance(shown, Front) and not shown.designs:
        yield repr(shown)
    else:
        yield from result_blocks(overview(shown))
