from tests.campaign.objectives import four_terms


def describe(net, model, name):
    fixed, handling = net.get("fixed_cost", 0.0), net.get("handling_cost", 0.0)
    return four_terms(net, model, fixed=fixed, handling=handling, lane=net.get("lane_cost"), rate=net["cost_rate"])
