"""How a design or a result reaches its text, tables and files, which lie in higher layers.

The model knows only this interface. The top package names the module that provides it, which loads on first use.
"""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, cast

_provider = ""


class Presenter(Protocol):
    text: Callable[..., str]
    html: Callable[..., str]
    records: Callable[..., list[dict[str, Any]]]
    save: Callable[..., None]
    write: Callable[..., list[Path]]


def attach(module: str) -> None:
    global _provider
    _provider = module


def presenter() -> Presenter:
    return cast(Presenter, importlib.import_module(_provider))
