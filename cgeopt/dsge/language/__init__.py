"""Dynare's language: macros, statements and expressions. Nothing here runs a file's text."""
