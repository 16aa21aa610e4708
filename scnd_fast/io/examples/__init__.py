"""Networks that ship with the package. Each is a JSON instance file in this folder."""

from pathlib import Path
from typing import Literal, get_args

from scnd_fast.io.instance_json import read_instance
from scnd_fast.model import checks
from scnd_fast.model.instance import Instance

Name = Literal["paper", "europe", "europe-plants"]
NAMES: tuple[Name, ...] = get_args(Name)


def example(name: Name = "paper") -> Instance:
    """Return a network that ships with the package.

    "paper" has the 8 customers and 5 sites of the paper. "europe" has European cities at their real positions;
    its demands, capacities, costs and emissions are illustrative. "europe-plants" supplies the same cities from three
    plants, through sites that come in two sizes, with 80 % of demand served within 500 km.
    """
    return read_instance(Path(__file__).with_name(f"{checks.choice('the example', name, NAMES)}.json"))
