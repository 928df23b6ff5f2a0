"""Benchmarks of invcov against its peers. README.md has the commands."""
