"""What designing for uncertain demand gains and costs, in a table and a few sentences."""

from collections.abc import Iterator

from scnd_fast.model.appraisal import Appraisal, Score
from scnd_fast.reports.blocks import Table
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.quantities import quantity
from scnd_fast.reports.text import counted, percent


def appraisal_blocks(shown: Overview) -> Iterator[str | Table]:
    appraisal = shown.result.appraisal
    if appraisal is None:
        return
    name = "this design" if shown.choice is None else f"design {appraisal.design}"
    yield " ".join([_rival(shown, appraisal), *_trade(shown, appraisal, name)])
    yield _table(shown, appraisal, "this" if shown.choice is None else name)
    yield " ".join(_legend(appraisal))


def _rival(shown: Overview, appraisal: Appraisal) -> str:
    if appraisal.rival == "none":
        return "The same search finds no design for mean demand to compare with."
    if appraisal.rival == "same":
        return "Designing for mean demand leads to the same decisions."
    ids = shown.front.network.site_ids
    ours, theirs = [ids[site] for site in shown.front[appraisal.design].open_sites], appraisal.rival_sites
    changes = [
        f"{verb} {', '.join(sites)}"
        for verb, one, other in (("opens", theirs, ours), ("does without", ours, theirs))
        if (sites := [site for site in one if site not in other])
    ]
    return f"The design for mean demand {' and '.join(changes) or 'assigns customers otherwise to the same sites'}."


def _trade(shown: Overview, appraisal: Appraisal, name: str) -> Iterator[str]:
    """Only designs that serve the same scenarios are compared by value: one that fails when busy looks cheap."""
    pairs = {
        ours.demand: (ours, theirs)
        for ours in appraisal.scores
        if not ours.for_mean and (theirs := appraisal.score(ours.demand, for_mean=True))
    }
    if not pairs:
        return
    alike = [pair for pair in pairs.values() if pair[0].demand == "normal" or pair[0].served == pair[1].served == 1]
    for ours, theirs in alike[-1:]:
        values = ((key, ours.values.get(key), theirs.values.get(key)) for key in shown.listed)
        changes = [
            f"{key} {quantity(shown.front.network, key).change(after, before)}"
            for key, after, before in values
            if after is not None and before is not None
        ]
        where = "at mean demand" if ours.demand in ("mean", "normal") else f"over the {_scenarios(ours)}"
        yield f"Against it, {where}, {name} has {', '.join(changes)}."
    ours, theirs = list(pairs.values())[-1]
    if min(ours.served, theirs.served) < 1:
        shares = percent(ours.served), percent(theirs.served)
        if ours.demand == "normal":
            yield "All its sites hold at once with probability {}, against {}.".format(*shares)
        else:
            yield f"It serves {shares[0]} of the {_scenarios(ours)}, against {shares[1]}."


def _scenarios(score: Score) -> str:
    return counted(score.scenarios, f"{score.demand} scenario")


def _table(shown: Overview, appraisal: Appraisal, name: str) -> Table:
    scores, network = appraisal.scores, shown.front.network
    names = [one for one in dict.fromkeys([*shown.listed, *network.limits]) if one in scores[0].values]
    kinds = {one: quantity(network, one) for one in names}
    largest = {one: max(score.values[one] or 0 for score in scores) for one in names}
    is_open = any(score.undecided for score in scores)
    rows = [
        [
            score.demand if score.demand in ("mean", "normal") else f"{score.scenarios:,} {score.demand}",
            "for mean" if score.for_mean else name,
            *map(percent, [score.served, score.undecided][: 1 + is_open]),
            *(kind.number(score.values[one], like=largest[one]) for one, kind in kinds.items()),
        ]
        for score in scores
    ]
    labels = ["demand", "design", "served", "undecided"][: 3 + is_open]
    header, units = [*labels, *(kind.heading for kind in kinds.values())], [kind.unit for kind in kinds.values()]
    return Table(header, rows, "<<" + ">" * (len(header) - 2), [""] * len(labels) + units)


def _legend(appraisal: Appraisal) -> Iterator[str]:
    yield "Served: the probability that every site holds its demand."
    if any(score.served < 1 and score.demand != "normal" for score in appraisal.scores):
        yield "Values are over the scenarios served, so a design that fails in busy ones looks cheap."
    if appraisal.score("fresh"):
        yield "The search never saw the fresh scenarios."
    if not appraisal.complete:
        yield "The time for this comparison ran out, so some of its designs and assignments may not be the best."
