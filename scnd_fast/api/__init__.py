"""The public functions, and what the public classes print, save and write."""
