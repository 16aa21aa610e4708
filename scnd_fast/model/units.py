"""The units in which results are shown. They are labels: nothing is converted, and no answer depends on them."""

from scnd_fast.model.field import Field

UNIT_FIELDS = tuple(
    Field(f"{what}_unit", "settings", f"a label for {what}, such as {sample}", kind="text", default="", flag="TEXT")
    for what, sample in (("money", "EUR"), ("emissions", "'t CO2'"), ("demand", "pallets"), ("distance", "miles"))
)
