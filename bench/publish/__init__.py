"""Turn saved results into the tables and plots of the docs."""
