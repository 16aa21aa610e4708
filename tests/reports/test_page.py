"""Click through report.html in headless Chromium."""

import itertools
import re
import shutil

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.model.origin import Origin
from scnd_fast.reports.maps.clipping import bounds
from scnd_fast.reports.maps.layout import layout
from scnd_fast.reports.maps.projections import Azimuthal
from scnd_fast.reports.overview import overview
from scnd_fast.reports.page import report_html
from tests.reports.fronts import (
    HOSTILE,
    crowded_front,
    feasible_designs,
    front_of,
    hostile_front,
    large_front,
    listed_front,
    ruled_front,
    small_front,
    uncertain_front,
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
    page.locator("#front .hovertext", has_text="Baseline" if baseline else f"Design {index}Cost").wait_for()
    page.mouse.down()
    page.mouse.up()
    wait_for(page, index)


def cells(page, table):
    return page.locator(f"#{table} tbody tr").evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )


def on_map(page, network, place):
    """Where a position of the plane lies in the window, as the map first opens."""
    page.locator("#map").scroll_into_view_if_needed()
    box, view = page.locator("#map").bounding_box(), layout(network).view
    size = np.array([box["width"], box["height"]])
    shift = (place - view.mean(axis=0)) * (size / (view[1] - view[0])).min() * (1, -1)
    return (np.array([box["x"], box["y"]]) + size / 2 + shift).tolist()


def colour_at(page, x, y):
    script = """([x, y]) => { const map = document.getElementById('map'), box = map.getBoundingClientRect();
        return [...map.getContext('2d').getImageData(x - box.x, y - box.y, 1, 1).data]; }"""
    return page.evaluate(script, [x, y])[:3]


def told_sites(page, network, customers):
    """The site that the map names for each customer, under the pointer."""
    sites = []
    for place in layout(network).customers[customers]:
        page.mouse.move(*on_map(page, network, place))
        sites.append(network.site_ids.index(re.search(r"from (.*?),", page.inner_text("#tip"))[1]))
    return sites


def assert_nothing_is_undefined_or_empty(page):
    assert not {"NaN", "Infinity", "undefined", "null"} & set(re.split(r"\W+", page.inner_text("body")))
    for card in page.locator("section:visible").all():
        assert card.locator("tbody tr, canvas, .main-svg, #origin p").count(), card.inner_text()


def test_clicking_a_point_shows_that_design(show):
    front = small_front()
    page = show(front)
    assert page.inner_text("#status") == "Proven exact"
    assert page.inner_text("#selected") == "Design 6 (recommended)"
    assert page.inner_text("#changes-against") == "against design 0"
    assert_nothing_is_undefined_or_empty(page)
    click_point(page, 0)
    assert page.inner_text("#selected") == "Design 0"
    assert centre(page.locator("#ring")) == pytest.approx(centre(point(page, 0)), abs=1)
    assert told_sites(page, front.network, slice(4)) == front[0].assignment.tolist()
    colours = [colour_at(page, *on_map(page, front.network, place)) for place in front.network.customer_xy]
    pairs = itertools.combinations(zip(np.array(colours), front[0].assignment, strict=True), 2)
    assert all((np.abs(one - other).max() < 20) == (site == rival) for (one, site), (other, rival) in pairs)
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
    network = hostile_front().network.replace(customer_xy=None, site_xy=None, money_unit="<b>$", distance_unit="<i>")
    page = show(front_of(network, feasible_designs(network)).with_baseline(sf.evaluate(network, [0] * 4)))
    assert page.title() == network.name
    assert page.text_content("#front .xtitle") == "Cost (<b>$)"
    assert page.inner_text("#changes").startswith(f"Opens {HOSTILE[1]}.")
    assert "over its capacity" in page.inner_text("#faults")
    click_point(page, 1)
    assert [row[0] for row in cells(page, "loads")] == HOSTILE[1:3]
    assert set(page.locator("#labels span").all_text_contents()) == {f"{name[:23]}…" for name in HOSTILE[1:3]}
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
    lonely = (
        np.linalg.norm(front.network.customer_xy[:, None] - front.network.site_xy, axis=2).min(axis=1).argsort()[-5:]
    )
    assert told_sites(page, front.network, lonely) == front[299].assignment[lonely].tolist()
    assert [row[2] for row in cells(page, "loads")] == [f"{load:,.0f}" for load in front[299].loads if load]


def test_a_customer_with_more_lanes_than_a_byte_counts(show):
    page = show(listed_front([(step, 300 - step, 0) for step in range(300)], names=("cost", "emissions")))
    page.fill("#number", "290")
    page.keyboard.press("Enter")
    wait_for(page, 290)
    assert cells(page, "loads") == [["DC290", "1", "1", "unlimited", "n/a"]]
    assert_nothing_is_undefined_or_empty(page)


def test_a_solution_has_no_front_to_click(show):
    design = small_front()[5]
    page = show(sf.Solution(design=design, value=375, lower_bound=300, status="time_limit", seconds=1))
    assert "Proven within 25%" in page.inner_text("#status")
    assert not page.is_visible("#front")
    assert told_sites(page, design.network, slice(4)) == design.assignment.tolist()
    assert_nothing_is_undefined_or_empty(page)


