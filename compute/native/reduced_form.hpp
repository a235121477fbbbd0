// Short vectors of a quadratic form, in integers throughout: LLL keeps the Gram-Schmidt data as minors,
// and the enumeration then needs only integer square roots. No rounding can lose a vector.
#pragma once

#include "big.hpp"

class ReducedForm {
    using Matrix = std::vector<std::vector<Big>>;

    size_t m;
    Matrix gram, lambda;
    std::vector<Big> d, x;  // d[k] is the k-th principal minor

    // Long integers are kept and reused, as making one costs more than its arithmetic.
    Big s, t;
    struct Level {
        Big centre, room, start, y, used;
    };
    std::vector<Level> levels;

    static mpz_ptr z(Big& a) { return a.get_mpz_t(); }

    // out = (a b + sign c e) / f, which is whole. It may be any of those.
    void combine(Big& out, Big& a, Big& b, int sign, Big& c, Big& e, Big& f) {
        mpz_mul(z(s), z(a), z(b));
        (sign > 0 ? mpz_addmul : mpz_submul)(z(s), z(c), z(e));
        mpz_divexact(z(out), z(s), z(f));
    }

    void size_reduce(size_t k, size_t l) {
        mpz_mul_2exp(z(s), z(lambda[k][l]), 1);
        if (mpz_cmpabs(z(s), z(d[l + 1])) <= 0) return;
        s += d[l + 1], mpz_mul_2exp(z(t), z(d[l + 1]), 1), mpz_fdiv_q(z(s), z(s), z(t));
        for (size_t j = 0; j < m; j++) mpz_submul(z(basis[k][j]), z(s), z(basis[l][j]));
        for (size_t j = 0; j < l; j++) mpz_submul(z(lambda[k][j]), z(s), z(lambda[l][j]));
        mpz_submul(z(lambda[k][l]), z(s), z(d[l + 1]));
    }

    bool is_too_long(size_t k) {
        s = d[k + 1] * d[k - 1], mpz_addmul(z(s), z(lambda[k][k - 1]), z(lambda[k][k - 1])), s *= 100;
        t = d[k] * d[k], t *= 99;
        return s < t;
    }

    void exchange(size_t k) {
        std::swap(basis[k], basis[k - 1]);
        for (size_t j = 0; j + 1 < k; j++) std::swap(lambda[k][j], lambda[k - 1][j]);
        Big &mu = lambda[k][k - 1], &shorter = levels[0].y;
        combine(shorter, d[k - 1], d[k + 1], 1, mu, mu, d[k]);
        for (size_t i = k + 1; i < m; i++) {
            t = lambda[i][k];
            combine(lambda[i][k], d[k + 1], lambda[i][k - 1], -1, mu, t, d[k]);
            combine(lambda[i][k - 1], shorter, t, 1, mu, lambda[i][k], d[k + 1]);
        }
        d[k] = shorter;
    }

public:
    Matrix basis;
    bool definite = true;

    ReducedForm(nb::sequence entries, size_t size)
        : m(size), gram(m, std::vector<Big>(m)), lambda(gram), d(m + 1, 1), x(m), levels(m), basis(gram) {
        require(nb::len(entries) == m * m, "the form and the lattice differ in size");
        for (size_t i = 0; i < m * m; i++) gram[i / m][i % m] = from_python(entries[i]);
    }

    ReducedForm(nb::sequence entries, const In<i64, 2>& lattice) : ReducedForm(entries, lattice.shape(0)) {
        require(lattice.shape(1) == m, "the form and the lattice differ in size");
        reduce(lattice.data());
    }

    // Takes the lattice with these m rows, and reduces its basis.
    void reduce(const i64* lattice) {
        for (size_t i = 0; i < m * m; i++) basis[i / m][i % m] = long(lattice[i]);
        for (size_t k = 0; k < m && definite; k++) {
            for (size_t i = 0; i < m; i++) {
                x[i] = 0;
                for (size_t j = 0; j < m; j++) mpz_addmul(z(x[i]), z(gram[i][j]), z(basis[k][j]));
            }
            for (size_t j = 0; j <= k; j++) {
                Big& u = j < k ? lambda[k][j] : d[k + 1];
                u = 0;
                for (size_t i = 0; i < m; i++) mpz_addmul(z(u), z(x[i]), z(basis[j][i]));
                for (size_t i = 0; i < j; i++) combine(u, d[i + 1], u, -1, lambda[k][i], lambda[j][i], d[i]);
            }
            definite = d[k + 1] > 0;
        }
        for (size_t k = 1; definite && k < m;) {
            size_reduce(k, k - 1);
            if (is_too_long(k)) {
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
                s = 0;
                for (size_t i = 0; i < m; i++) mpz_addmul(z(s), z(x[i]), z(basis[i][j]));
                found.back()[j] = to_word(s);
            }
            return;
        }
        size_t k = level - 1;
        auto& [centre, room, start, y, next] = levels[k];
        centre = 0, room = bound * d[level], room -= used, room *= d[k];
        for (size_t j = level; j < m; j++) mpz_submul(z(centre), z(lambda[j][k]), z(x[j]));
        mpz_cdiv_q(z(start), z(centre), z(d[level]));
        for (int step : {1, -1}) {
            if (step < 0 && used == 0) break;
            for (x[k] = start - (step < 0); found.size() < limit; x[k] += step) {
                y = d[level] * x[k], y -= centre, y *= y;
                if (y > room) break;
                next = d[k] * used, next += y, mpz_divexact(z(next), z(next), z(d[level]));
                enumerate(k, next, bound, limit, found);
            }
        }
    }

    // One of the shortest vectors of the lattice.
    Ints shortest() {
        std::vector<Ints> found(1);
        for (const Big& entry : basis[0]) found[0].push_back(to_word(entry));
        for (size_t count = 0; count < found.size();) {
            const Ints best = found[count++];
            Big below = -1;
            for (size_t i = 0; i < m * m; i++) below += gram[i / m][i % m] * long(best[i / m]) * long(best[i % m]);
            enumerate(m, 0, below, count + 1, found);
        }
        return found.back();
    }
};
