"""`python -m bench.publish` rewrites the benchmark pages and plots in docs/, and the README's figures."""

import argparse
import re
from collections import defaultdict
from pathlib import Path

from bench.harness import results
from bench.harness.instances import ROOT
from bench.publish import draws, duels, plots, tables
from bench.publish.headline import headline
from scnd_fast.io.files import writable_folder, write_text
from scnd_fast.reports.figures import save_figure

PAGES = ("benchmarks.md", "benchmark-instances.md")
NOTICE = "<!-- Written by `python -m bench.publish`. Edit the page of the same name in bench/publish/. -->\n"
HEADLINE = re.compile(r"(?<=<!-- figures -->\n).*?(?=<!-- end of figures -->)", re.DOTALL)
MISSING = "*Not measured yet.*"


def publish(saved, docs):
    """Fill each `{{ name }}` of the pages with the table or plot of that name."""
    suites, records = results.load(saved), defaultdict(list)
    for record in results.records_of(suites):
        records[record["table"]].append(record)
    parts = {name: make(records) for name, make in (tables.TABLES | duels.TABLES | draws.TABLES).items()}
    parts["environment"], parts["failures"] = tables.environment(suites), tables.failures(suites)
    for name, (draw, description) in plots.PLOTS.items():
        parts[name] = None
        if figure := draw(records["scaling"]):
            save_figure(figure, writable_folder(docs / "images") / f"{name}.png")
            parts[name] = f"![{description}](images/{name}.png)"
    for page in PAGES:
        template = Path(__file__).with_name(page).read_text(encoding="utf-8")
        text = re.sub(
            r"\{\{ ([\w-]+) \}\}", lambda slot: MISSING if parts[slot[1]] is None else parts[slot[1]], template
        )
        write_text(writable_folder(docs) / page, NOTICE + re.sub(r"\n{3,}", "\n\n", text))
    if (readme := docs.parent / "README.md").exists():
        figures = f"\n{headline(records) or MISSING}\n\n"
        write_text(readme, HEADLINE.sub(lambda _: figures, readme.read_text(encoding="utf-8")))
    return list(suites)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.publish", description=__doc__)
    parser.add_argument("--results", type=Path, default=results.PUBLISHED, help="the folder of the suites' JSON files")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="the folder to write to")
    arguments = parser.parse_args()
    print(f"Published: {', '.join(publish(arguments.results, arguments.docs)) or 'no results'}")