def listed(page):
    return [int(row[0].split()[0]) for row in cells(page, "shortlist")]


def test_caps_narrow_the_shortlist(show):
    front = listed_front([(100 + step, 200 - step, 0) for step in range(41)], names=("cost", "emissions"))
    page = show(front)
    assert len(listed(page)) == 12 and {0, 40} <= set(listed(page))
    page.fill("#cap-box-emissions", "190")
    page.wait_for_selector("#shortlist-note:has-text('of 31 designs with emissions ≤ 190')")
    line = page.locator("#x-cap").bounding_box()
    page.mouse.move(line["x"], line["y"] - 15)
    page.mouse.down()
    page.mouse.move((centre(point(page, 14))[0] + centre(point(page, 15))[0]) / 2, line["y"], steps=3)
    page.mouse.up()
    page.wait_for_selector("#shortlist-note:text-matches('^5 designs')")
    assert listed(page) == [10, 11, 12, 13, 14]
    assert [row[0] for row in cells(page, "shares")] == [f"DC{site}" for site in range(10, 15)]
    assert page.inner_text("#selected").endswith("outside the caps")
    page.click("#previous")
    wait_for(page, 14)
    page.locator("#cap-cost").fill("0")
    page.wait_for_selector("#shortlist-note:has-text('no design of this front')")
    page.click("#uncap")
    assert len(listed(page)) == 12 and page.input_value("#cap-box-cost") == ""


def crowded_europe():
    network = sf.example("europe").replace(max_open=None)
    designs = [sf.evaluate(network, network.distance[:, :most].argmin(axis=1)) for most in (12, 14, 16)]
    return front_of(network, designs)


def assert_labels_lie_apart(page):
    boxes = [label.bounding_box() for label in page.locator("#labels span").all()]
    for one, other in itertools.combinations(boxes, 2):
        sides = (("x", "width"), ("y", "height"))
        assert any(
            max(one[at], other[at]) >= min(one[at] + one[size], other[at] + other[size]) - 0.5 for at, size in sides
        )
    return len(boxes)


def test_the_map_has_land_and_sea_and_names_that_lie_apart_at_any_width(show):
    front = crowded_europe()
    page = show(front)
    assert "GSHHG" in page.inner_text("#credit")
    plane = Azimuthal(*bounds(np.vstack([front.network.customer_xy, front.network.site_xy])).mean(axis=0))
    biscay, spain = (on_map(page, front.network, place) for place in plane(np.array([[-6.0, 46.0], [-6.0, 42.3]])))
    assert (colour_at(page, *biscay), colour_at(page, *spain)) == ([223, 234, 243], [251, 250, 247])
    assert assert_labels_lie_apart(page) >= 12
    page.click("#zoom-in")
    page.wait_for_selector("#map.zoomed")
    assert 0 < assert_labels_lie_apart(page) < 12
    page.click("#zoom-fit")
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("() => document.getElementById('map').width < 375 && document.body.scrollWidth <= 375")
    assert assert_labels_lie_apart(page) >= 5


def test_the_plots_are_drawn_again_to_fit_the_paper(show):
    page = show(crowded_europe())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert not page.locator("button:visible, select:visible").count()
    for card in page.locator("section:visible").all():
        assert card.evaluate("card => card.scrollWidth <= card.clientWidth"), card.inner_text()
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 3
    assert page.is_visible("#next")


def test_what_was_read_is_shown_and_no_distance_is_invented(show):
    network = sf.Instance(lane_cost=[[1, 9], [8, 2]], demand=[1, 2], fixed_emissions=[3, 4])
    network = network.with_origin(Origin(("sites: <b>depots.csv</b>",), ("fixed_cost is 0",)))
    page = show(front_of(network, feasible_designs(network), names=("cost", "emissions")))
    assert (page.inner_text("#origin"), page.inner_text("#warnings")) == ("sites: <b>depots.csv</b>", "fixed_cost is 0")
    assert not re.search("distance|dissatisfaction", page.inner_text("body"), re.IGNORECASE)
    assert_nothing_is_undefined_or_empty(page)


def test_any_two_objectives_go_on_the_axes(show):
    network = small_front(extra={"risk": sf.Terms(fixed=[5, 1, 3])}, service_distance=4).network
    front = front_of(network, feasible_designs(network), names=("risk", "demand_share_beyond", "backup_distance"))
    page = show(front)
    assert (page.input_value("#x"), page.input_value("#y")) == ("risk", "demand_share_beyond")
    page.select_option("#x", "backup_distance")
    drawn = page.evaluate("document.getElementById('front').data[0].x")
    assert drawn == [value if value < np.inf else None for value in front.values[:, 2]] and None in drawn
    page.fill("#cap-box-demand_share_beyond", "50")
    page.wait_for_selector("#shortlist-note:has-text('≤ 50.0%')")
    assert listed(page) == np.flatnonzero(front.values[:, 1] <= 0.5).tolist()
    assert_nothing_is_undefined_or_empty(page)


