"""Spend, save or invest oil revenue: a dynamic CGE, portfolio choice and DSGE models."""

__version__ = "0.1.0"
