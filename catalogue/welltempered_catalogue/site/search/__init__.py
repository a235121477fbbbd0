"""Search: the boxes of the form become conditions in SQL, and the rarest of those leads the query."""
