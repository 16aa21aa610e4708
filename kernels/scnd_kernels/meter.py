"""Counted work, and the signal that stops it."""

from scnd_kernels.compiler import Shared, Struct, inline

CALL = 10_000
"""The work that one call counts for, with the Python around it."""

SLICE = 3_000_000
"""The work after which a kernel returns, so that its finds are shared and Ctrl-C is seen."""


class Signal(Struct):
    stop_at: Shared[int]  # every kernel gives up once its thread's work reaches this


class Meter(Struct):
    """One thread's counts."""

    signal: Signal
    work: int  # in units of about a nanosecond
    site_nodes: int
    site_passes: int
    sets: int
    transport_lps: int
    descent_nodes: int
    packing_nodes: int
    beam_states: int


COUNTS = ("work", "site_nodes", "site_passes", "sets", "transport_lps", "descent_nodes", "packing_nodes", "beam_states")


def new_meter(signal: Signal) -> Meter:
    return Meter(signal=signal, **dict.fromkeys(COUNTS, 0))


@inline
def spend(meter: Meter, work: int) -> bool:
    """Count work, and say whether the search must stop."""
    meter.work += work
    return meter.work >= meter.signal.stop_at
