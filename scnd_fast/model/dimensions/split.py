"""A customer may be served by several sites."""

from typing import TYPE_CHECKING

from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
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

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.whole = False


RULE = Split()
