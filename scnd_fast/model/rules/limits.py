"""Caps on objectives."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation
from scnd_fast.model.objectives import BUILT_IN, OWN_FIELD, STANDARD, objectives_of
from scnd_fast.model.rules.rule import Rule
from scnd_fast.model.structure import Structure
from scnd_kernels.tolerance import EQUAL

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class _Caps(Field):
    """In tables, each cap is a setting of its own, such as `limits.emissions`."""

    def checked(self, value: Any, network: "Instance") -> Mapping[str, float]:
        if value is not None and not isinstance(value, Mapping):
            raise InputError(f"limits must map objectives to caps, such as {{'emissions': 900}}, not {value!r}")
        known, caps = objectives_of(network), {}
        for name, cap in (value or {}).items():
            checks.choice("an objective in limits", name, known)
            if cap is not None and checks.amount(f"the limit on {name}", cap, may_be_infinite=True) < np.inf:
                caps[network.objective(name).name] = float(cap)
        return MappingProxyType({name: caps[name] for name in known if name in caps})

    def in_files(self, settings: Mapping[str, Any]) -> Iterator[Field]:
        for name in (*BUILT_IN, *OWN_FIELD.names_in(settings)):
            key = name.replace("_", "").lower()
            yield Field(
                f"limits.{name}",
                "settings",
                f"a cap on {name}",
                synonyms=(f"limit{key}", f"{key}limit", f"{key}cap", f"max{key}"),
                unlimited=True,
                version=1 if name in STANDARD else 2,
            )

    def folded(self, values: Mapping[str, Any]) -> dict[str, Any]:
        caps = {name.removeprefix("limits."): cap for name, cap in values.items() if name.startswith("limits.")}
        return {"limits": values.get("limits", caps)}


class Limits(Rule):
    name = "limits"
    fields = (_Caps("limits", "settings", "caps on objectives", version=1),)

    def applies(self, network: "Instance") -> bool:
        return bool(network.limits)

    def violations(self, design: "Design") -> Iterator[str]:
        for name in _exceeded(design):
            yield f"limits: {name} is {design.value(name):.12g}, over the cap of {design.network.limits[name]:.12g}"

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.caps = network.limits

    def cut_off(self, model: Formulation, design: "Design") -> None:
        for name in _exceeded(design):
            model.add_cut(model.escape(name, design))


def _exceeded(design: "Design") -> list[str]:
    return [name for name, cap in design.network.limits.items() if design.value(name) > cap * (1 + EQUAL)]


RULE = Limits()
