"""Facts of a ring that pages ask for, each worked out once, and while no other thread uses PARI."""

from functools import lru_cache

from welltempered.rings.table import ring_of
from welltempered_db.account.possible import PARI_LOCK
from welltempered_db.account.possible import with_pari as with_pari


@lru_cache(maxsize=256)
def standard_name(ring: str) -> str:
    """The one name that requests give this ring."""
    with PARI_LOCK:
        return ring_of(ring).standard_name


@lru_cache(maxsize=256)
def scalar_k(ring: str, rank: int) -> int:
    """The largest k of an operator T(l,k), which is then the scalar l."""
    with PARI_LOCK:
        return ring_of(ring).scalar_k(rank)