def test_plants_split_lanes_and_shortage(show):
    front = ruled_front()
    page = show(front)
    assert "serving no one" in page.inner_text("#notes")
    page.click("#shortlist tbody tr:nth-child(1)")
    wait_for(page, 0)
    assert cells(page, "inbound") == [["P0", "DC0", "45", "100.0%"], ["P1", "DC1", "45", "100.0%"]]
    assert [row[:3] for row in cells(page, "parts")] == [
        ["C2", "DC0", "5"],
        ["C2", "DC1", "25"],
        ["C0", "unserved", "10"],
    ]
    assert cells(page, "loads") == [[site, "2", "45", "unlimited", "n/a", "90.0%"] for site in ("DC0", "DC1")]
    figures = {row[0]: row[1] for row in cells(page, "figures")}
    assert [figures[f"{part} cost (€)"] for part in ("Inbound", "Shortage", "Closing")] == ["135", "90", "7"]
    assert {"P0", "P1"} <= set(page.locator("#labels span").all_text_contents())
    page.click("#next")
    wait_for(page, 1)
    assert len(cells(page, "parts")) == 4
    assert_nothing_is_undefined_or_empty(page)


def test_each_scenario_of_the_selected_design(show):
    front = uncertain_front()
    page = show(front)
    page.click("#shortlist tbody tr:nth-child(1)")
    wait_for(page, 0)
    rows = cells(page, "scenarios")
    assert [row[:2] for row in rows] == [["calm", "75.0%"], ["<peak>", "25.0%"]]
    assert [float(row[2]) for row in rows] == pytest.approx([part.cost for part in front[0].scenarios], rel=1e-5)
    assert [float(row[2]) for row in cells(page, "loads")] == pytest.approx(front[0].loads[front[0].is_open])
    assert_nothing_is_undefined_or_empty(page)


def test_the_appraisal_is_shown_only_where_there_is_one(show):
    front = uncertain_front(reassign=False)
    assert show(front).locator("#appraisal-card").is_hidden()
    front = sf.appraise(front, fresh=sf.Scenarios([[1, 1, 1, 1], [500, 1, 1, 1]]))
    page = show(front)
    assert ["2 fresh", f"design {front.choose().index}"] in [row[:2] for row in cells(page, "appraisal")]
    assert len(cells(page, "appraisal")) == len(front.appraisal.scores)
    assert_nothing_is_undefined_or_empty(page)


def test_the_shortlist_leads_with_the_sets_of_sites_that_many_designs_share(show):
    front = crowded_front()
    page, networks = show(front), front.networks()
    rows = cells(page, "shortlist")
    assert sorted(int(row[2]) for row in rows) == sorted(len(one["designs"]) for one in networks)
    other = next(one for one in networks if one["design"] != front.choose().index and len(one["designs"]) > 1)
    at = [row[0] for row in rows].index(str(other["design"]))
    assert rows[at][3] == f"{other['cost_min']:.6g}\nto\u00a0{other['cost_max']:.6g}"
    page.locator("#shortlist tbody tr").nth(at).click()
    wait_for(page, other["design"])
    page.uncheck("#by-sites")
    assert len(cells(page, "shortlist")) == 12


def opened(show, tmp_path):
    """Reload the report that the test has written over the fixture's."""
    written = (tmp_path / "report.html").read_text(encoding="utf-8")
    page = show(small_front())
    (tmp_path / "report.html").write_text(written, encoding="utf-8")
    page.reload()
    return page


def test_the_report_explains_each_site_and_lists_the_alternatives(show, tmp_path):
    ranking = sf.alternatives(hostile_front().network, 3)
    ranking[0].write(tmp_path, explanation=sf.explain(ranking[0]), alternatives=ranking)
    page = opened(show, tmp_path)
    page.wait_for_selector("body[data-drawn]")
    second, why = (page.locator("section.summary", has_text=title) for title in ("comes second", "Why these sites"))
    assert second.locator("tbody tr").count() == 3 and "transport cost" in why.inner_text()
    assert sorted(why.locator("tbody td:first-child").all_inner_texts()) == sorted(HOSTILE[:3])
    assert page.evaluate("window.pwned") is None


def test_the_report_of_cases_switches_between_them(show, tmp_path):
    network = sf.example("europe")
    variants = {"none": {"max_open": 2}, HOSTILE[1]: {"status": {"Duisburg": "closed"}}}
    comparison = sf.cases(network, variants, workers=1, out=tmp_path)
    page = opened(show, tmp_path)
    page.wait_for_selector("body[data-drawn]")
    assert "Infeasible: max_open is 2" in page.inner_text("#lead")
    assert page.locator("#case option").all_inner_texts() == ["base", HOSTILE[1]]
    page.select_option("#case", "1")
    page.locator("#changes", has_text="Closes Duisburg").wait_for()
    assert [row[0] for row in cells(page, "loads")] == list(comparison[HOSTILE[1]].solution.design.open_site_ids)
    sf.cases(network.replace(max_open=1), {"none": {"max_open": 2}}, workers=1, out=tmp_path)
    page.reload()
    assert "infeasible" in page.inner_text("#lead") and not page.locator("main").is_visible()
