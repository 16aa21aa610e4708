"""One set of sites where flows vary: customers may be split, or sites draw their load from plants."""
