"""A customer without demand still has a site, and its lane counts. An unserved one has no lane."""

from tests.campaign.objectives import lengths, served
from tests.campaign.reference.kinds import LongestLane


def describe(net, model, name):
    return LongestLane(model.per_item(served(lengths(net))))
