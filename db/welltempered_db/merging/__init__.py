"""Joining catalogues, and any other sources of entries, into the rows that one fill would have given.

`newspaces` and `spaces` join two versions of an entry, and know nothing of files. `run` reads, compares and writes.
"""

from welltempered_db.merging.report import Conflict, MergeReport
from welltempered_db.merging.run import merge

__all__ = ["Conflict", "MergeReport", "merge"]
