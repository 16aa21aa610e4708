"""Everything that one seed does."""

import traceback
from collections import Counter
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

import numpy as np

from tests.campaign import forcing, networks, product, properties
from tests.campaign.answers import Answer, Disagreement, answer, refute
from tests.campaign.draws import Draws
from tests.campaign.questions import draw_front, draw_solve
from tests.campaign.reference.claim import Undecided
from tests.campaign.reference.model import Model

SLICE = range(3000)
"""The seeds that `make test` runs."""
SECOND_SOLVE = 0.5
"""The share of capped networks that are solved for another objective too."""
LARGE_SEARCH_EVERY = 40
"""One seed in so many goes to the search for large networks, unless the caller has chosen what to test."""
WITNESSES = 12
"""How many designs of one answer are tried against the other answers' claims."""


class Settings(NamedTuple):
    forced: tuple[str, ...] = ()  # features that every network has
    engine: str = "native"


class Trial:
    """Attributes:
    counts: what was drawn and reached.
    faults: (kind, description) of each disagreement.
    asked: (network's fields, question) of each call, in order.
    """

    def __init__(self, seed, settings):
        self.counts, self.faults, self.asked = Counter(networks=1), [], []
        if settings == Settings() and seed % LARGE_SEARCH_EVERY == LARGE_SEARCH_EVERY - 1:
            settings = Settings(engine="large")
        self.settings, self.draws = settings, Draws(np.random.default_rng(seed))
        large = settings.engine == "large"
        with self._recording("the campaign itself"), forcing.large_search(self.draws) if large else nullcontext():
            drawn = networks.draw_network(self.draws, settings.forced)
            (self._by_properties if drawn.size in networks.BY_PROPERTIES else self._by_reference)(drawn)
        self.counts.update(self.draws.traits)

    def _by_reference(self, drawn):
        draws, model = self.draws, Model(drawn.net)
        questions = [draw_front(draws, drawn), draw_solve(draws, drawn, self.settings.engine)]
        if draws.chance(networks.CAPPED):
            model = Model(drawn.net | {"limits": networks.draw_caps(draws, model, drawn.names, questions[1].names)})
            questions += [draw_solve(draws, drawn, self.settings.engine)] * draws.chance(SECOND_SOLVE)
        network, search = product.instance(model.net), networks.search_for(model)
        for question in questions:
            with self._recording(question):
                for claim in self._ask(question, network, model).claims:
                    self._search(search, model, claim)

    def _search(self, search, model, claim):
        self.counts["claims"] += 1
        try:
            plan = search.counterexample(model, claim)
        except Undecided:
            self.counts["claims undecided"] += 1
        else:
            if plan is not None:
                refute(model, claim, plan)

    def _by_properties(self, drawn):
        draws, net, heard = self.draws, drawn.net, []

        def hear(net, questions, there=lambda plan: plan, back=lambda plan: plan):
            model, network = Model(net), product.instance(net)
            for question in questions:
                found = Answer([], [], [])
                with self._recording(question):
                    found = self._ask(question, network, model)
                plans = found.plans[:: len(found.plans) // WITNESSES + 1]
                heard.append((question, model, there, found.claims, [back(plan) for plan in plans]))

        front, solve = draw_front(draws, drawn), draw_solve(draws, drawn, self.settings.engine)
        hear(net, [front, solve])
        shuffled, there, back = properties.permuted(draws, net)
        hear(shuffled, [draws.pick(front, solve)], there, back)
        hear(properties.rescaled(draws, net), [draws.pick(front, solve)])
        if known := [plan for *_, plans in heard[:2] for plan in plans]:
            plan = draws.pick(*known)
            values = dict(zip(drawn.names, Model(net).values(plan, drawn.names).tolist(), strict=True))
            hear(properties.capped(draws, net, values), [draws.pick(front, solve, solve)])
            hear(properties.tightened(draws, net, plan), [solve])
        witnesses = [plan for *_, plans in heard for plan in plans]
        for question, model, there, claims, _ in heard:
            self.counts["claims"] += len(claims)
            with self._recording(question):
                for claim, plan in ((claim, there(plan)) for claim in claims for plan in witnesses):
                    if claim.refuted_by(model, plan):
                        refute(model, claim, plan)

    def _ask(self, question, network, model):
        if self.settings.engine == "large" or self.counts["stalled"]:  # after one stall, the next call stalls too
            question = question.hurried()
        self.asked.append((model.net, question))
        found = answer(question, network, model)
        self.counts.update(["calls", *found.notes, f"threads: {question.options['threads']}"])
        self.counts.update([f"{question.call}: {len(question.names)} objective{'s' * (len(question.names) > 1)}"])
        self.counts.update([*(f"goal: {name}" for name in question.names), *(f"cap: {name}" for name in model.limits)])
        return found

    @contextmanager
    def _recording(self, question):
        try:
            yield
        except Disagreement as fault:
            self.faults.append((fault.args[0], f"{question}: {fault.args[1]}"))
        except Exception:
            self.faults.append(("error", f"{question}: {traceback.format_exc(limit=-3).strip()}"))
