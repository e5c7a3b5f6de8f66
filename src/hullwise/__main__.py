"""Lets `python -m hullwise` stand for the `hullwise` command."""

from hullwise.cli.main import main

if __name__ == "__main__":
    main()
