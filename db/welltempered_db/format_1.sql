-- Format 1 of the catalogue. The comment after a table's name or a column is its description on the site.
-- Exact values are TEXT. INTEGER columns are for searching and sorting, and stay below 2^53.

CREATE TABLE rings ( -- The rings over which the groups are defined.
    label TEXT PRIMARY KEY, -- Z, a number field, or a quaternion algebra.
    polynomial TEXT -- The polynomial in w that defines a number field.
) WITHOUT ROWID;

CREATE TABLE ideals ( -- The levels and primes that occur over a number field, with generators.
    ring TEXT NOT NULL REFERENCES rings (label), -- The ring.
    label TEXT NOT NULL, -- The LMFDB label of the ideal.
    norm INTEGER, -- Its norm.
    generator TEXT NOT NULL, -- Its generators, as polynomials in w. A Hecke operator uses this one.
    PRIMARY KEY (ring, label)
) WITHOUT ROWID;

CREATE TABLE complexes ( -- The well-tempered complexes: one for each ring, rank and Hecke operator.
    label TEXT PRIMARY KEY, -- W, the rank, the ring unless it is Z, then l.k.
    ring TEXT NOT NULL REFERENCES rings (label), -- The ring.
    rank INTEGER NOT NULL, -- The n of GL_n.
    operator TEXT NOT NULL, -- The Hecke operator, such as T(2,1).
    kind TEXT NOT NULL, -- The kind of operator: T, U, Tm or matrix.
    prime TEXT NOT NULL, -- The prime l; over a number field, its LMFDB label.
    prime_norm INTEGER, -- The norm of l.
    k INTEGER NOT NULL, -- The k of T(l,k).
    sublattices INTEGER NOT NULL, -- How many sublattices the operator sums over.
    orbits TEXT NOT NULL, -- The number of orbits of cells in each dimension, as JSON.
    cell_count INTEGER NOT NULL, -- The number of orbits of cells.
    temperament_count INTEGER NOT NULL, -- The number of critical temperaments.
    digest TEXT NOT NULL, -- A checksum of the complex with its cells and temperaments.
    program_version TEXT NOT NULL, -- The version of welltempered that computed it.
    computed_at TEXT NOT NULL -- When it was stored, in UTC.
) WITHOUT ROWID;
CREATE INDEX complexes_by_operator ON complexes (ring, rank, prime_norm, k);

CREATE TABLE critical_temperaments ( -- The values of u = 1/tau^2 at which the fibre of a complex changes.
    complex TEXT NOT NULL REFERENCES complexes (label) ON DELETE CASCADE, -- The complex.
    position INTEGER NOT NULL, -- Counts from 0, by increasing u.
    u TEXT NOT NULL, -- The exact value: a rational or an algebraic number.
    approximation REAL NOT NULL, -- The value as a float, for sorting and pictures.
    fibre TEXT NOT NULL, -- Orbits of cells by dimension in the fibre over u, as JSON.
    fibre_above TEXT NOT NULL, -- The same between u and the next larger critical value; empty at u = 1.
    PRIMARY KEY (complex, position)
) WITHOUT ROWID;

CREATE TABLE cells ( -- The orbits of cells of a complex, before it is cut at the critical temperaments.
    complex TEXT NOT NULL REFERENCES complexes (label) ON DELETE CASCADE, -- The complex.
    position INTEGER NOT NULL, -- The number of the orbit in its complex, from 0.
    dimension INTEGER NOT NULL, -- The dimension of the cell.
    stabiliser_order INTEGER NOT NULL, -- The order of its stabiliser.
    u_low TEXT NOT NULL, -- The least u on the cell, exactly.
    u_high TEXT NOT NULL, -- The greatest u on the cell, exactly.
    low_position INTEGER NOT NULL, -- The position of u_low among the critical temperaments.
    high_position INTEGER NOT NULL, -- The position of u_high among the critical temperaments.
    minimal_vectors TEXT NOT NULL, -- The minimal vectors of a representative, up to units, as JSON.
    in_sublattice TEXT NOT NULL, -- For each minimal vector, whether it lies in the sublattice, as JSON.
    sublattice TEXT NOT NULL, -- A basis of the sublattice, as JSON rows.
    boundary TEXT NOT NULL, -- The oriented faces, as JSON triples: sign, position of the face's orbit, matrix.
    PRIMARY KEY (complex, position)
);

