"""What a network means, from its raw fields alone. Nothing here imports the product.

The reference does not solve a network again. It looks for a *counterexample* to a claim: a feasible plan that the
claim does not cover. Whatever a search finds is scored again by `Model`, so a failure always comes with a real plan.
"""
