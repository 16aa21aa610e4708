"""What a problem with flows has beyond its `Net`."""

from scnd_kernels.compiler import Struct
from scnd_kernels.types import Flags, Floats


class Flows(Struct):
    whole: Flags  # (m,), the customers that one site must serve
    aims: Floats  # (K,), the caps without their tolerance, which flows would spend on crumbs; inf for none
    is_relaxed: bool  # rules are left out, so flows that lie in a box are no design
