"""What `explain` returns."""

from collections.abc import Iterable, Mapping
from typing import Any

from scnd_fast.model.choosing import Choice
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix
from scnd_fast.model.presenter import presenter


class Explanation(list[dict[str, Any]]):
    """A record for each site, ready for a data frame.

    Attributes:
        design: the one explained.
        choice: how it was picked, if from a front.
        mix: the factor on each objective in the goal; `None` for a compromise, whose penalties are shares.
        designs: by site id, the best design found with that site the other way.
    """

    def __init__(
        self,
        records: Iterable[dict[str, Any]],
        *,
        design: Design,
        choice: Choice | None,
        mix: Mix | None,
        designs: Mapping[str, Design],
        seconds: float,
    ) -> None:
        super().__init__(records)
        self.design = design
        self.choice = choice
        self.mix = mix
        self.designs = designs
        self.seconds = seconds

    def __str__(self) -> str:
        return presenter().text(self)

    def _repr_html_(self) -> str:
        return presenter().html(self)
