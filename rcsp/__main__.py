"""`python -m rcsp`."""

from rcsp.cli.main import main

if __name__ == "__main__":
    main()
