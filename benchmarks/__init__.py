"""Benchmarks: each one measures robustmip beside a peer in one run."""
