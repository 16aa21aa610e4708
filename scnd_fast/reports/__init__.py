"""Tables, files and pictures of results. Names load on first use, and plotting libraries later still."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scnd_fast.reports.figures import comparison_figure as comparison_figure
    from scnd_fast.reports.figures import network_figure as network_figure
    from scnd_fast.reports.figures import save_figure as save_figure

__all__ = ["comparison_figure", "network_figure", "save_figure"]


def _load(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.figures"), name)


if not TYPE_CHECKING:
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
