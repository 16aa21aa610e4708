"""Values that carry ids of their own: mappings, and pandas Series and frames. They are put in the network's order."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scnd_fast.errors import InputError, warn

Axes = Sequence[tuple[str, Sequence[str]]]
"""For each axis of an array, what it runs over ("customer") and the ids along it."""


def is_labelled(value: Any) -> bool:
    return type(value) is not np.ndarray and (hasattr(value, "iloc") or isinstance(value, Mapping))


def in_order(name: str, value: Any, axes: Axes, rest: Any = None) -> Any:
    """Return a labelled value as an array over `axes`, and any other value as it is.

    `rest` is an array that holds what a mapping does not name. Without it, a mapping has to name every id.
    """
    if not is_labelled(value):
        return value
    if getattr(value, "ndim", 0) == 1 and value.index.nlevels == len(axes) == 2 and value.index.is_unique:
        value = value.to_dict()
    if isinstance(value, Mapping):
        return _from_mapping(name, value, axes, rest)
    if value.ndim != len(axes):
        return value
    if value.ndim == 2 and _is_turned(value, axes):
        value = value.T
    order = [_order(name, index, *axis) for index, axis in zip(value.axes, axes, strict=True)]
    return value.to_numpy()[np.ix_(*order)]


def rows_in_order(name: str, value: Any, kind: str, ids: Sequence[str]) -> Any:
    """`in_order` for positions, which have a row for each id."""
    if isinstance(value, Mapping):
        rows = list(value.values())
        return [
            rows[row] for row in _from_mapping(name, {key: at for at, key in enumerate(value)}, [(kind, ids)], None)
        ]
    return value.to_numpy()[_order(name, value.index, kind, ids)] if is_labelled(value) else value


def ids_in(value: Any, axis: int) -> list[str] | None:
    """Return the ids that a value has along an axis; `None` unless it has labels that can serve as ids."""
    if not is_labelled(value):
        return None
    if isinstance(value, Mapping):
        return list(dict.fromkeys(_text(lane[axis]) for lane in _cells(value) if axis < len(lane)))
    if value.ndim == 1 and value.index.nlevels == 2:
        return ids_in(value.to_dict(), axis)
    if axis >= value.ndim or _numbers_rows(index := value.axes[axis]) or not index.is_unique:
        return None
    return list(map(_text, index))


def own_ids(kind: str, values: Mapping[str, Any]) -> list[str] | None:
    """Return the ids on which values agree, for a network that has no others to go by."""
    found = {name: ids for name, value in values.items() if (ids := ids_in(value, 0))}
    first = next(iter(found), "")
    for name, ids in found.items():
        if ids != found[first] and set(ids) == set(found[first]):
            raise InputError(f"{first} and {name} have the {kind}s in different orders; give the order in {kind}_ids")
    return found.get(first)


def _text(label: Any) -> str:
    """A column with a gap holds 7 as 7.0."""
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)


def _numbers_rows(index: Any) -> bool:
    """The labels are pandas' default of 0, 1, 2 and so on, perhaps sorted by some column since."""
    is_plain = index.name is None and getattr(index.dtype, "kind", "") in ("i", "u")
    return is_plain and np.array_equal(np.sort(index), np.arange(len(index)))


def _is_turned(frame: Any, axes: Axes) -> bool:
    (_, down), (_, across) = axes
    rows, columns = (set(ids_in(frame, axis) or ()) for axis in (0, 1))
    return set(down) != set(across) and (rows, columns) == (set(across), set(down))


def _order(name: str, index: Any, kind: str, ids: Sequence[str]) -> list[int]:
    """Return the position of each id among the labels."""
    labels, known = _spelt(index, ids), set(ids)
    is_whole = len(labels) == len(ids) and set(labels) == known
    if _numbers_rows(index) and (index.is_monotonic_increasing or not is_whole):
        return list(range(len(labels)))
    if is_whole:
        at = {label: position for position, label in enumerate(labels)}
        return [at[one] for one in ids]
    if known.isdisjoint(labels):
        if len(labels) == len(ids) and not isinstance(index[0], numbers.Integral):
            warn(f"{name} is read by position, as none of its labels, such as {labels[0]!r}, is the id of a {kind}")
        return list(range(len(labels)))
    if unknown := [label for label in labels if label not in known]:
        cause = f"there is no {kind} with id {unknown[0]!r}"
    elif absent := known.difference(labels):
        cause = f"{kind} {min(absent)!r} is missing"
    else:
        cause = f"{kind} {labels[index.duplicated().argmax()]!r} is repeated"
    raise InputError(
        f"the labels of {name} match the {kind}s' ids only in part: {cause}. To go by position, give its .to_numpy()"
    )


def _spelt(labels: Any, ids: Sequence[str]) -> list[str]:
    known = set(ids)
    return [str(label) if str(label) in known else _text(label) for label in labels]


def _cells(value: Mapping[Any, Any]) -> dict[tuple[Any, ...], Any]:
    """A lane is keyed by a pair of ids, or by one id and then the other."""
    cells: dict[tuple[Any, ...], Any] = {}
    for key, item in value.items():
        if is_labelled(item):
            cells |= {(key, inner): cell for inner, cell in item.items()}
        else:
            cells[key if isinstance(key, tuple) else (key,)] = item
    return cells


def _from_mapping(name: str, value: Mapping[Any, Any], axes: Axes, rest: Any) -> Any:
    cells, shape = _cells(value), tuple(len(ids) for _, ids in axes)
    if any(len(key) != len(axes) for key in cells):
        raise InputError(f"each key of {name} must be the id of a {' and that of a '.join(kind for kind, _ in axes)}")
    at = tuple(_indices(name, [key[axis] for key in cells], *axes[axis]) for axis in range(len(axes)))
    if rest is None:
        named = np.zeros(shape, np.bool_)
        named[at] = True
        for cell in np.argwhere(~named)[:1]:
            place = ", ".join(f"{kind} {ids[index]!r}" for (kind, ids), index in zip(axes, cell, strict=True))
            raise InputError(f"{name} has no value for {place}")
    filled = np.empty(shape, object) if rest is None else np.ma.array(rest, object if len(axes) == 1 else float).copy()
    try:
        filled[at] = list(cells.values())
    except (TypeError, ValueError):
        raise InputError(f"{name} must map each id to one value, such as a number") from None
    return filled.tolist() if len(axes) == 1 else filled


def _indices(name: str, labels: Sequence[Any], kind: str, ids: Sequence[str]) -> Any:
    index, texts = {one: position for position, one in enumerate(ids)}, _spelt(labels, ids)
    if unknown := [text for text in texts if text not in index]:
        raise InputError(f"{name} names {kind} {unknown[0]!r}, which the network does not have")
    return np.array([index[text] for text in texts], np.int64)
