"""The general MILP engines, CBC and HiGHS, on the formulation that the rules and objectives write."""
