"""`python -m arabprep`."""

from arabprep.cli import main

if __name__ == "__main__":
    main(prog_name="arabprep")
