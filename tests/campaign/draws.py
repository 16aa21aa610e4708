"""The numbers that users bring: whole and decimal, tied, zero, heavy-tailed, huge, and exactly enough."""

import numpy as np

STYLES = {
    "distance": ("plane", "plane", "rounded plane", "any", "ties", "heavy tails", "big M", "zeros"),
    "demand": ("whole", "whole", "thousands", "ones", "decimals", "any", "heavy tails", "zeros"),
    "fixed": (
        "any",
        "any",
        "any",
        "whole",
        "whole",
        "ties",
        "equal",
        "zeros",
        "none",
        "heavy tails",
        "near 1e8",
        "dwarfing",
    ),
    "capacity": ("unlimited", "loose", "snug", "snug", "tight", "tight", "equal", "exact", "odd"),
}
THEMES = (
    STYLES,
    STYLES,
    STYLES,
    {"distance": ("plane",), "demand": ("whole", "any"), "fixed": ("any",), "capacity": ("snug", "tight")},
    STYLES
    | {"distance": ("ties", "big M"), "demand": ("whole", "ones", "zeros"), "fixed": ("ties", "none", "near 1e8")},
)
"""Besides anything at all: ordinary networks, whose objectives pull apart, and networks full of ties."""


class Draws:
    """The random source of one network, with its size and its typical magnitudes.

    Attributes:
        hidden: a site for each customer, among `most` sites. Tight rules are drawn around it, so most can be met.
        length, load, haul: a typical distance, an open site's demand, and their product.
        traits: the styles drawn, for the tally.
    """

    def __init__(self, rng):
        self.rng, self.traits = rng, set()
        self.theme = self.pick(*THEMES)

    def base(self, customers, sites, most):
        """The fields that every network has."""
        self.customers, self.sites, self.most = customers, sites, most
        scale = self.pick(1e-6, 1e-3, 1e3, 1e6) if self.chance(0.15) else 1.0
        distance, demand = self.distance() * scale, self.demand()
        self.length, self.load = 40 * scale, float(demand.sum()) / most
        self.haul = self.length * (self.load or 1.0)
        chosen = self.rng.permutation(sites)[:most]
        nearest = chosen[distance[:, chosen].argmin(axis=1)]
        self.hidden = np.where(self.rng.random(customers) < 0.5, nearest, self.rng.choice(chosen, customers))
        rates = self.pick(0.0, 0.05, 0.37, 1.0, 1.0, 3.0), self.pick(0.0, 0.001, 0.02, 0.25, 1.0)
        net = {"distance": distance, "demand": demand, "cost_rate": rates[0], "emission_rate": rates[1]}
        net |= {"fixed_cost": self.fixed(rates[0]), "fixed_emissions": self.fixed(rates[1])}
        if np.isfinite(capacity := self.capacity(demand)).any():
            net["capacity"] = capacity
        if most < sites and (sites > 10 or self.chance(0.85)):
            net["max_open"] = most
        if self.chance(0.08):
            self._repeat(net)
        return net

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, *options):
        return options[int(self.rng.random() * len(options))]

    def between(self, least, most):
        return int(self.rng.integers(least, most + 1))

    def some(self, options):
        """At least one of them."""
        return [option for option in options if self.chance(0.5)] or [self.pick(*options)]

    def quantile(self, values, low, high):
        """One of the values themselves, so that some lie exactly on it."""
        return float(np.sort(values, axis=None)[int(self.rng.uniform(low, high) * values.size)])

    def style(self, kind):
        style = self.pick(*self.theme[kind])
        self.traits.add(f"{kind}: {style}")
        return style

    def amounts(self, typical, *shape, style=None):
        style = style or self.pick("any", "any", "whole", "decimals", "ties", "zeros", "heavy tails")
        if style == "ties":
            return self.rng.integers(0, 4, shape) * float(f"{typical / 2:.0e}")
        if style == "heavy tails":
            return typical * self.rng.lognormal(-1, 2, shape)
        values = typical * self.rng.uniform(0.2, 1.8, shape)
        if style == "zeros":
            return values * (self.rng.random(shape) < 0.6)
        return values if style == "any" else values.round(0 if style == "whole" else 2)

    def distance(self):
        style, shape = self.style("distance"), (self.customers, self.sites)
        if style in ("any", "ties", "heavy tails", "zeros"):
            return self.amounts(40, *shape, style=style)
        plane = np.linalg.norm(
            self.rng.uniform(0, 80, (shape[0], 1, 2)) - self.rng.uniform(0, 80, (shape[1], 2)), axis=2
        )
        if style == "big M":
            return np.where(self.rng.random(shape) < self.pick(0.1, 0.4), self.pick(99999, 1e6, 1e9), plane.round(1))
        return plane if style == "plane" else plane.round(self.pick(0, 0, 1, -1))

    def demand(self):
        style, count = self.style("demand"), self.customers
        if style in ("any", "heavy tails"):
            return self.amounts(10, count, style=style)
        whole = self.rng.integers(1, {"ones": 2, "thousands": 5000}.get(style, self.pick(6, 40)), count).astype(float)
        if style == "zeros":
            return whole * (self.rng.random(count) < 0.6)
        return whole / self.pick(10, 100) if style == "decimals" else whole

    def fixed(self, rate):
        style, typical = self.style("fixed"), self.haul * (rate or 1) * self.pick(0.05, 0.3, 1, 3)
        if style in ("none", "equal"):
            return np.full(self.sites, float(f"{typical:.1e}") * (style == "equal"))
        if style == "dwarfing":  # whole lanes are then about as large as the tolerance
            return float(f"{typical * 10 ** self.rng.uniform(6, 9):.0e}") + self.amounts(typical, self.sites)
        if style == "near 1e8":
            return (1e8 * self.pick(1, self.rng.uniform(1, 2, self.sites)) + self.amounts(typical, self.sites)).round(2)
        return self.amounts(typical, self.sites, style=style)

    def hidden_loads(self, demand):
        return np.bincount(self.hidden, demand, self.sites)

    def capacity(self, demand):
        style, even = self.style("capacity"), max(demand.sum() / self.most, demand.max())
        if style == "unlimited":
            return np.full(self.sites, np.inf)
        if style == "exact":
            loads = self.hidden_loads(demand)
            return np.where(loads > 0, loads, self.rng.choice(loads[self.hidden], self.sites))
        factor = self.pick(*{"loose": (1.6, 2.5), "snug": (1.2, 1.35), "odd": (1.2, 1.6)}.get(style, (1.0, 1.05, 1.15)))
        capacity = even * factor * (np.ones(self.sites) if style == "equal" else self.rng.uniform(0.8, 1.3, self.sites))
        if style == "odd":
            capacity = np.choose(self.rng.choice(4, self.sites, p=[0.6, 0.15, 0.15, 0.1]), [capacity, np.inf, 1e12, 0])
        return np.ceil(capacity) if even > 5 and self.chance(0.6) else capacity

    def lane_values(self):
        """Customers × sites, for whole demands; a masked lane keeps the rate."""
        values = self.amounts(self.haul * self.most / self.customers, self.customers, self.sites)
        if self.chance(0.15):
            self.traits.add("lanes: big M")
            values[self.rng.random(values.shape) < 0.2] = self.pick(1e6, 1e9)
        return np.ma.masked_array(values, self.rng.random(values.shape) < self.pick(0, 0.3, 0.9))

    def _repeat(self, net):
        self.traits.add("identical sites and customers")
        rows, columns = (
            np.minimum(np.arange(size), self.rng.integers(0, 2 * size, size)) for size in net["distance"].shape
        )
        net |= {"distance": net["distance"][rows][:, columns], "demand": net["demand"][rows]}
        net |= {field: net[field][columns] for field in ("capacity", "fixed_cost", "fixed_emissions") if field in net}
