"""`python -m modelc`."""

from modelc.cli import main

if __name__ == "__main__":
    main()
