"""``python -m pairload`` is the ``pairload`` command."""

from pairload.cli import main

if __name__ == "__main__":
    main(prog_name="pairload")
