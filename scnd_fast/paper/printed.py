"""The values that the paper prints, as text so that their precision is kept. Nothing is computed from them."""

from scnd_fast.paper.comparison import B1, B2, B3, C1, C2

EXACT = {
    "Cost-Only": "1282.9 851.1 21057 0,2,3",
    "Emission-Only": "1291.7 830.7 21535 1,2,3",
    "Dissat-Only": "1301.6 890.6 21032 0,2,4",
    "Cost+Emit": "1291.7 830.7 21535 1,2,3",
    "Balanced": "1291.7 830.7 21535 1,2,3",
    "Cost-Heavy": "1282.9 851.1 21057 0,2,3",
    "Emit-Heavy": "1291.7 830.7 21535 1,2,3",
    "Dissat-Heavy": "1282.9 851.1 21057 0,2,3",
}
FPTAS = {B1: "1301.6 890.6 21032 0,2,4", B2: "1395.9 888.3 23417 2,3,4", B3: "1301.6 890.6 21032 0,2,4"}
BASELINES = {C1: "1391.8 1098.7 20436", C2: "1519.7 921.9 26093"}
RATIOS = {B1: "1282.9 1301.6 1.015", B2: "830.7 888.3 1.069", B3: "1282.9 1301.6 1.015"}
GAPS = {
    "Balanced": "0.0 0.0 0.0",
    "Cost-Only": "-0.7 +2.5 -2.2",
    "Emission-Only": "0.0 0.0 0.0",
    "Dissat-Only": "+0.8 +7.2 -2.3",
    B1: "+0.8 +7.2 -2.3",
    B2: "+8.1 +7.0 +8.7",
    B3: "+0.8 +7.2 -2.3",
    C1: "+7.7 +32.3 -5.1",
    C2: "+17.6 +11.0 +21.2",
}
RANKINGS = {"cost": "Cost-Only C2 B1", "emissions": "Emission-Only C1 B2", "dissatisfaction": "Dissat-Only C2 B1"}
DISTANCES = {
    "C0": "25.5 53.9 61.0 25.5 55.9",
    "C1": "26.9 25.5 50.2 50.2 76.3",
    "C2": "36.4 18.0 21.2 30.4 51.5",
    "C3": "57.0 56.6 36.1 35.4 10.0",
    "C4": "66.7 35.4 18.0 56.6 55.9",
    "C5": "25.5 25.5 25.5 20.6 42.7",
    "C6": "45.3 36.4 15.8 25.5 25.5",
    "C7": "20.6 56.6 53.9 20.0 30.4",
}
SECONDS = dict(zip(EXACT, (0.033, 0.037, 0.007, 0.017, 0.012, 0.011, 0.020, 0.012), strict=True))
SECONDS |= {B1: 0.002, B2: 0.001, B3: 0.001}
