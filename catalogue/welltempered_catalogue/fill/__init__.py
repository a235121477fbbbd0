"""Filling a catalogue: workers compute, and one writer commits.

`plan` reads requests, `jobs` turns what the catalogue lacks into jobs, and `queue` orders them. `run` is the writer: it
hands each job to a pool, `local` or `cluster`. Both run `work` in a `worker` process, which they watch.
"""
