"""One table under its header: which column is which, its values, and what is in doubt."""
