// The neighbours of a left ideal of a definite order, up to the ideal's units. A neighbour contains p times the ideal,
// so it is a subspace modulo p, which its echelon form names. Moving a subspace by a unit costs far less than reducing
// a lattice, so only one lattice in each orbit is reduced.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <set>
#include <tuple>

#include "modular.hpp"
#include "reduced_form.hpp"

namespace {

using Words = std::vector<u32>;  // rows of length m, end to end

class Subspaces {
    size_t m;
    Modulus p;

public:
    Subspaces(size_t size, u32 prime) : m(size), p(prime) {}

    Words reduced(const i64* entries, size_t count) const {
        Words words(count);
        for (size_t i = 0; i < count; i++)
            words[i] = entries[i] < 0 ? p.minus(0, p.reduce(0 - u64(entries[i]))) : p.reduce(u64(entries[i]));
        return words;
    }

    // Sixteen products of residues below 2^30 fit in a word.
    Words times(const Words& rows, const u32* matrix) const {
        Words product(rows.size());
        for (size_t row = 0; row < rows.size(); row += m)
            for (size_t j = 0; j < m; j++) {
                u64 sum = 0;
                for (size_t i = 0; i < m; i++) sum += u64(rows[row + i]) * matrix[i * m + j];
                product[row + j] = p.reduce(sum);
            }
        return product;
    }

    // The reduced echelon form, without its zero rows.
    Words echelon(Words rows) const {
        size_t top = 0;
        for (size_t column = 0; column < m; column++) {
            size_t pivot = top;
            while (pivot < rows.size() && !rows[pivot + column]) pivot += m;
            if (pivot == rows.size()) continue;
            const u32 scale = p.inverse(rows[pivot + column]);
            for (size_t j = column; j < m; j++) {
                std::swap(rows[top + j], rows[pivot + j]);
                rows[top + j] = p.times(rows[top + j], scale);
            }
            for (size_t row = 0; row < rows.size(); row += m) {
                const u32 factor = rows[row + column];
                if (row == top || !factor) continue;
                for (size_t j = column; j < m; j++) rows[row + j] = p.minus(rows[row + j], p.times(factor, rows[top + j]));
            }
            top += m;
        }
        rows.resize(top);
        return rows;
    }

    // A basis of the integer vectors that lie in a subspace modulo p.
    Ints lattice(const Words& echelon) const {
        Ints basis(m * m, 0);
        for (size_t i = 0; i < m; i++) basis[i * m + i] = p.p;
        for (size_t row = 0; row < echelon.size(); row += m) {
            size_t column = 0;
            while (!echelon[row + column]) column++;
            for (size_t j = 0; j < m; j++) basis[column * m + j] = echelon[row + j];
        }
        return basis;
    }
};

using Orbit = std::tuple<Ints, Ints, std::vector<size_t>>;

std::vector<Orbit> neighbour_orbits(nb::sequence gram, In<i64, 2> common, In<i64, 3> spans, In<i64, 2> carry, In<i64, 3> units,
                                    u32 p) {
    const size_t m = carry.shape(0), count = spans.shape(0), length = spans.shape(1) * m;
    require(m >= 1 && m <= 16 && p > 1 && p < (1u << 30), "the size or the prime is out of range");
    require(carry.shape(1) == m && common.shape(1) == m && spans.shape(2) == m && units.shape(1) == m && units.shape(2) == m,
            "the shapes differ");
    ReducedForm form(gram, m);
    nb::gil_scoped_release released;
    const Subspaces subspaces(m, p);
    const Words shared = subspaces.echelon(subspaces.reduced(common.data(), common.size()));
    const Words change = subspaces.reduced(carry.data(), m * m), group = subspaces.reduced(units.data(), units.size());
    std::set<Words> seen;
    std::vector<Orbit> orbits;
    for (size_t t = 0; t < count && seen.size() < count; t++) {
        if (t % 1024 == 1023) check_signals();
        Words rows = subspaces.times(subspaces.reduced(spans.data() + t * length, length), change.data());
        rows.insert(rows.end(), shared.begin(), shared.end());
        rows = subspaces.echelon(std::move(rows));
        if (seen.count(rows)) continue;
        std::vector<size_t> movers;
        for (size_t u = 0; u < units.shape(0); u++)
            if (seen.insert(subspaces.echelon(subspaces.times(rows, &group[u * m * m]))).second) movers.push_back(u);
        Ints basis = subspaces.lattice(rows);
        form.reduce(basis.data());
        require(form.definite, "the form is not positive definite");
        orbits.emplace_back(std::move(basis), form.shortest(), std::move(movers));
    }
    require(seen.size() == count, "the units do not permute the lattices");
    return orbits;
}

}  // namespace

void bind_neighbours(nb::module_& m) { m.def("neighbour_orbits", neighbour_orbits); }
