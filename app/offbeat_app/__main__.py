"""`python -m offbeat_app`, the same as `offbeat`."""

from offbeat_app.cli import main

if __name__ == "__main__":
    main(prog_name="offbeat")
