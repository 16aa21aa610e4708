"""The benchmark: `pytest bench` for the quick set, `pytest bench --full` for everything."""
