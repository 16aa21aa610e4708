"""From a set of sites to its designs: one thread's quick examination, and the exact search that follows it."""
