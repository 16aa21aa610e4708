"""The assignment of one set of sites under several load rows per site: branch and cut on its LP."""
