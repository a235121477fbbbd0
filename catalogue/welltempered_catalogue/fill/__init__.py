"""Filling a catalogue: workers compute, and one writer commits.

`plan` reads requests, and `shards` may take a share of them. `jobs` turns what the catalogue lacks into jobs, and
`queue` orders them. `run` is the writer: it hands each job to a pool, `local` or `cluster`, until all are done or one
of the `signals` comes. Both pools run `work` in a `worker` process, which they watch.
"""
