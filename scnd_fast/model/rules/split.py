"""A customer may be served by several sites."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation, Layout
from scnd_fast.model.rules.rule import Rule

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class Split(Rule):
    name = "split"
    fields = (
        Field(
            "split",
            "settings",
            "a customer may be served by several sites",
            kind="switch",
            default=False,
            flag="SWITCH",
        ),
    )
    restricts = False
    varies_flows = True

    def violations(self, design: "Design") -> Iterable[str]:
        return ()

    def lay_out(self, network: "Instance", layout: Layout) -> None:
        layout.whole = False

    def add_rows(self, model: Formulation) -> None:
        """The lanes' columns become shares, under the same rows."""


RULE = Split()
