"""Click through report.html in headless Chromium."""

import shutil

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.reports.overview import overview
from scnd_fast.reports.page import report_html
from tests.reports.fronts import (
    HOSTILE,
    feasible_designs,
    front_of,
    hostile_front,
    large_front,
    listed_front,
    small_front,
)

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("needs Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's report offline. The test fails if the page logs an error or asks for anything else."""
    context = browser.new_context(viewport={"width": 1300, "height": 900}, offline=True)
    page, file, faults = context.new_page(), tmp_path / "report.html", []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("request", lambda request: faults.append(request.url) if request.url != file.as_uri() else None)

    def open_report(result):
        file.write_text(report_html(overview(result)), encoding="utf-8")
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    yield open_report
    context.close()
    assert not faults


def wait_for(page, index):
    page.wait_for_selector(f"body[data-drawn='{index}']")


def point(page, place, trace=0):
    return page.locator("#front .scatterlayer .trace").nth(trace).locator(".point").nth(place)


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def click_point(page, index, *, baseline=False):
    page.mouse.move(*centre(point(page, 0, trace=2) if baseline else point(page, index)))
    page.locator("#front .hovertext", has_text="Baseline" if baseline else f"Design {index}cost").wait_for()
    page.mouse.down()
    page.mouse.up()
    wait_for(page, index)


def cells(page, table):
    return page.locator(f"#{table} tbody tr").evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )


def drawn_lanes(page):
    """The lanes in the plot, as {customer position: site position}."""
    traces = page.evaluate("document.getElementById('network').data.slice(0, 2).map(trace => [trace.x, trace.y])")
    ends = [end for x, y in traces for end in zip(x, y, strict=True)]
    return dict(zip(ends[1::3], ends[::3], strict=True))


def true_lanes(design):
    sites = design.network.site_xy[design.assignment]
    return dict(zip(map(tuple, design.network.customer_xy), map(tuple, sites), strict=True))


def test_clicking_a_point_shows_that_design(show):
    front = small_front()
    page = show(front)
    assert page.inner_text("#status") == "Proven exact"
    assert page.inner_text("#selected") == "Design 6 (recommended)"
    click_point(page, 0)
    assert page.inner_text("#selected") == "Design 0"
    assert centre(page.locator("#ring")) == pytest.approx(centre(point(page, 0)), abs=1)
    assert drawn_lanes(page) == true_lanes(front[0])
    assert cells(page, "loads") == [["DC0", "2", "50", "80", "62.5%"], ["DC2", "2", "50", "70", "71.4%"]]
    assert page.inner_text("#changes").startswith("Opens DC2. Closes DC1.")
    assert len(cells(page, "moves")) == np.count_nonzero(front[0].assignment != front[6].assignment)
    assert ["Fixed cost", "130", "260", "−50.0%"] in cells(page, "figures")

    page.click("#shortlist tbody tr:nth-child(6)")
    wait_for(page, 5)
    page.fill("#within", "3")
    assert page.inner_text("#share") == "70.0%"
    page.click("#previous")
    wait_for(page, 4)
    page.keyboard.press("ArrowLeft")
    wait_for(page, 3)
    assert cells(page, "loads") == [["DC1", "4", "100", "unlimited", "n/a"]]
    page.select_option("#y", "dissatisfaction")
    assert page.evaluate("document.getElementById('front').data[0].y") == front.objectives[:, 2].tolist()
    assert centre(page.locator("#ring")) == pytest.approx(centre(point(page, 3)), abs=1)
    page.click("#reset")
    wait_for(page, 6)


def test_a_baseline_no_positions_and_ids_that_look_like_markup(show):
    network = hostile_front().network.replace(customer_xy=None, site_xy=None)
    page = show(front_of(network, feasible_designs(network)).with_baseline(sf.evaluate(network, [0] * 4)))
    assert page.title() == network.name
    assert page.inner_text("#changes").startswith(f"Opens {HOSTILE[1]}.")
    assert "over its capacity" in page.inner_text("#faults")
    click_point(page, 1)
    assert [row[0] for row in cells(page, "loads")] == HOSTILE[1:3]
    assert page.locator("#network .ytick").all_text_contents() == [f"{name[:23]}…" for name in HOSTILE[1:3]]
    page.select_option("#reference", label="the recommended design")
    assert page.inner_text("#changes-against") == "against design 6"
    click_point(page, 7, baseline=True)
    assert cells(page, "loads") == [["=1+1", "4", "100", "80", "125.0%"]]
    assert page.evaluate("window.pwned") is None


def test_a_thousand_customers_and_three_hundred_designs(show):
    front = large_front(1000, 100, 300)
    page = show(front)
    assert "Nothing is proven" in page.inner_text("#status")
    click_point(page, 299)
    assert drawn_lanes(page) == true_lanes(front[299])
    assert [row[2] for row in cells(page, "loads")] == [f"{load:,.0f}" for load in front[299].loads if load]


def test_a_customer_with_more_lanes_than_a_byte_counts(show):
    page = show(listed_front([(step, 300 - step, 0) for step in range(300)], names=("cost", "emissions")))
    page.fill("#number", "290")
    page.keyboard.press("Enter")
    wait_for(page, 290)
    assert cells(page, "loads") == [["DC290", "1", "1", "unlimited", "n/a"]]
    assert not {"NaN", "Infinity", "undefined"} & set(page.inner_text("body").replace("%", " ").split())


def test_a_solution_has_no_front_to_click(show):
    design = small_front()[5]
    page = show(sf.Solution(design=design, value=375, lower_bound=300, status="time_limit", seconds=1))
    assert "Proven within 25%" in page.inner_text("#status")
    assert not page.is_visible("#front")
    assert drawn_lanes(page) == true_lanes(design)
