"""Networks whose flows vary: customers may be split, or sites draw their load from plants."""
