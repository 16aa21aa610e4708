"""Invented workbooks in the styles of six trades, each with the network that its author means."""

from typing import NamedTuple

import numpy as np

import scnd_fast as sf


class Study(NamedTuple):
    """`merged` are pairs of a sheet and an area of it."""

    sheets: dict
    network: sf.Instance
    merged: tuple = ()


def _draw(seed, low, high, *shape, digits=0):
    values = np.random.default_rng(seed).uniform(low, high, shape).round(digits)
    return (values if digits else values.astype(int)).tolist()


def brewery():
    """German, with titles, a row of units, a totals row, and a tariff per hectolitre with the sites down the side."""
    numbers = [40112, 40187, 40230, 40341, 40377, 40502, 40519]
    towns = ["Passau", "Landshut", "Straubing", "Passau", "Cham", "Freising", "Deggendorf"]
    depots = ["Plattling", "Moosburg", "Roding"]
    sales, tariff = _draw(1, 800, 4200, 7), _draw(2, 2, 9, 3, 7, digits=2)
    rent, room = [21000, 26500, 14800], [11000, 12500, 7000]
    title = [["Brauerei – Netzplanung 2027"], ["Stand: KW 41"], []]
    sheets = {
        "Deckblatt": [["Depotstudie"], ["nur für den internen Gebrauch"]],
        "Kunden": [
            *title,
            ["Kd-Nr.", "Ort", "PLZ", "Absatz"],
            [None, None, None, "hl/Jahr"],
            *zip(numbers, towns, _draw(3, 84000, 94999, 7), sales, strict=True),
            ["Summe", None, None, sum(sales)],
        ],
        "Standorte": [*title, ["Standort", "Miete p.a.", "Lagerkapazität"], *zip(depots, rent, room, strict=True)],
        "Fracht": [
            ["Frachttarif in €/hl"],
            [],
            ["ab Lager", *numbers],
            *([d, *t] for d, t in zip(depots, tariff, strict=True)),
        ],
    }
    network = sf.Instance(
        customer_ids=numbers,
        site_ids=depots,
        demand=sales,
        fixed_cost=rent,
        capacity=room,
        lane_cost=np.transpose(tariff) * np.array(sales)[:, None],
    )
    return Study(sheets, network)


