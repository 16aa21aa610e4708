"""Turn what a caller passes into checked values, or say what is wrong with it."""

import difflib
import math
import numbers
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.model.labels import Axes as Axes
from scnd_fast.model.labels import in_order

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
_Word = TypeVar("_Word", bound=str)

LARGEST = 1e30
"""No finite input may be larger: products and sums of such values stay far from overflow."""


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Make the array read-only and return it."""
    array.flags.writeable = False
    return array


def floats(name: str, value: Any) -> Floats:
    """Return a C-ordered float64 copy of `value`."""
    try:
        given = np.asarray(value)
        if given.dtype.kind in "cmM":
            raise TypeError(f"its type is {given.dtype}")
        array = np.array(given, dtype=np.float64, order="C")
        if hasattr(value, "filled"):  # under a mask lies no value
            array[np.ma.getmaskarray(value)] = np.nan
        return array
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of real numbers: {error}") from None


def place(axes: Axes, index: Sequence[int]) -> str:
    """Name a cell, such as "customer 'C1', site 'DC0'"."""
    return ", ".join(f"{kind} {ids[at]!r}" for (kind, ids), at in zip(axes, index, strict=True))


def amounts(name: str, value: Any, axes: Axes, *, may_be_infinite: Any = False) -> Floats:
    """Return a read-only array of non-negative numbers over `axes`. One number stands for a whole list."""
    array = floats(name, in_order(name, value, axes))
    shape = tuple(len(ids) for _, ids in axes)
    if array.ndim == 0 and len(axes) == 1:
        array = np.full(shape, array)
    require_shape(name, array, axes)
    if not (array.min() >= 0 and array.max() <= LARGEST):
        bad = ~((array >= 0) & ((array <= LARGEST) | (np.isposinf(array) & may_be_infinite)))
        if bad.any():
            index = tuple(np.argwhere(bad)[0])
            raise InputError(f"{name} of {place(axes, index)} is {array[index]:g}; {_fault(array[index])}")
    array += 0.0  # turns -0.0 into 0.0
    return frozen(array)


def switches(name: str, value: Any, axes: Axes) -> NDArray[np.bool_]:
    """Return a read-only array of true and false over `axes`."""
    if type(value) is np.ndarray and value.dtype == np.bool_:
        require_shape(name, value, axes)
        return frozen(np.array(value, order="C"))
    flags = floats(name, in_order(name, value, axes))
    require_shape(name, flags, axes)
    odd = np.argwhere((flags != 0) & (flags != 1))
    if len(odd):
        raise InputError(f"{name} of {place(axes, odd[0])} must be True or False")
    return frozen(flags == 1)


def require_shape(name: str, array: NDArray[Any], axes: Axes) -> None:
    """Raise unless the array has one entry per id along each axis."""
    shape = tuple(len(ids) for _, ids in axes)
    if array.shape != shape:
        over = " × ".join(f"{kind}s" for kind, _ in axes)
        raise InputError(f"{name} has shape {array.shape}; it needs {shape} ({over})")


def amount(name: str, value: Any, *, may_be_infinite: bool = False) -> float:
    """Return one non-negative number."""
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not (0 <= value <= LARGEST or (may_be_infinite and value == math.inf)):  # type: ignore[operator]
        raise InputError(f"{name} is {value}; {_fault(value)}")
    return float(value)


def count(name: str, value: Any, *, least: int = 1) -> int:
    """Return one whole number of at least `least`."""
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def choice(name: str, value: Any, known: Iterable[_Word]) -> _Word:
    """Return `value` if it is one of the known words."""
    known = list(known)
    if isinstance(value, str) and value in known:
        return next(word for word in known if word == value)
    close = difflib.get_close_matches(str(value).lower(), known, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise InputError(f"{name} is {value!r}; it must be one of {', '.join(known)}.{hint}")


def ids(kind: str, given: Iterable[Any] | None, size: int, prefix: str) -> tuple[str, ...]:
    """Return `size` distinct ids as text, numbered from `prefix` + "0" where none are given."""
    if given is None:
        return tuple(f"{prefix}{index}" for index in range(size))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind}_ids must be a list of ids, not {given!r}")
    texts = tuple(map(str, given))
    if len(texts) != size:
        raise InputError(f"{kind}_ids has {len(texts)} ids for {size} {kind}s")
    if "" in texts:
        raise InputError(f"the id of {kind} number {texts.index('') + 1} is empty")
    if len(set(texts)) != size:
        repeated, times = Counter(texts).most_common(1)[0]
        raise InputError(f"{kind} id {repeated!r} is repeated ({times} times); ids must be distinct")
    return texts


def _fault(value: Any) -> str:
    if value < 0:
        return "it must not be negative"
    return f"it must be a finite number, at most {LARGEST:g}"
