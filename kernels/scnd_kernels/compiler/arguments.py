"""Checks on arrays and Structs on their way into compiled code, as Python source for generated functions.

Generated, because a loop over the fields would cost several times as much as the checks themselves.
"""

from typing import Any

import numpy as np

from scnd_kernels.types import ArrayOf

_CONTIGUOUS_AND_ALIGNED = 0x101  # NPY_ARRAY_C_CONTIGUOUS | NPY_ARRAY_ALIGNED


HEADER = object.__basicsize__
"""The bytes of an object's header. NumPy's C interface fixes an array's data pointer right behind it."""


def check_array(place: str, value: Any, wanted: ArrayOf) -> None:
    expected = f"{place} must be a C-contiguous {wanted.rank}-d array of {wanted.dtype}"
    if not isinstance(value, np.ndarray):
        raise TypeError(f"{expected}, not {type(value).__name__}")
    if value.dtype != wanted.dtype or value.ndim != wanted.rank:
        raise TypeError(f"{expected}, not a {value.ndim}-d array of {value.dtype}")
    if not (value.flags.c_contiguous and value.flags.aligned):
        raise TypeError(f"{expected}, not a strided or unaligned view")


def refuse_class(place: str, value: Any, wanted: type) -> None:
    raise TypeError(f"{place} must be a {wanted.__name__}, not {type(value).__name__}")


def checks(owner: str, name: str, kind: Any, namespace: dict[str, Any]) -> list[str]:
    """Return the statements that check the variable `name`. What they refer to is added to `namespace`."""
    place = repr(f"{owner}: {name.replace('__', '.')}")
    namespace |= {f"_kind_{name}": kind, "_type": type}
    if isinstance(kind, ArrayOf):
        namespace |= {"_ndarray": np.ndarray, "_check_array": check_array, f"_dtype_{name}": np.dtype(kind.dtype)}
        usual = (
            f"_type({name}) is _ndarray and {name}.dtype is _dtype_{name} and {name}.ndim == {kind.rank} "
            f"and {name}.flags.num & {_CONTIGUOUS_AND_ALIGNED} == {_CONTIGUOUS_AND_ALIGNED}"
        )
        return [f"if not ({usual}): _check_array({place}, {name}, _kind_{name})"]
    if hasattr(kind, "_layout") or hasattr(kind, "_fields"):
        namespace["_refuse"] = refuse_class
        return [f"if _type({name}) is not _kind_{name}: _refuse({place}, {name}, _kind_{name})"]
    return []


def define(name: str, parameters: list[str], body: list[str], namespace: dict[str, Any]) -> Any:
    """Return a new function whose globals are `namespace`."""
    source = "\n    ".join([f"def _defined({', '.join(parameters)}):", *body])
    exec(compile(source, f"<{name}>", "exec"), namespace)
    function = namespace.pop("_defined")
    function.__qualname__ = name
    return function
