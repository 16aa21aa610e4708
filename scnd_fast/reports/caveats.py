"""What a reader must know beside the proof."""

from collections.abc import Iterator

from scnd_fast.model.choosing import rounded_up
from scnd_fast.model.continuum import CONTINUUM_EPS, is_continuum
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports.text import counted, percent


def caveats(result: Front | Solution) -> Iterator[str]:
    network = result.network
    if network.origin.candidates:
        yield (
            f"The proof holds for the {counted(network.origin.candidates, 'candidate site')} proposed among the "
            "customers' positions. A site elsewhere may do better."
        )
    if network.scenarios is not None:
        how = "assigned afresh in each" if network.scenarios.reassign else "held at one site in all"
        yield (
            f"The proof holds for these {counted(len(network.scenarios), 'scenario')}, with customers {how}. "
            "Sums are expectations, and any other objective takes its worst scenario."
        )
    if network.reliability is not None:
        yield (
            f"Each open site holds its demand with probability {network.reliability:g}. That is for each site alone, "
            "not for all at once, and for demands that are independent and normal."
        )
    if isinstance(result, Solution):
        return
    if 0 < result.eps <= CONTINUUM_EPS and is_continuum(network, result.objective_names):
        yield (
            "Flows can vary, so the exact front is a continuum, which no list of designs can hold. "
            f"Asked for the exact front, the search proves {rounded_up(CONTINUUM_EPS)}."
        )
    if network.shortage_cost is not None and "unserved_share" not in network.limits:
        worst = max(result, key=lambda design: design.value("unserved_share"))
        if share := worst.value("unserved_share"):
            reach = f"leaving {percent(share)} of demand unserved" if worst.loads.any() else "serving no one"
            yield f"Nothing caps shortage, so this front includes {reach}. Cap it, as with --limit unserved_share=0.05."
