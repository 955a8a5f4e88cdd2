"""The CGE beside a DSGE model that takes its parameters from the same study and SAM."""
