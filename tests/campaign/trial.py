"""Everything that one seed does."""

import traceback
from collections import Counter
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import NamedTuple

import numpy as np

from tests.campaign import forcing, mixed, networks, product, properties
from tests.campaign.answers import Answer, Disagreement, answer, refute
from tests.campaign.board import trial as board
from tests.campaign.draws import Draws
from tests.campaign.questions import draw_front, draw_solve
from tests.campaign.reference import milp
from tests.campaign.reference.claim import Undecided
from tests.campaign.reference.model import Model

SECOND_SOLVE = 0.5
"""The share of capped networks that are solved for another objective too."""
LARGE_SEARCH_EVERY = 40
"""One seed in so many goes to the search for large networks, unless the caller has chosen what to test."""
OWN_RULES, EXTRA_OPTION = 0.08, 0.12
"""The share of networks whose rules are written as a user's own, and of calls with `ties=` or with `start=`."""
BRANCHING = 0.5
"""The share of the mixed slice whose sets of sites are listed by branching, however few they are."""
WITNESSES = 12
"""How many designs of one answer are tried against the other answers' claims."""
MIXED_BOXES, MIXED_SECONDS, MIXED_TIES = 3, 1.0, 0.25
"""In the mixed slice: the boxes of a claim that are searched, the time for each, and the share of ties judged."""


class Settings(NamedTuple):
    forced: tuple[str, ...] = ()  # features that every network has
    engine: str = "native"
    mixed: bool = False  # the networks of mixed.py
    board: bool = False  # the questions of board/


SLICES = {
    "small": (range(3000), Settings()),
    "large": (range(300), Settings(engine="large")),
    "mixed": (range(120), Settings(mixed=True)),
    "board": (range(120), Settings(board=True)),
}
"""The seeds that `make test` runs."""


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
        self.settings, self._extras, self._designs = settings, np.random.default_rng([seed, 1]), ()
        self.draws = (mixed.MixedDraws if settings.mixed else Draws)(np.random.default_rng(seed))
        large = settings.engine == "large"
        with self._recording("the campaign itself"), forcing.large_search(self.draws) if large else nullcontext():
            if settings.board:
                self._by_board(*board.draw(self.draws, settings.forced))
            elif settings.mixed:
                self._by_milp(mixed.draw_network(self.draws, settings.forced))
            else:
                drawn = networks.draw_network(self.draws, settings.forced)
                (self._by_properties if drawn.size in networks.BY_PROPERTIES else self._by_reference)(drawn)
        self.counts.update(self.draws.traits)

    def _by_milp(self, drawn):
        draws = self.draws
        question = mixed.draw_question(draws, drawn, self.settings.engine)
        caps = mixed.draw_caps(draws, Model(drawn.net), drawn, question.names)
        model = Model(drawn.net | {"limits": caps} if caps else drawn.net)
        search = partial(milp.counterexample, most_boxes=MIXED_BOXES, seconds=MIXED_SECONDS)
        with self._recording(question):
            early = forcing.early_handover(draws) if draws.is_impatient else nullcontext()
            master = forcing.branching_on_sites() if self._extras.random() < BRANCHING else nullcontext()
            with early, master, forcing.counting_handovers() as handovers:
                found = self._ask(question, self._instance(model.net), model)
            if any(note.startswith("strategy: ") and note != "strategy: highs" for note in found.notes):
                self.counts.update(handovers)
            for claim in found.claims[: 1 + draws.chance(MIXED_TIES)]:
                self._search(search, model, claim, found.plans)

    def _by_board(self, model, names, options):
        self.asked.append((model.net, f"the questions about solve({options})"))
        with self._recording(self.asked[0][1]):
            try:
                board.ask(self.draws, model, names, options, self.counts)
            except Undecided:
                self.counts["claims undecided"] += 1

    def _by_reference(self, drawn):
        draws, model = self.draws, Model(drawn.net)
        questions = [draw_front(draws, drawn), draw_solve(draws, drawn, self.settings.engine)]
        search = networks.search_for(model)
        if draws.chance(networks.CAPPED):
            caps = networks.draw_caps(draws, search, model, drawn.names, questions[1].names)
            model = Model(drawn.net | {"limits": caps})
            questions += [draw_solve(draws, drawn, self.settings.engine)] * draws.chance(SECOND_SOLVE)
        network = self._instance(model.net)
        for question in questions:
            with self._recording(question):
                found = self._ask(question, network, model)
                for claim in found.claims:
                    self._search(search.counterexample, model, claim, found.plans)

    def _search(self, search, model, claim, known):
        self.counts["claims"] += 1
        try:
            plan = search(model, claim, known)
        except Undecided:
            self.counts["claims undecided"] += 1
        else:
            if plan is not None:
                refute(model, claim, plan)

    def _by_properties(self, drawn):
        draws, net, heard = self.draws, drawn.net, []

        def hear(net, questions, there=lambda plan: plan, back=lambda plan: plan):
            model, network = Model(net), self._instance(net)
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

    def _instance(self, net):
        is_own = self._extras.random() < OWN_RULES and self.settings.engine != "large"
        network = product.instance(net, self._extras if is_own else None)
        self.counts.update({f"own rule: {rule.name}" for rule in network.own_rules})
        return network

    def _ask(self, question, network, model):
        extras = {"ties": str(self._extras.choice(["exact", "skip"])), "start": self._designs}
        extras = {key: value for key, value in extras.items() if self._extras.random() < EXTRA_OPTION and value}
        question = question._replace(options=question.options | extras)
        self.counts.update(f"option: {key}" for key in extras)
        if self.settings.engine == "large" or self.counts["stalled"]:  # after one stall, the next call stalls too
            question = question.hurried()
        self.asked.append((model.net, question))
        found = answer(question, network, model)
        self._designs = found.designs[:WITNESSES]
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