CREATE VIEW refined_cells ( -- The cells (M, [u, u']) of a complex cut at every critical temperament.
    complex, -- The complex.
    cell, -- The position of the cell that this is a piece of.
    dimension, -- The dimension of the piece.
    u_low, -- Its least u.
    u_high, -- Its greatest u: the same, or the next critical temperament.
    stabiliser_order, -- The order of its stabiliser.
    minimal_vectors -- Its minimal vectors, as JSON.
) AS
SELECT c.complex, c.position, CAST(c.dimension - (c.low_position < c.high_position) AS INTEGER), t.u, t.u,
       c.stabiliser_order, c.minimal_vectors
FROM cells c JOIN critical_temperaments t
    ON t.complex = c.complex AND t.position BETWEEN c.low_position AND c.high_position
WHERE c.low_position = c.high_position OR t.position NOT IN (c.low_position, c.high_position)
UNION ALL
SELECT c.complex, c.position, c.dimension, t.u, above.u, c.stabiliser_order, c.minimal_vectors
FROM cells c JOIN critical_temperaments t
    ON t.complex = c.complex AND t.position >= c.low_position AND t.position < c.high_position
JOIN critical_temperaments above ON above.complex = c.complex AND above.position = t.position + 1;

CREATE TABLE spaces ( -- The cohomology groups that have been computed, zero ones included.
    label TEXT PRIMARY KEY, -- The family's label, then -H and the degree.
    rank INTEGER NOT NULL, -- The n of GL_n.
    level INTEGER NOT NULL, -- The level N; over a number field, its norm.
    character TEXT NOT NULL, -- The nebentype; over Z, its Conrey label.
    degree INTEGER NOT NULL, -- The degree i of H^i.
    dimension INTEGER NOT NULL, -- The dimension over the base field; over Z, the free rank.
    torsion TEXT, -- Over Z, the orders of the cyclic torsion factors, as JSON.
    is_zero INTEGER NOT NULL, -- 1 where the group is zero. Then no matrices are stored.
    status TEXT NOT NULL, -- proved: verified exactly. checked: the lift agrees at further primes.
    ring TEXT NOT NULL REFERENCES rings (label), -- The ring over which the group is defined.
    linear_group TEXT NOT NULL, -- SL or GL.
    subgroup TEXT NOT NULL, -- The type of congruence subgroup, such as gamma0.
    highest_weight TEXT NOT NULL, -- The highest weight of the coefficients, with commas; empty if they are trivial.
    coefficient_ring TEXT NOT NULL, -- Q for Q(eta), F and a prime, or Z.
    characteristic INTEGER, -- The characteristic of the coefficients.
    base_field TEXT NOT NULL, -- The field that z generates, in which the matrices have their entries.
    root_order INTEGER NOT NULL, -- The order of the root of unity z.
    level_label TEXT NOT NULL, -- The level as text; over a number field, the LMFDB label of the ideal.
    level_index INTEGER NOT NULL, -- Sorts the ideals of one norm; 1 over Z.
    character_index INTEGER NOT NULL, -- The last number of the character's label.
    family TEXT NOT NULL, -- The label that all degrees share.
    series TEXT NOT NULL, -- The label that all levels and characters share: the family's without them.
    primes TEXT NOT NULL, -- The primes l with an operator T(l,k) stored, with commas.
    eigenspace_count INTEGER, -- The number of eigenspaces; empty where they have not been computed.
    note TEXT NOT NULL, -- A remark, such as why the space is zero.
    basis TEXT NOT NULL, -- A fingerprint of the basis that all its matrices share.
    digest TEXT NOT NULL, -- A checksum of the space with its matrices, eigenspaces and matches.
    method TEXT NOT NULL, -- How it was computed: flow, zigzag, or flow+zigzag where one extended the other.
    program_version TEXT NOT NULL, -- The version of welltempered that last extended it.
    computed_at TEXT NOT NULL -- When it was last extended, in UTC.
);
CREATE INDEX spaces_in_order ON spaces (rank, level, level_index, character_index, degree, series, dimension, label);
CREATE INDEX spaces_by_root_order ON spaces (root_order);
CREATE INDEX spaces_by_series ON spaces (series, level, level_index, character_index, degree, dimension);
CREATE INDEX spaces_by_family ON spaces (family, degree);
CREATE INDEX spaces_by_level ON spaces (level);
CREATE INDEX spaces_by_character ON spaces (character);
CREATE INDEX spaces_by_dimension ON spaces (dimension);
CREATE INDEX spaces_by_ring ON spaces (ring, rank, level);

CREATE TABLE torsion_factors ( -- The cyclic factors of the torsion of a group over Z.
    space TEXT NOT NULL REFERENCES spaces (label) ON DELETE CASCADE, -- The space.
    position INTEGER NOT NULL, -- The number of the factor, from 0.
    factor_order TEXT NOT NULL, -- Its order.
    PRIMARY KEY (space, position)
) WITHOUT ROWID;

CREATE TABLE torsion_primes ( -- The primes that divide the torsion of a group over Z.
    space TEXT NOT NULL REFERENCES spaces (label) ON DELETE CASCADE, -- The space.
    prime TEXT NOT NULL, -- The prime p.
    small_prime INTEGER, -- The same as a number, where it is below 2^53.
    p_rank INTEGER NOT NULL, -- How many cyclic factors have an order that p divides.
    PRIMARY KEY (space, prime)
) WITHOUT ROWID;
CREATE INDEX torsion_primes_by_prime ON torsion_primes (small_prime);

CREATE TABLE hecke_matrices ( -- The Hecke operators on each space, all in one basis. They act on row vectors.
    space TEXT NOT NULL REFERENCES spaces (label) ON DELETE CASCADE, -- The space.
    operator TEXT NOT NULL, -- The operator, such as T(2,1).
    position INTEGER NOT NULL, -- Sorts the operators of a space, from 0.
    kind TEXT NOT NULL, -- The kind of operator: T, U, Tm, diamond or matrix.
    prime TEXT NOT NULL, -- The prime l; over a number field, its LMFDB label.
    prime_norm INTEGER, -- The norm of l.
    k INTEGER NOT NULL, -- The k of T(l,k).
    complex TEXT REFERENCES complexes (label), -- The complex behind it; empty where none is needed, as for k = n.
    size INTEGER NOT NULL, -- The number of rows. Over Z it counts the torsion factors too.
    blocks TEXT NOT NULL, -- The sizes of diagonal blocks that every operator preserves, as JSON.
    digest TEXT NOT NULL, -- A checksum of the entries.
    charpoly TEXT NOT NULL, -- The characteristic polynomial, in x.
    entries TEXT, -- The rows, as JSON lists of texts in z; empty for a large matrix, which is packed.
    PRIMARY KEY (space, operator)
);
CREATE INDEX hecke_matrices_by_prime ON hecke_matrices (prime_norm, k);
CREATE INDEX hecke_matrices_by_complex ON hecke_matrices (complex);

CREATE TABLE packed_matrices ( -- The entries of large matrices, compressed. welltempered_db.reading unpacks them.
    space TEXT NOT NULL, -- The space.
    operator TEXT NOT NULL, -- The operator.
    part INTEGER NOT NULL, -- The data is cut into parts, counted from 0.
    data BLOB NOT NULL, -- A part of a zlib stream: a line of JSON on the layout, then the numerators.
    PRIMARY KEY (space, operator, part),
    FOREIGN KEY (space, operator) REFERENCES hecke_matrices (space, operator) ON DELETE CASCADE
);

CREATE TABLE galois_representations ( -- The Galois representations that seem to be attached to eigenspaces.
    label TEXT PRIMARY KEY, -- The same wherever the representation occurs.
    name TEXT NOT NULL, -- Its name in plain text.
    latex TEXT NOT NULL, -- Its name in LaTeX.
    dimension INTEGER NOT NULL, -- Its dimension.
    summand_count INTEGER NOT NULL, -- The number of summands.
    fully_named INTEGER NOT NULL -- 1 where no summand is unmatched.
);

CREATE TABLE summands ( -- The summands of each representation: a character, times eps^twist, times a form.
    representation TEXT NOT NULL REFERENCES galois_representations (label) ON DELETE CASCADE, -- The representation.
    position INTEGER NOT NULL, -- The number of the summand, from 0.
    kind TEXT NOT NULL, -- character, newform, sym2, cuspidal or unmatched.
    dimension INTEGER NOT NULL, -- The dimension of the summand.
    character TEXT, -- A primitive Conrey label.
    twist INTEGER, -- The power of the cyclotomic character eps.
    form TEXT, -- The LMFDB label of a newform, or the label of an eigenspace of lower rank.
    PRIMARY KEY (representation, position)
) WITHOUT ROWID;
CREATE INDEX summands_by_form ON summands (form, twist);
CREATE INDEX summands_by_character ON summands (character, twist);
CREATE INDEX summands_by_kind ON summands (kind);

CREATE TABLE eigenspaces ( -- The Galois orbits of common generalised eigenspaces of the stored operators.
    label TEXT PRIMARY KEY, -- The space's label, a hyphen and letters.
    space TEXT NOT NULL REFERENCES spaces (label) ON DELETE CASCADE, -- The space.
    position INTEGER NOT NULL, -- Sorts the eigenspaces of a space, from 0.
    ring TEXT NOT NULL, -- The ring of the space.
    rank INTEGER NOT NULL, -- The n of GL_n.
    level INTEGER NOT NULL, -- The level N; over a number field, its norm.
    level_index INTEGER NOT NULL, -- Sorts the ideals of one norm; 1 over Z.
    character TEXT NOT NULL, -- The nebentype.
    character_index INTEGER NOT NULL, -- The last number of the character's label.
    degree INTEGER NOT NULL, -- The degree i of H^i.
    series TEXT NOT NULL, -- The series of the space.
    dimension INTEGER NOT NULL, -- The dimension over the base field: field_degree times multiplicity.
    field_degree INTEGER NOT NULL, -- The degree of the Hecke field over the base field.
    multiplicity INTEGER NOT NULL, -- The dimension for each system of eigenvalues in the orbit.
    characteristic INTEGER, -- The characteristic of the Hecke field.
    torsion_prime TEXT, -- Over Z, the prime p where the eigenspace lies on the torsion modulo p.
    semisimple INTEGER NOT NULL, -- 1 where the operators act semisimply.
    self_dual INTEGER, -- 1 or 0; empty where the stored operators do not tell.
    dual TEXT, -- The label of the dual eigenspace, which may lie in a space that is not stored.
    cuspidal_candidate INTEGER, -- 1 where nothing splits off and the Ramanujan bound holds; empty without a search.
    no_lift INTEGER, -- Over F_p, 1 where the system is torsion: it has no lift to characteristic 0 at this level.
    match_status TEXT, -- unique, ambiguous, unmatched (everything was searched) or cut short; empty without a search.
    representation TEXT REFERENCES galois_representations (label), -- The first that fits. All are in matches.
    primes_compared TEXT, -- The primes at which Hecke polynomials were compared, with commas.
    separating_prime TEXT, -- Where several representations fit, a prime that would tell them apart.
    match_note TEXT, -- A remark on the search.
    field_polynomial TEXT NOT NULL -- Defines the Hecke field over the base field, in y; y for the base field itself.
);
CREATE INDEX eigenspaces_by_space ON eigenspaces (space, position);
CREATE INDEX eigenspaces_in_order ON eigenspaces (
    rank, level, level_index, character_index, degree, series, position,
    dimension, field_degree, self_dual, cuspidal_candidate, match_status, label
);
CREATE INDEX eigenspaces_by_match ON eigenspaces (match_status);
CREATE INDEX torsion_eigenspaces ON eigenspaces (characteristic) WHERE torsion_prime NOT NULL OR no_lift = 1;
CREATE INDEX eigenspaces_by_level ON eigenspaces (level);
CREATE INDEX eigenspaces_by_character ON eigenspaces (character);
CREATE INDEX eigenspaces_by_dimension ON eigenspaces (dimension);
CREATE INDEX eigenspaces_by_field ON eigenspaces (field_polynomial);
CREATE INDEX eigenspaces_by_field_degree ON eigenspaces (field_degree);
CREATE INDEX eigenspaces_by_representation ON eigenspaces (representation);
CREATE INDEX cuspidal_eigenspaces ON eigenspaces (cuspidal_candidate, rank, level);

CREATE TABLE matches ( -- Every representation that fits an eigenspace at the primes compared.
    eigenspace TEXT NOT NULL REFERENCES eigenspaces (label) ON DELETE CASCADE, -- The eigenspace.
    position INTEGER NOT NULL, -- The number of the match, from 0.
    representation TEXT NOT NULL REFERENCES galois_representations (label), -- The representation.
    PRIMARY KEY (eigenspace, position)
) WITHOUT ROWID;
CREATE INDEX matches_by_representation ON matches (representation);

CREATE TABLE eigenvalues ( -- The eigenvalue of each stored operator on each eigenspace.
    eigenspace TEXT NOT NULL REFERENCES eigenspaces (label) ON DELETE CASCADE, -- The eigenspace.
    operator TEXT NOT NULL, -- The operator, such as T(2,1).
    position INTEGER NOT NULL, -- Sorts the operators, from 0.
    kind TEXT NOT NULL, -- The kind of operator: T, U, Tm, diamond or matrix.
    prime TEXT NOT NULL, -- The prime l; over a number field, its LMFDB label.
    prime_norm INTEGER, -- The norm of l.
    k INTEGER NOT NULL, -- The k of T(l,k).
    characteristic INTEGER, -- 0, or the prime modulo which the value is meant.
    is_integer INTEGER NOT NULL, -- 1 where the value is an integer, of any size.
    small_value INTEGER, -- The value as a number, where it is an integer below 2^53 in size.
    value TEXT NOT NULL, -- The exact value, in y (the Hecke field) and z (the base field).
    PRIMARY KEY (eigenspace, operator)
) WITHOUT ROWID;
CREATE INDEX eigenvalues_by_value ON eigenvalues (operator, is_integer, small_value, characteristic);
CREATE INDEX modular_eigenvalues ON eigenvalues (operator, characteristic, small_value) WHERE characteristic > 0;

CREATE TABLE hecke_polynomials ( -- The sum over k of (-1)^k l^(k(k-1)/2) a(l,k) X^k, for each eigenspace and prime.
    eigenspace TEXT NOT NULL REFERENCES eigenspaces (label) ON DELETE CASCADE, -- The eigenspace.
    prime TEXT NOT NULL, -- The prime l; over a number field, its LMFDB label.
    position INTEGER NOT NULL, -- Sorts the primes, from 0.
    prime_norm INTEGER, -- The norm of l.
    polynomial TEXT NOT NULL, -- The polynomial in X, over the Hecke field.
    factored TEXT NOT NULL, -- The same, factored.
    latex TEXT NOT NULL, -- The factored form in LaTeX.
    roots TEXT NOT NULL, -- The normalised Frobenius roots under one embedding, as JSON pairs of floats, for pictures.
    PRIMARY KEY (eigenspace, prime)
) WITHOUT ROWID;

CREATE TABLE former_labels ( -- Where the label of an eigenspace leads after more operators have split or renamed it.
    label TEXT NOT NULL, -- The label that it had.
    operators TEXT NOT NULL, -- The operators that were stored at that time, with spaces between.
    eigenspace TEXT NOT NULL REFERENCES eigenspaces (label) ON DELETE CASCADE, -- One of its parts today.
    PRIMARY KEY (label, operators, eigenspace)
) WITHOUT ROWID;
CREATE INDEX former_labels_by_eigenspace ON former_labels (eigenspace);

CREATE TABLE search_texts ( -- The words under which free-text search finds each entry.
    id INTEGER PRIMARY KEY, -- The row of the full-text index search_texts_fts.
    label TEXT NOT NULL UNIQUE, -- The label of the entry.
    kind TEXT NOT NULL, -- space, eigenspace or complex.
    space TEXT REFERENCES spaces (label) ON DELETE CASCADE, -- The space that it is or lies in.
    text TEXT NOT NULL -- The words. A dot is part of a word, so 11.2.a.a is one.
);
CREATE INDEX search_texts_by_space ON search_texts (space);
CREATE VIRTUAL TABLE search_texts_fts USING FTS5 (
    text, content="search_texts", content_rowid="id", tokenize="unicode61 tokenchars '.'"
);
CREATE TRIGGER search_texts_insert AFTER INSERT ON search_texts BEGIN
    INSERT INTO search_texts_fts (rowid, text) VALUES (new.id, new.text);
END;
CREATE TRIGGER search_texts_delete AFTER DELETE ON search_texts BEGIN
    INSERT INTO search_texts_fts (search_texts_fts, rowid, text) VALUES ('delete', old.id, old.text);
END;

CREATE TABLE jobs ( -- What fills have been asked to do, and how it went.
    label TEXT PRIMARY KEY, -- A complex's label, or a family's with a checksum of what was asked.
    kind TEXT NOT NULL, -- complex for one-time work, spaces for some degrees of a family.
    state TEXT NOT NULL CHECK (state IN ('pending', 'running', 'done', 'failed')), -- pending, running, done or failed.
    family TEXT, -- The label of the family.
    series TEXT, -- The series of the family.
    ring TEXT NOT NULL, -- The ring.
    rank INTEGER NOT NULL, -- The n of GL_n.
    level INTEGER, -- The level N; over a number field, its norm.
    level_label TEXT, -- The level as text.
    character TEXT, -- The nebentype.
    degrees TEXT NOT NULL, -- The degrees asked for, as JSON.
    operators TEXT NOT NULL, -- The operators asked for, with spaces between.
    galois INTEGER NOT NULL, -- 1 where eigenspaces and Galois representations were asked for.
    method TEXT NOT NULL, -- flow or zigzag.
    failures INTEGER NOT NULL DEFAULT 0, -- How many attempts have failed.
    error TEXT, -- Why the last attempt failed.
    limits TEXT NOT NULL DEFAULT '', -- The limits on time and memory under which they failed.
    estimated_seconds REAL, -- The time expected.
    seconds REAL, -- The time that the last attempt took.
    peak_bytes INTEGER, -- The most memory that its worker was seen to use.
    program_version TEXT NOT NULL, -- The version of welltempered that last handled it.
    updated_at TEXT NOT NULL -- When its state last changed, in UTC.
);
CREATE INDEX jobs_by_state ON jobs (state, series, level);
CREATE INDEX jobs_by_family ON jobs (family, state);

CREATE VIEW space_states ( -- Every space that has been asked for: zero, nonzero, failed or not computed.
    label, -- The label of the space.
    series, -- Its series.
    rank, -- The n of GL_n.
    level, -- The level N; over a number field, its norm.
    character, -- The nebentype.
    degree, -- The degree i of H^i.
    state -- zero, nonzero, failed or not computed.
) AS
SELECT label, series, rank, level, character, degree, CAST(iif(is_zero, 'zero', 'nonzero') AS TEXT) FROM spaces
UNION ALL
SELECT CAST(j.family || '-H' || d.value AS TEXT), j.series, j.rank, j.level, j.character, CAST(d.value AS INTEGER),
       CAST(iif(max(j.state = 'failed'), 'failed', 'not computed') AS TEXT)
FROM jobs j, json_each(j.degrees) d
WHERE j.state IN ('pending', 'running', 'failed')
    AND NOT EXISTS (SELECT 1 FROM spaces s WHERE s.family = j.family AND s.degree = d.value)
GROUP BY j.family, d.value;
