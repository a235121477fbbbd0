"""What must hold of results. A fill checks `invariants` before it stores; `verify` checks these and more afterwards."""
