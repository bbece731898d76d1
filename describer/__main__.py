"""Lets `python -m describer` stand in for the `describer` command."""

from describer.cli.main import main

main()
