"""Faults that the slice must catch. Each replaces one piece of text in one source file."""

from typing import NamedTuple


class Fault(NamedTuple):
    file: str
    right: str
    wrong: str


FAULTS = {
    "loose-capacity": Fault("kernels/scnd_kernels/tolerance.py", "FIT = 1e-12", "FIT = 1e-3"),
    "loose-equality": Fault("kernels/scnd_kernels/tolerance.py", "EQUAL = 1e-9", "EQUAL = 1e-6"),
}
