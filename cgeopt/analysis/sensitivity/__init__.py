"""Whether the ranking of the rules survives other values of the study's keys."""
