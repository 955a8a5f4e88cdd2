"""The equations of one year, a module for each part of the economy."""
