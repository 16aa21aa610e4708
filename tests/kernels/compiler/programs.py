"""A tiny program with kernels, run in fresh processes with a cache of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import scnd_kernels

PARTS = """
from enum import IntEnum
from scnd_kernels.compiler import Struct, helper

RATE = 2

class Kind(IntEnum):
    PLAIN = 0

class Order(Struct):
    amount: int
    spare: int

@helper
def price(order, fee=0):
    '''The price.'''
    return RATE * order.amount + fee + Kind.PLAIN
"""

SHOP = """
import parts
from scnd_kernels.compiler import kernel
from scnd_kernels.types import Ints

@kernel
def total(order: parts.Order) -> int:
    return parts.price(order)

@kernel
def item(items: Ints, at: int) -> int:
    return items[at]
"""

PRELUDE = """
import os, signal, sys, threading, time
import numpy as np, parts, shop
from scnd_kernels import compilation, progress
from scnd_kernels.compiler import builds, prepare
compilation.watchers.append(progress.Display())
order = parts.Order(amount=5, spare=1)
"""


class Program:
    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        (folder / "parts.py").write_text(PARTS)
        (folder / "shop.py").write_text(SHOP)

    def edit(self, old, new):
        path = self.folder / "parts.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def start(self, script="print(shop.total(order))", **variables):
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(("NUMBA_", "SCND_FAST_"))}
        path = os.pathsep.join([str(self.folder), str(Path(scnd_kernels.__file__).parents[1])])
        ours = {"PYTHONPATH": path, "SCND_FAST_CACHE": str(self.cache), "PYTHONDONTWRITEBYTECODE": "1"}
        command, pipe = [sys.executable, "-P", "-c", PRELUDE + textwrap.dedent(script)], subprocess.PIPE
        return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, env=inherited | ours | variables)

    def run(self, *script, **variables):
        """Return what it printed, and whether it compiled."""
        return self.finish(self.start(*script, **variables))

    def finish(self, process):
        with process:
            try:
                printed, self.errors = process.communicate(timeout=180)
            finally:
                process.kill()
        assert process.returncode == 0, self.errors
        return printed.strip(), "compiling" in self.errors

    def files(self):
        return sorted(self.cache.glob("*.kernel*"))
