"""`python -m lackoffit` is the `lackoffit` command."""

from lackoffit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
