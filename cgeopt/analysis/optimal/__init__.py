"""The best use of a windfall: the social planner, the best path in the CGE, the best rule."""
