"""Reading stays linear in the size of the input. Steps are counted, as seconds depend on the machine."""

import sys
import tracemalloc

import pytest

import scnd_fast as sf
from tests.io.samples import write_texts
from tests.io.tables.planner import RATES, run

SITES = "id,x,y\nS,0,0\nT,1,1\n"


def rows(header, form, size):
    return "\n".join([header, *(form.format(n=n, half=n // 2) for n in range(size))]) + "\n"


def customers(size, name="C{n}"):
    return rows("Store no,town,x,y,qty,weight", name + ",T{half},1,2,3,4", size)


def across(size, prefix):
    return ",".join(f"{prefix}{n}" for n in range(size))


SHAPES = {
    "many customers": lambda n: {"customers": customers(n)},
    "repeated ids": lambda n: {"customers": customers(n, "C{half}")},
    "many lanes": lambda n: {"customers": customers(n), "lanes": rows("a,b,km,hours", "C{n},S,5,1", n)},
    "unknown ids": lambda n: {"customers": customers(n), "lanes": rows("customer,site,km", "X{n},S,5", n)},
    "a wide matrix": lambda n: {"customers": customers(n), "lanes": f",{across(n, 'C')}\nS,{across(n, '')}\n"},
    "a wide header over short rows": lambda n: {"customers": customers(n), "lanes": rows(across(n, "K"), "a{n},1", n)},
    "many unused columns": lambda n: {"customers": f"id,x,y,demand,{across(n, 'v')}\nA,0,0,1,{across(n, '')}\n"},
    "a spare table": lambda n: {"customers": customers(n), "spare": rows("a,b,c", "C{n},S,5", n)},
}


def steps(folder):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        run(folder, "--column demand=#5")
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize("shape", SHAPES)
def test_four_times_the_input_takes_at_most_five_times_the_steps(shape, tmp_path):
    run(write_texts(tmp_path, sites=SITES, **SHAPES[shape](4)))
    small, large = (steps(write_texts(tmp_path, sites=SITES, **SHAPES[shape](size))) for size in (600, 2400))
    assert large <= 5 * small


def test_few_lanes_among_many_places_need_no_matrix_of_numbers(tmp_path):
    size = 3000
    places = {"customers": rows("id,demand", "C{n},1", size), "sites": rows("id", "S{n}", size)}
    write_texts(tmp_path, **places, lanes=rows("customer,site,km,Cost (€/t),hours", "C{n},S{n},5,2,1", size))
    tracemalloc.start()
    try:
        network = sf.load(tmp_path, max_lane={"hours": 2}, **RATES)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert network.allowed.sum() == size and peak < 8 * size * size
