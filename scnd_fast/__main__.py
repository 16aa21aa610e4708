"""`python -m scnd_fast` runs the command line."""

from scnd_fast.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
