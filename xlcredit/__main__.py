"""`python -m xlcredit` is the `xlcredit` command."""

from xlcredit.cli import main

main(prog_name="xlcredit")
