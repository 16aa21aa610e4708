"""What to do when no table has the role of the customers, or of the sites."""

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults, listed, quoted
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents.tableau import split_tableau
from scnd_fast.io.tables.roles import Roles, claim
from scnd_fast.io.tables.sources.locate import Collection
from scnd_fast.io.tables.spare import strays
from scnd_fast.io.tables.spare.guess import guess_tables
from scnd_fast.io.tables.vocabulary import schema

_SOME_CANDIDATES = 20


def require_places(collection: Collection | None, roles: Roles, reading: Reading, faults: Faults) -> None:
    """Places without a table are proposed, or are those that the lanes name, unless some other table may be theirs."""
    if reading.candidates:
        _refuse_own_sites(roles, reading)
        if "customers" in roles and roles["customers"] is None:
            faults.raise_any()
            raise InputError("--candidates needs a table of customers with their positions")
    _split_margins(roles)
    missing = [name for name in ("customers", "sites")[: 1 if reading.candidates else 2] if name not in roles]
    if missing and collection is None and "lanes" not in roles:
        offer = _offer_candidates(roles, reading)
        raise InputError(f"the {missing[0]} table is missing; give both --customers and --sites{offer}")
    if not missing or collection is None:
        return
    guess = guess_tables(
        strays.spare_grids(collection), {"lanes": None, **roles} if reading.candidates else roles, missing
    )
    is_alone = len(collection.titles) == 1 and not collection.is_folder
    if is_alone and (reading.candidates or guess.get("tables", {}).keys() == {"lanes"}):
        role = "customers" if reading.candidates else "lanes"
        claim(collection, roles, role, next(iter(collection.titles)), reading)
        _split_margins(roles)
    elif "lanes" not in roles or guess:
        offer = reading.offer("if that is what they hold", **guess) if guess else ""
        if "lanes" in roles:
            offer += reading.offer("to take the ids from the lanes", tables=dict.fromkeys(missing, ""))
        elif is_alone:
            offer += _offer_candidates({"customers": collection.glance(next(iter(collection.titles)))}, reading)
        elif missing == ["sites"]:
            offer += _offer_candidates(roles, reading)
        faults.add(_lack_of(collection, missing) + (offer or f". Name one with --table {missing[0]}=NAME"))
        faults.raise_any()


def _split_margins(roles: Roles) -> None:
    if (grid := roles.get("lanes")) is not None and grid.rows and not (roles.get("customers") or roles.get("sites")):
        roles.update(split_tableau(grid))


def _refuse_own_sites(roles: Roles, reading: Reading) -> None:
    own = {name: grid for name in ("sites", "lanes") if (grid := roles.get(name)) is not None}
    own = {name: grid for name, grid in own.items() if name == "sites" or len(grid.rows) > 1}
    if own:
        offer = reading.offer("to propose others", tables=dict.fromkeys(own, ""))
        cause = f"--candidates is for a network without sites, and {next(iter(own.values())).source} names some"
        raise InputError(cause + offer * all(grid.name for grid in own.values()))


def _offer_candidates(roles: Roles, reading: Reading) -> str:
    grid = roles.get("customers")
    if not (grid and grid.rows) or schema.POSITIONS.keys().isdisjoint(Table.trial(grid, "customers", reading).columns):
        return ""
    return reading.offer("to propose sites among the customers' positions", candidates=_SOME_CANDIDATES)


def _lack_of(collection: Collection, missing: list[str]) -> str:
    if collection.book is None and not collection.is_folder:
        return (
            f"{collection.source} is one table, and a network needs two: give the folder that holds customers.csv and "
            "sites.csv, or --customers FILE --sites FILE"
        )
    wanted = " and no ".join(f"sheet named {name!r}" if collection.book else f"{name}.csv" for name in missing)
    has = listed(map(quoted, collection.titles), len(collection.titles), 20) or "no table"
    return f"{collection.source} has no {wanted}; it has {has}"
