from tests.campaign.reference.kinds import Total


def describe(net, model, name):
    return Total(opened=1.0)
