"""Other solvers, set up independently of the models in scnd_fast."""
