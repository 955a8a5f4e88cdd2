"""A Pyomo model as compiled functions, and the methods that solve them. No economics."""
