"""The back-test: the product and the planner's rule live through past days, on the sales that were recorded."""
