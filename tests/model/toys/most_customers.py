"""A toy rule: a site serves at most so many customers."""

import numpy as np

from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule


class MostCustomers(Rule):
    name = "most_customers"
    fields = (Field("most_customers", "sites", "the most customers", default=np.inf, unlimited=True, flag="N"),)

    def violations(self, design):
        counts = np.bincount(design.legs.sites, minlength=design.network.num_sites)
        for site in np.flatnonzero(counts > design.network.most_customers):
            yield f"most_customers: site {design.network.site_ids[site]!r} has {counts[site]}"

    def add_rows(self, model):
        most = model.network.most_customers.clip(max=model.network.num_customers)
        for lanes in model.allocations:
            model.add_rows(len(most), (lanes.sites, lanes.columns, 1.0), upper=most)


RULE = MostCustomers()
