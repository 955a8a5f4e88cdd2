"""The validated study file."""
