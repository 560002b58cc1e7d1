"""Finds routes of negative reduced cost for the route master, by ng-route labelling."""
