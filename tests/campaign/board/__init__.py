"""The questions about a result: penalties, break-even fixed costs and the order of alternatives."""
