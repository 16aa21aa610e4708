"""Judge the seeds from FIRST up to, but not including, LAST. Without LAST, replay one seed in this process."""

import argparse
import os
import sys
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import scnd_fast as sf
from tests.campaign import features, product, report
from tests.campaign.trial import Settings, Trial
from tests.campaign.workers import Outcome, outcomes

REPORT_EVERY = 10_000
ENGINES = ("native", "large", "highs", "cbc")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.campaign", description=__doc__)
    parser.add_argument("first", type=int, metavar="FIRST")
    parser.add_argument("last", type=int, metavar="LAST", nargs="?")
    parser.add_argument("--with", dest="forced", default="", metavar="A,B", help="features that every network has")
    parser.add_argument("--engine", default="native", choices=ENGINES, help='of solve; "large" is for fronts too')
    parser.add_argument("--mixed", action="store_true", help="15 to 60 customers, under two to five rules")
    parser.add_argument("--board", action="store_true", help="judge explain and alternatives")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="by default, one for each core")
    parser.add_argument("--fail-fast", action="store_true", help="stop at the first failing seed")
    parser.add_argument("--until-refuted", action="store_true", help="the same, but go on after errors and crashes")
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="in a replay, write each call's network there")
    arguments = parser.parse_args()
    settings = Settings(
        tuple(filter(None, arguments.forced.split(","))), arguments.engine, arguments.mixed, arguments.board
    )
    if unknown := set(settings.forced) - set(features.everything()):
        parser.error(f"no feature is called {min(unknown)}; there are {', '.join(features.everything())}")
    if arguments.last is None:
        return replay(arguments.first, settings, arguments.save)
    if arguments.last <= arguments.first or arguments.workers < 1:
        parser.error("LAST must be above FIRST, and --workers at least 1")
    return campaign(range(arguments.first, arguments.last), settings, arguments)


def campaign(seeds, settings, arguments):
    counts = Counter({"failing seeds": 0})
    with suppress(KeyboardInterrupt), closing(outcomes(seeds, settings, arguments.workers)) as results:
        for outcome in results:
            counts.update(outcome.counts)
            if outcome.faults:
                counts.update({"failing seeds", *(f"fault: {kind}" for kind, _ in outcome.faults)})
                print(report.failure(outcome, settings), flush=True)
                is_refuted = any(kind not in report.MISHAPS for kind, _ in outcome.faults)
                if arguments.fail_fast or (arguments.until_refuted and is_refuted):
                    break
            elif outcome.counts["stalled"]:
                print(f"seed {outcome.seed} stalls; replay: {report.replay(outcome.seed, settings)}", flush=True)
            if counts["networks"] % REPORT_EVERY == 0:
                print(f"{counts['networks']:,} networks, {counts['failing seeds']:,} failing", flush=True)
    print(report.tally(counts))
    return int(counts["failing seeds"] > 0 or counts["networks"] < len(seeds))


def replay(seed, settings, folder):
    trial = Trial(seed, settings)
    for number, (net, question) in enumerate(trial.asked, 1):
        customers, sites = net["distance"].shape
        print(f"{number}. {customers} × {sites}, limits {net.get('limits', {})}: {question}")
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            sf.save(product.instance(net), folder / f"{seed}-{number}.json")
    print(report.tally(trial.counts))
    if trial.faults:
        print(report.failure(Outcome(seed, trial.counts, trial.faults), settings))
    return int(bool(trial.faults))


if __name__ == "__main__":
    sys.exit(main())
