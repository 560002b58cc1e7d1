"""Solving a set of instances: in this process, in worker processes, or on a cluster."""
