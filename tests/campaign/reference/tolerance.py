"""The tolerances of docs/method.md, written out again, so that loosening the product's does not loosen the check."""

EQUAL = 1e-9
"""Objective values, and caps, within this relative distance count as equal."""

FIT = 1e-12
"""A load may pass its capacity, or a lane a distance, by this share."""

NOISE = 1e-12
"""What summing the same terms in another order may change."""
