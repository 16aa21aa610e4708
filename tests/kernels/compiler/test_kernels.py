"""Compiled code against the same functions in plain Python, and what the compiler refuses."""

import itertools
import math
import sys
import threading
import time

import numpy as np
import pytest

from scnd_kernels.compiler import CompileError, helper, kernel, prepare
from scnd_kernels.compiler.kernels import JIT_OFF
from tests.kernels.compiler import samples
from tests.kernels.compiler.samples import Node, Outcome, new_node

pytestmark = pytest.mark.skipif(JIT_OFF, reason="tests the compiler")


@pytest.fixture(autouse=True, scope="module")
def _prepared():
    prepare(*samples.KERNELS)


@pytest.mark.parametrize("close", [False, True])
def test_a_kernel_does_what_its_source_does(close):
    compiled, plain = new_node(), new_node()
    assert samples.visit(compiled, -1, close) is samples.visit.__wrapped__(plain, -1, close) is Outcome(close)
    assert repr(compiled) == repr(plain) != repr(new_node())
    assert samples.is_closed(compiled) is close


def test_a_kernel_calls_kernels():
    node = new_node()
    assert samples.visit_twice(node) is None
    assert (node.depth, node.done, node.limit) == (3, True, 8)


def test_arrays_numbers_and_tuples_cross_both_ways():
    cube, at = np.arange(24.0).reshape(2, 3, 4), np.array([1, 2, 1], np.int32)
    assert samples.pick(cube, at, np.array([True]), -1) == -math.log(21)
    assert samples.pick(cube, at, np.array([False]), np.float32(1)) == math.inf
    assert samples.nearest(samples.Lanes(new_node().net.cost, np.int32(0))) == (True, (1, 2.0))
    assert samples.clipped_squares(np.arange(32, dtype=np.float32), 2.0) == 1 + 30 * 4
    assert samples.arrangements(20) == math.factorial(20)


@pytest.mark.parametrize("at", [(0, 1, 2), (1, 2, 0), (-1, -2, -3), (-2, 0, -1)])
def test_indexing_is_as_in_numpy(at):
    def outcome(function):
        arrays = np.arange(24.0).reshape(2, 3, 4) ** 2, np.array(at, np.int32), np.array([False, True, False])
        return function(*arrays), [array.tolist() for array in arrays]

    assert outcome(samples.shuffle) == outcome(samples.shuffle.__wrapped__)


def test_loops_are_as_in_python():
    for ends in itertools.product((-3, 0, 1, 5), (-3, 0, 1, 5), (-2, 1, 3)):
        compiled, plain = np.zeros((2, 6)), np.zeros((2, 6))
        assert samples.loops(*ends, compiled) == samples.loops.__wrapped__(*ends, plain)
        assert compiled.tolist() == plain.tolist()


def test_arithmetic_is_as_in_python():
    numbers = (-math.inf, -1.5, 0.0, 2.0, math.inf, math.nan)
    for values in itertools.product(numbers, numbers, (-3, 0, 7)):
        compiled, plain = np.zeros(13), np.zeros(13)
        samples.arithmetic(*values, compiled)
        samples.arithmetic.__wrapped__(*values, plain)
        np.testing.assert_array_equal(compiled, plain, str(values))


def test_a_branch_may_depend_on_a_type():
    assert samples.with_and_without(3) == 13


def test_calls_leak_no_references():
    lanes = samples.Lanes(new_node().net.cost, 0)
    before = sys.getrefcount(lanes.cost), sys.getallocatedblocks()
    for _ in range(10_000):
        samples.nearest(lanes)
    after = sys.getrefcount(lanes.cost), sys.getallocatedblocks()
    assert after[0] == before[0] and after[1] < before[1] + 5000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: samples.visit(new_node().net, 1, True), "visit: node must be a Node, not Net"),
        (lambda: samples.visit(new_node(), 1.5, True), "integer"),
        (lambda: samples.visit(new_node(), 1), "close"),
        (lambda: samples.clipped_squares(np.zeros(16), 1.0), "row must be .* float32"),
        (lambda: samples.clipped_squares(np.zeros(16, np.float32), None), "real number"),
        (lambda: samples.nearest(samples.Lanes(np.zeros((2, 3)).T, 0)), r"lanes\.cost .* strided"),
    ],
)
def test_wrong_arguments_never_reach_the_code(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_an_exception_reaches_python():
    with pytest.raises(ValueError, match="a negative number"):
        samples.arrangements(-1)


def test_another_thread_stops_a_running_kernel():
    net = new_node().net
    thread = threading.Thread(target=samples.wait_for_stop, args=(net,), daemon=True)
    thread.start()
    while not net.polls:
        time.sleep(0.001)
    net.stop = True
    thread.join(30)
    assert not thread.is_alive()


@helper
def misspelt(node):
    return node.limmit


@kernel
def calls_misspelt(node: Node) -> float:
    return misspelt(node) + 1


@kernel
def swaps_an_array(node: Node) -> None:
    node.prices = node.net.cost[0]


@kernel
def truncates(node: Node) -> None:
    node.depth = node.limit


@kernel
def allocates(node: Node) -> float:
    return np.zeros(node.depth)[0]


@kernel
def returns_another_type(node: Node) -> int:
    return node.limit


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (calls_misspelt, r"(?s)cannot compile misspelt.*limmit.*test_kernels.py.*called from calls_misspelt"),
        (swaps_an_array, "Node.prices is fixed"),
        (truncates, "Node.depth cannot hold a float"),
        (allocates, "allocates"),
        (returns_another_type, "returns float64"),
    ],
)
def test_a_compile_error_says_what_and_where(function, message):
    with pytest.raises(CompileError, match=message):
        function(new_node())
