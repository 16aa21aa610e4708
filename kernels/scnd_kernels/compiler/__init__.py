"""Turns annotated Python functions into machine code that Python calls. See docs/compiling.md.

Only `backend` imports Numba, and only a kernel that is neither shipped nor cached imports `backend`.
"""

from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.kernels import brief_kernel, kernel, prepare
from scnd_kernels.compiler.marks import helper, inline
from scnd_kernels.compiler.structs import Shared, Struct

__all__ = ["CompileError", "Shared", "Struct", "brief_kernel", "helper", "inline", "kernel", "prepare"]
