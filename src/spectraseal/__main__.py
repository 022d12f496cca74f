"""`python -m spectraseal`."""

from spectraseal.cli.app import main

if __name__ == "__main__":
    main()
