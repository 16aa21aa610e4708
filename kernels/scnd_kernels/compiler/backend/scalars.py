"""`min`, `max` and `int` of plain numbers, in place. Numba would compile a function for each list of types."""

from typing import Any

from numba import types
from numba.extending import intrinsic


def _is_plain(found: Any) -> bool:
    return isinstance(found, types.Float) or (isinstance(found, types.Integer) and found.signed)


def _extreme(beats: Any) -> Any:
    """As in Python, the first of two stays unless the second beats it."""

    def typed(typing_context: Any, first: Any, second: Any) -> Any:
        if not (_is_plain(first) and _is_plain(second)):
            return None
        kind = typing_context.unify_types(types.unliteral(first), types.unliteral(second))

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            compare = builder.fcmp_ordered if isinstance(kind, types.Float) else builder.icmp_signed
            return builder.select(compare(beats, values[1], values[0]), values[1], values[0])

        return kind(kind, kind), emit

    return intrinsic(typed)


@intrinsic
def _whole(typing_context: Any, number: Any) -> Any:
    if not (_is_plain(number) or isinstance(number, types.Boolean)):
        return None
    return types.int64(number), lambda context, builder, _, values: context.cast(
        builder, values[0], number, types.int64
    )


STAND_INS = {(min, 2): _extreme("<"), (max, 2): _extreme(">"), (int, 1): _whole}
"""By the built-in function and its number of arguments."""
