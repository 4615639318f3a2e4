"""`python -m paper_checks` is the `edftcheck` command."""

from paper_checks.cli import main

if __name__ == "__main__":
    main()
