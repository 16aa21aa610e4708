from tests.campaign.objectives import four_terms


def describe(net, model, name):
    return four_terms(net, model, rate=1.0)
