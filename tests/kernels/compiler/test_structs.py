import copy
import gc
import pickle
import weakref

import numpy as np
import pytest

from scnd_kernels.compiler import Struct
from tests.kernels.compiler.samples import Net, Outcome, new_node, visit


def test_scalars_can_be_set_and_arrays_and_structs_cannot():
    node = new_node()
    node.limit, node.done, node.depth, node.outcome = 3, np.True_, np.int64(-4), Outcome.CLOSED
    assert (node.limit, node.done, node.depth) == (3.0, True, -4) and node.outcome is Outcome.CLOSED
    for name in ("prices", "net"):
        with pytest.raises(AttributeError):
            setattr(node, name, getattr(node, name))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prices": np.zeros(2, np.float32)}, "Node: prices must be .* 1-d array of float64, not .* float32"),
        ({"prices": np.zeros(2, np.dtype(float).newbyteorder())}, "Node: prices must be"),
        ({"prices": np.zeros((2, 1))}, "not a 2-d array"),
        ({"prices": np.zeros(4)[::2]}, "strided"),
        ({"prices": np.frombuffer(bytes(17), offset=1)}, "unaligned"),
        ({"prices": [0.0, 0.0]}, "not list"),
        ({"net": None}, "Node: net must be a Net, not NoneType"),
        ({"depth": 1.5}, "Node: depth must be int, not 1.5"),
        ({"limit": "1"}, "Node: limit must be float"),
        ({"height": 1}, "height"),
    ],
)
def test_a_wrong_field_is_named(changes, message):
    with pytest.raises(TypeError, match=message):
        new_node().replace(**changes)


def test_every_field_is_required_and_given_by_keyword():
    with pytest.raises(TypeError, match="polls"):
        Net(cost=np.zeros((1, 1)), stop=False)
    with pytest.raises(TypeError, match="positional"):
        Net(np.zeros((1, 1)), False, 0)
    with pytest.raises(TypeError, match="default"):
        type("Lazy", (Struct,), {"__annotations__": {"depth": int}, "depth": 0})


def test_read_only_and_empty_arrays_are_taken():
    node = new_node()
    node.net.cost.setflags(write=False)
    visit(node.replace(net=node.net.replace()), 1, False)
    assert node.prices.tolist() == [5, 3]
    empty = node.replace(prices=np.empty(0), net=node.net.replace(cost=np.empty((0, 3))))
    visit(empty, 1, False)
    assert empty.limit == 0


def test_replace_shares_arrays_but_not_scalars():
    node = new_node()
    other = node.replace(limit=1.0)
    other.depth += 1
    assert other.prices is node.prices and other.net is node.net
    assert (node.limit, node.depth, other.limit, other.depth) == (10, 0, 1, 1)


def test_a_struct_keeps_its_arrays_alive():
    node = new_node()
    cost = weakref.ref(node.net.cost)
    gc.collect()
    assert cost() is not None
    del node
    assert cost() is None


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda node: pickle.loads(pickle.dumps(node))])
def test_a_deep_copy_points_to_its_own_memory(duplicate):
    node = new_node()
    other = duplicate(node)
    visit(other, 1, False)
    assert (other.depth, other.prices.tolist(), node.depth, node.prices.tolist()) == (1, [5, 3], 0, [0, 0])
