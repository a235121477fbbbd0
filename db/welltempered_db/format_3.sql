-- Format 3 only adds tables, columns and indexes. corrections.py fills them, and corrects the rows of format 2.

CREATE TABLE twist_keys ( -- The forms whose twists have been looked for, under keys that all their twists share.
    form TEXT NOT NULL REFERENCES forms (label) ON DELETE CASCADE, -- The form.
    block INTEGER NOT NULL, -- The first primes are taken in blocks of three, counted from 1. Every form has a row for the empty block 0.
    kind TEXT NOT NULL, -- The ring, rank and weight, which a twist keeps.
    whole_blocks INTEGER NOT NULL, -- Has a bit for each block at all of whose primes the form has a twist invariant.
    fingerprint INTEGER NOT NULL, -- A checksum of the block's number and the invariants at its primes.
    PRIMARY KEY (form, block)
) WITHOUT ROWID;
CREATE INDEX twist_keys_by_fingerprint ON twist_keys (kind, whole_blocks, fingerprint);
CREATE INDEX twists_by_twist ON twists (twist);

CREATE INDEX bad_factors_by_prime ON bad_factors (prime, polynomial);
CREATE INDEX ramified_factors ON euler_factors (prime, polynomial) WHERE is_ramified;

ALTER TABLE lfunctions ADD COLUMN leading_coefficient TEXT; -- The derivative of order central_order at the centre, over the factorial of that order, as a JSON pair.

ALTER TABLE spaces ADD COLUMN marks TEXT; -- The flags such as irreducible that give the family a mark in its label, with commas; NULL if it has none.

ALTER TABLE forms ADD COLUMN atkin_lehner TEXT; -- In rank 2 with the trivial character, the sign at each prime of the level, as JSON; null where the primes do not tell it.
ALTER TABLE forms ADD COLUMN inner_twists TEXT; -- The characters that seem to twist the form into a Galois conjugate, the trivial one first, as JSON.
ALTER TABLE forms ADD COLUMN minimal_twist TEXT; -- The label of its twist of least level, which need not be stored; empty where that is not decided.
ALTER TABLE forms ADD COLUMN minimal_twist_character TEXT; -- The character that twists the minimal twist into the form.
CREATE INDEX forms_by_minimal_twist ON forms (minimal_twist);

ALTER TABLE forms ADD COLUMN long_cycle INTEGER; -- In rank 4, where it got fewer primes for having a long cycle: how many times dearer they are.
ALTER TABLE jobs ADD COLUMN reach TEXT; -- For forms, as JSON: the only k that are asked for, and the primes for long cycles; empty if all is asked for.
