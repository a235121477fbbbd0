"""The one account of what a catalogue has stored, what has failed, what is pending, and what nobody has asked for.

An empty answer is a claim. Search, `identify`, the grids and the pages for missing entries all make theirs from here.
"""

from welltempered_db.account.account import Account, Extent, Gaps, Searched
from welltempered_db.account.series import Characters, FormSeries, Need, Series, SpaceSeries
from welltempered_db.account.states import Standing, State, Unfinished

__all__ = [
    "Account",
    "Characters",
    "Extent",
    "FormSeries",
    "Gaps",
    "Need",
    "Searched",
    "Series",
    "SpaceSeries",
    "Standing",
    "State",
    "Unfinished",
]