def clinics():
    """A health district: people for demand, and a list of trips with road km and minutes on foot."""
    villages = ["Kasoma", "Lubwe", "Mpanta", "Chisau", "Katanshya", "Mabo", "Njipi", "Twingi"]
    posts = ["Site A", "Site B", "Site C", "Site D"]
    people, km = _draw(4, 300, 2500, 8), np.array(_draw(5, 1, 14, 8, 4, digits=1))
    minutes = (km * np.array(_draw(6, 11, 16, 8, 4))).round()
    build, most = [41000, 38000, 52000, 35500], [6000, 5000, 9000, 4500]
    trips = [(v, p, km[i, j], minutes[i, j]) for j, p in enumerate(posts) for i, v in enumerate(villages)]
    sheets = {
        "Catchment": [
            ["S/N", "Ward", "Village", "Population 2024", "Households"],
            *([n + 1, "North" if n < 5 else "South", v, people[n], people[n] // 5] for n, v in enumerate(villages)),
        ],
        "Proposed posts": [["Post", "Construction USD", "Max patients"], *zip(posts, build, most, strict=True)],
        "Access survey": [["Settlement", "Health post", "Road km", "Walk minutes"], *trips],
    }
    network = sf.Instance(
        customer_ids=villages,
        site_ids=posts,
        demand=people,
        fixed_cost=build,
        capacity=most,
        distance=km,
        allowed=minutes <= 120,
        cost_rate=1,
        emission_rate=0,
    )
    return Study(sheets, network)


def grocer():
    """An American chain: a row for each store and category under merged store numbers, and freight per case."""
    stores, dcs = [101, 102, 115, 120, 133, 140], ["Joliet", "Dayton", "Des Moines"]
    cases, miles = _draw(7, 900, 9000, 6, 3), _draw(8, 20, 480, 6, 3)
    rate = np.array(_draw(9, 0.2, 1.4, 6, 3, digits=2))
    lease, most, handling = [18000, 12500, 9900], [70000, 52000, 40000], [0.21, 0.18, 0.3]
    volumes = [
        [None if k else store, kind, cases[i][k]]
        for i, store in enumerate(stores)
        for k, kind in enumerate(("Dry", "Chilled", "Frozen"))
    ]
    freight = [(dc, s, miles[i][j], f"${rate[i, j]:.2f}") for j, dc in enumerate(dcs) for i, s in enumerate(stores)]
    sheets = {
        "FY26 Store Volume": [["Store #", "Category", "Annual Cases"], *volumes],
        "DC Options": [
            ["DC", "Annual Lease ($)", "Throughput Cap (cases)", "Handling $/case"],
            *zip(dcs, lease, most, handling, strict=True),
        ],
        "Carrier Bid": [["Origin", "Dest", "Miles", "Cost per case"], *freight],
    }
    demand = np.sum(cases, axis=1)
    network = sf.Instance(
        customer_ids=stores,
        site_ids=dcs,
        demand=demand,
        fixed_cost=lease,
        capacity=most,
        handling_cost=handling,
        distance=miles,
        lane_cost=rate * demand[:, None],
        cost_rate=1,
        emission_rate=0,
    )
    return Study(sheets, network, tuple(("FY26 Store Volume", f"A{row}:A{row + 2}") for row in range(2, 20, 3)))


def grain():
    """A cooperative: one sheet of places, each a source and a candidate, with degrees under X and Y."""
    towns = ["Kindersley", "Rosetown", "Biggar", "Unity", "Outlook", "Kerrobert"]
    lon, lat = _draw(10, -109.5, -106.8, 6, digits=4), _draw(11, 51.2, 52.6, 6, digits=4)
    harvest, upkeep = _draw(12, 200, 900, 6), _draw(13, 30000, 60000, 6)
    sheets = {
        "Delivery points": [
            ["Point", "X", "Y", "Harvest (t)", "Elevator upkeep ($/yr)"],
            *zip(towns, lon, lat, harvest, upkeep, strict=True),
        ],
        "Assumptions": [["Parameter", "Value", "Source"], ["Max open", 2, "board minutes"]],
    }
    places = np.column_stack([lat, lon])
    network = sf.Instance.from_lat_lon(
        places,
        places,
        customer_ids=towns,
        site_ids=towns,
        demand=harvest,
        fixed_cost=upkeep,
        max_open=2,
        cost_rate=1,
        emission_rate=0,
    )
    return Study(sheets, network)


def lockers():
    """Layers from a GIS: shapes as text, ids that are numbers in both layers, and a table of network distances."""
    parcels, metres = _draw(14, 20, 140, 9), _draw(15, 80, 1900, 9, 4, digits=1)
    doors, rent = [300, 420, 260, 380], [52000, 61000, 47000, 58000]
    shape = "POLYGON ((0 0, 0 1, 1 1, 0 0))"
    sheets = {
        "blocks_joined": [["WKT", "fid", "parcels_wk"], *([shape, n + 1, parcels[n]] for n in range(9))],
        "locker_pts": [["fid", "host", "n_doors", "rent_yr"], *([n + 1, "shop", doors[n], rent[n]] for n in range(4))],
        "od_matrix": [
            ["InputID", "TargetID", "Distance"],
            *([i + 1, j + 1, metres[i][j]] for i in range(9) for j in range(4)),
        ],
    }
    network = sf.Instance(
        customer_ids=range(1, 10),
        site_ids=range(1, 5),
        demand=parcels,
        capacity=doors,
        fixed_cost=rent,
        distance=metres,
        cost_rate=1,
        emission_rate=0,
    )
    return Study(sheets, network)


def thesis():
    """A student's model: a sheet for each symbol."""
    markets, plants = [f"M{n}" for n in range(1, 7)], ["W1", "W2", "W3"]
    demand, cost = _draw(16, 10, 60, 6), _draw(17, 1, 12, 6, 3)
    fixed, most = [400, 520, 310], [120, 150, 90]
    sheets = {
        "d_i": [["i", "d"], *zip(markets, demand, strict=True)],
        "f_j": [["j", "f"], *zip(plants, fixed, strict=True)],
        "K_j": [["j", "K"], *zip(plants, most, strict=True)],
        "c_ij": [[None, *plants], *([market, *row] for market, row in zip(markets, cost, strict=True))],
    }
    network = sf.Instance(
        customer_ids=markets,
        site_ids=plants,
        demand=demand,
        fixed_cost=fixed,
        capacity=most,
        lane_cost=np.array(cost) * np.array(demand)[:, None],
    )
    return Study(sheets, network)
