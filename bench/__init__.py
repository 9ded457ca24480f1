"""Benchmarks and long runs. Each that `make` names runs as `python -m bench.NAME`."""
