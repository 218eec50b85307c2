"""`python -m bwbb` is the `bwbb` command."""

from bwbb.cli import main

if __name__ == "__main__":
    main()
