from tests.campaign.objectives import four_terms


def describe(net, model, name):
    fixed, handling = net.get("fixed_emissions", 0.0), net.get("handling_emissions", 0.0)
    lane, rate = net.get("lane_emissions"), net["emission_rate"]
    return four_terms(net, model, fixed=fixed, handling=handling, lane=lane, rate=rate)
