"""What the page on completeness shows of the account."""

from typing import Any

from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_db.account import Account, FormSeries, SpaceSeries

_MOST_PIECES = 60  # in one list of levels


def stored_levels(catalogue: Catalogue) -> dict[str, Any]:
    """The levels of every series, and the counts of unfinished jobs."""
    account = Account(catalogue.connection)

    def levels() -> dict[str, Any]:
        of_forms = (account.extents(FormSeries.of(sample), _MOST_PIECES) for sample in catalogue.kinds_of_forms())
        return {
            "form_levels": [extent for extents in of_forms for extent in extents],
            "levels": [account.extents(SpaceSeries.of(sample), _MOST_PIECES) for sample in catalogue.series().values()],
        }

    # A fill that is killed changes the state of its jobs, and not the file.
    return {**catalogue.remember(("stored levels", account.is_filling), levels), "jobs": account.job_counts()}
