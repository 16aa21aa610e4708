"""Sites are chosen once, and customers assigned afresh in each scenario."""

from tests.campaign.rules import held_scenarios

FIELDS = ("scenarios",)
ODDS = 3
APART = ("held_scenarios",)
SMALL = True


def draw(draws, net):
    held_scenarios.draw(draws, net)
    net["scenarios"]["reassign"] = True


def set_demand(net, model):
    model.reassigned = net["scenarios"]["reassign"]
