"""`python -m lifeval.cli`."""

from lifeval.cli import main

if __name__ == "__main__":
    main(prog_name="lifeval")
