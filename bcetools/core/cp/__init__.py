"""The CP subproblem: a lazy-clause-generation engine, and the propagators of Figure 2."""
