"""What a design must meet. Each rule is one module here, and one line of `model/registry.py`."""

from scnd_fast.model.rules.rule import Rule

__all__ = ["Rule"]
