"""What a problem with flows has beyond its `Net`."""

from scnd_kernels.compiler import Struct
from scnd_kernels.types import Flags, Floats, Floats3


class Flows(Struct):
    """P plants. The net's lanes already pay for each site's cheapest plant, so they bound every design from below."""

    whole: Flags  # (m,), the customers that one site must serve
    supply: Floats  # (P,), in the units of the net's demand
    inbound: Floats3  # (R, P, n), what a unit adds beyond the site's cheapest plant; inf where there is no lane
    supplied: int  # the first so many sites draw from plants: none without plants, and never the phantom
    aims: Floats  # (K,), the caps without their tolerance, which flows would spend on crumbs; inf for none
