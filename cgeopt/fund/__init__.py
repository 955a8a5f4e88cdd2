"""Oil revenue, the rules that divide it, and the fund's books. No solver and no model."""
