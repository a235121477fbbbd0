// Short vectors of a quadratic form, in integers throughout: LLL keeps the Gram-Schmidt data as minors,
// and the enumeration then needs only integer square roots. No rounding can lose a vector.
#include <gmpxx.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include "integer_matrices.hpp"

namespace {

using Big = mpz_class;
using Matrix = std::vector<std::vector<Big>>;

Big from_python(nb::handle value) {
    long small;
    if (nb::try_cast(value, small)) return small;
    nb::object text = nb::steal(PyNumber_ToBase(value.ptr(), 16));
    if (!text.is_valid()) throw nb::python_error();
    return Big(nb::str(text).c_str(), 0);
}

i64 to_word(const Big& x) {
    if (!x.fits_slong_p()) overflow();
    return narrow(x.get_si());
}

class ReducedForm {
    size_t m;
    Matrix gram, lambda;
    std::vector<Big> d, x;  // d[k] is the k-th principal minor

    Big inner(size_t a, size_t b) const {
        Big sum, row;
        for (size_t i = 0; i < m; i++) {
            if (basis[a][i] == 0) continue;
            row = 0;
            for (size_t j = 0; j < m; j++) mpz_addmul(row.get_mpz_t(), gram[i][j].get_mpz_t(), basis[b][j].get_mpz_t());
            sum += row * basis[a][i];
        }
        return sum;
    }

    void size_reduce(size_t k, size_t l) {
        if (2 * abs(lambda[k][l]) <= d[l + 1]) return;
        Big q = 2 * lambda[k][l] + d[l + 1], twice = 2 * d[l + 1];
        mpz_fdiv_q(q.get_mpz_t(), q.get_mpz_t(), twice.get_mpz_t());
        for (size_t j = 0; j < m; j++) basis[k][j] -= q * basis[l][j];
        for (size_t j = 0; j < l; j++) lambda[k][j] -= q * lambda[l][j];
        lambda[k][l] -= q * d[l + 1];
    }

    void exchange(size_t k) {
        std::swap(basis[k], basis[k - 1]);
        for (size_t j = 0; j + 1 < k; j++) std::swap(lambda[k][j], lambda[k - 1][j]);
        const Big& mu = lambda[k][k - 1];
        Big minor = (d[k - 1] * d[k + 1] + mu * mu) / d[k];
        for (size_t i = k + 1; i < m; i++) {
            Big t = lambda[i][k];
            lambda[i][k] = (d[k + 1] * lambda[i][k - 1] - mu * t) / d[k];
            lambda[i][k - 1] = (minor * t + mu * lambda[i][k]) / d[k + 1];
        }
        d[k] = minor;
    }

public:
    Matrix basis;
    bool definite = true;

    ReducedForm(nb::sequence entries, const In<i64, 2>& lattice)
        : m(lattice.shape(0)), gram(m, std::vector<Big>(m)), lambda(gram), d(m + 1, 1), x(m), basis(gram) {
        require(lattice.shape(1) == m && nb::len(entries) == m * m, "the form and the lattice differ in size");
        for (size_t i = 0; i < m; i++)
            for (size_t j = 0; j < m; j++) gram[i][j] = from_python(entries[i * m + j]), basis[i][j] = long(lattice(i, j));
        for (size_t k = 0; k < m && definite; k++) {
            for (size_t j = 0; j <= k; j++) {
                Big u = inner(k, j);
                for (size_t i = 0; i < j; i++) u = (d[i + 1] * u - lambda[k][i] * lambda[j][i]) / d[i];
                (j < k ? lambda[k][j] : d[k + 1]) = u;
            }
            definite = d[k + 1] > 0;
        }
        for (size_t k = 1; definite && k < m;) {
            size_reduce(k, k - 1);
            if (100 * (d[k + 1] * d[k - 1] + lambda[k][k - 1] * lambda[k][k - 1]) < 99 * d[k] * d[k]) {
                exchange(k);
                k = std::max<size_t>(k - 1, 1);
            } else {
                for (size_t l = k - 1; l-- > 0;) size_reduce(k, l);
                k++;
            }
        }
    }

    // `used` is d[level] times the length of the part already chosen. Of x and -x, one is listed.
    void enumerate(size_t level, const Big& used, const Big& bound, size_t limit, std::vector<Ints>& found) {
        if (level == 0) {
            if (used == 0) return;
            found.emplace_back(m);
            for (size_t j = 0; j < m; j++) {
                Big sum;
                for (size_t i = 0; i < m; i++) sum += x[i] * basis[i][j];
                found.back()[j] = to_word(sum);
            }
            return;
        }
        size_t k = level - 1;
        Big centre, room = d[k] * (bound * d[level] - used), start, y;
        for (size_t j = level; j < m; j++) centre -= lambda[j][k] * x[j];
        mpz_cdiv_q(start.get_mpz_t(), centre.get_mpz_t(), d[level].get_mpz_t());
        for (int step : {1, -1}) {
            if (step < 0 && used == 0) break;
            for (x[k] = start - (step < 0); found.size() < limit; x[k] += step) {
                y = d[level] * x[k] - centre;
                y *= y;
                if (y > room) break;
                enumerate(k, (d[k] * used + y) / d[level], bound, limit, found);
            }
        }
    }
};

std::optional<std::vector<Ints>> short_vectors(nb::sequence gram, In<i64, 2> lattice, nb::handle bound, size_t limit) {
    ReducedForm form(gram, lattice);
    if (!form.definite) return {};
    std::vector<Ints> found;
    form.enumerate(lattice.shape(0), 0, from_python(bound), limit, found);
    return found;
}

Out<i64> reduced_basis(nb::sequence gram, In<i64, 2> lattice) {
    ReducedForm form(gram, lattice);
    require(form.definite, "the form is not positive definite");
    Ints entries;
    for (const auto& row : form.basis)
        for (const Big& x : row) entries.push_back(to_word(x));
    return to_array(std::move(entries), {lattice.shape(0), lattice.shape(0)});
}

}  // namespace

void bind_short_vectors(nb::module_& m) {
    m.def("short_vectors", short_vectors);
    m.def("reduced_basis", reduced_basis);
}
