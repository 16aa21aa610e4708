"""Small networks, and the clean tables that hold one of them."""

import numpy as np

import scnd_fast as sf

TABLES = {
    "customers": [
        ["id", "lat", "lon", "demand"],
        ["007", 52.37, 4.9, 1250],
        ["NA", 51.22, 4.4, 12000.5],
        ["Zürich", 47.38, 8.54, 520],
        ["Bilbao", 43.26, -2.93, 100.25],
    ],
    "sites": [
        ["id", "lat", "lon", "capacity", "fixed_cost", "fixed_emissions", "status"],
        ["Köln", 50.94, 6.96, 15000, 4200.5, 1900, "open"],
        ["Dijon", 47.32, 5.04, 14000, 3600, 3100.75, "candidate"],
    ],
    "lanes": [["customer", "site", "distance"], ["007", "Köln", 260.5], ["NA", "Dijon", 1610]],
    "settings": [["setting", "value"], ["max_open", 2], ["cost_rate", 0.08], ["emission_rate", 0.06]],
}


def tabled_network():
    """What `TABLES` means."""
    network = sf.Instance.from_lat_lon(
        [(52.37, 4.9), (51.22, 4.4), (47.38, 8.54), (43.26, -2.93)],
        [(50.94, 6.96), (47.32, 5.04)],
        customer_ids=["007", "NA", "Zürich", "Bilbao"],
        site_ids=["Köln", "Dijon"],
        demand=[1250, 12000.5, 520, 100.25],
        capacity=[15000, 14000],
        fixed_cost=[4200.5, 3600],
        fixed_emissions=[1900, 3100.75],
        status=["open", "candidate"],
        max_open=2,
        cost_rate=0.08,
        emission_rate=0.06,
    )
    distance = network.distance.copy()
    distance[0, 0], distance[1, 1] = 260.5, 1610
    return network.replace(distance=distance)


def full_network():
    """A network that uses every field of format version 1."""
    return sf.Instance(
        name="every field",
        customer_ids=["007", "=1+1", "NA"],
        site_ids=["Köln", "Total"],
        customer_xy=[(0, 0), (3, 0), (0, -4)],
        site_xy=[(3, 4), (0, 0)],
        circuity=1.5,
        distance=[[7.5, 0], [6, 9.25], [np.inf, 6]],
        allowed=[[True, True], [True, True], [False, True]],
        demand=[10, 0.1 + 0.2, 1250],
        capacity=[400, None],
        fixed_cost=[80, 65.5],
        fixed_emissions=[150, 0],
        handling_cost=[0.5, 0],
        handling_emissions=[0, 0.25],
        lane_cost=np.ma.masked_invalid([[12, np.nan], [np.nan, np.nan], [np.nan, 0]]),
        lane_emissions=np.ma.masked_invalid([[np.nan, np.nan], [3.5, np.nan], [np.nan, np.nan]]),
        status=["candidate", "open"],
        max_open=2,
        min_open=1,
        max_distance=50,
        limits={"cost": 5000, "emissions": 900.5},
        cost_rate=0.05,
        emission_rate=0.02,
    )


def write_texts(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8", newline="")
    return folder
