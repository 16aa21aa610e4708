"""Marks on the functions that compiled code may call."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


class Mark(NamedTuple):
    source: Any  # the function as it was written
    always_inline: bool


def helper(function: Function) -> Function:
    """Mark a function that kernels call. Called from Python, it runs as plain Python."""
    vars(function)["_mark"] = Mark(function, always_inline=False)
    return function


def inline(function: Function) -> Function:
    """Like `helper`, for a small function in a hot loop: LLVM always inlines it."""
    vars(function)["_mark"] = Mark(function, always_inline=True)
    return function


def mark_of(value: Any) -> Mark | None:
    mark = getattr(value, "_mark", None)
    return mark if isinstance(mark, Mark) else None


def name_of(definition: Any) -> str:
    return f"{definition.__module__}.{definition.__qualname__}"
