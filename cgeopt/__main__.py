"""Lets `python -m cgeopt` stand in for the `cgeopt` command."""

from cgeopt.cli import main

if __name__ == "__main__":
    main()
