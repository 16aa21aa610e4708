"""Lower bounds on the assignment of a set of sites."""
