"""An appraisal in a result file. Like the status of a search, it is read as it was written."""

from typing import Any, cast, get_args

from scnd_fast.errors import InputError
from scnd_fast.io.design_json import member
from scnd_fast.model import checks
from scnd_fast.model.appraisal import Appraisal, Demand, Rival, Score


def appraisal_from_dict(entry: dict[str, Any], designs: int) -> Appraisal:
    """`designs` is the number that the result holds."""
    try:
        design = checks.count("design", entry.get("design"), least=0)
        if design >= designs:
            raise InputError(f"there is no design {design}")
        scores = tuple(map(_score, member(entry, "scores", list)))
        if len({tuple(score.values) for score in scores}) != 1:
            raise InputError("it needs scores, each with values for the same objectives")
        return Appraisal(
            design=design,
            rival=cast(Rival, checks.choice("rival", entry.get("rival"), get_args(Rival))),
            rival_sites=tuple(map(str, member(entry, "rival_sites", list))),
            scores=scores,
            complete=entry.get("complete") is True,
        )
    except InputError as error:
        raise InputError(f"appraisal: {error}") from None


def _score(entry: Any) -> Score:
    if not isinstance(entry, dict):
        raise InputError("each score must be an object")
    values = member(entry, "values", dict)
    return Score(
        for_mean=entry.get("for_mean") is True,
        demand=cast(Demand, checks.choice("demand", entry.get("demand"), get_args(Demand))),
        scenarios=checks.count("scenarios", entry.get("scenarios"), least=0),
        served=checks.amount("served", entry.get("served")),
        undecided=checks.amount("undecided", entry.get("undecided")),
        values={name: None if value is None else checks.amount(name, value) for name, value in values.items()},
    )
