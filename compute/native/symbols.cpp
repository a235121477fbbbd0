// Hecke operators on modular symbols. A lattice above Z^n turns the standard symbol into one of determinant l^k, which
// is a sum of unimodular ones. Each of those is given by the matrix of the standard basis in its own vectors.
// The symmetries of the standard symbol permute the lattices, so only one of each orbit is reduced.
#include <array>
#include <cmath>

#include "modular.hpp"

namespace {

using Row = std::array<i64, 3>;
using Square = std::array<Row, 3>;

i64 add_product(i64 sum, i64 a, i64 b) {
    i64 product;
    if (__builtin_mul_overflow(a, b, &product) || __builtin_add_overflow(sum, product, &sum))
        throw std::overflow_error("a modular symbol does not fit in 64 bits");
    return sum;
}

// Floats only choose a quotient. Any choice leaves the result exact.
i64 nearest(double x) { return i64(x + std::copysign(0.5, x)); }

double dot(const Row& a, const Row& b) {
    return double(a[0]) * double(b[0]) + double(a[1]) * double(b[1]) + double(a[2]) * double(b[2]);
}

struct Terms {
    std::vector<i64> entries, weights;

    nb::tuple arrays(size_t width) {
        size_t count = weights.size();
        return nb::make_tuple(to_array(std::move(entries), {count, width}), to_array(std::move(weights)));
    }
};

// Pairwise reduction of the basis. The standard vectors, which are given in it, follow.
void shorten(Square& basis, Square& standard) {
    double norms[3] = {dot(basis[0], basis[0]), dot(basis[1], basis[1]), dot(basis[2], basis[2])};
    for (size_t turn = 0, quiet = 0; quiet < 3; turn++) {
        size_t i = turn % 3, j = (turn + 1) % 3;
        if (norms[i] < norms[j]) std::swap(i, j);
        const double inner = dot(basis[i], basis[j]);
        if (std::abs(inner) <= 0.501 * norms[j]) {
            quiet++;
            continue;
        }
        const i64 q = nearest(inner / norms[j]);
        for (size_t c = 0; c < 3; c++) {
            basis[i][c] = add_product(basis[i][c], -q, basis[j][c]);
            standard[c][j] = add_product(standard[c][j], q, standard[c][i]);
        }
        norms[i] = dot(basis[i], basis[i]), quiet = 0;
    }
}

// The coordinates of a vector are the determinants of the next symbols, and each costs about its logarithm squared.
Row cheapest(const Square& basis, i64 d) {
    static constexpr int SUMS[9][3] = {{1, 0, 0}, {0, 1, 0},  {0, 0, 1}, {1, 1, 0}, {1, -1, 0},
                                       {1, 0, 1}, {1, 0, -1}, {0, 1, 1}, {0, 1, -1}};
    const double reciprocal = 1 / double(d);
    Row best{};
    float least = INFINITY;
    for (const auto& sum : SUMS) {
        Row a;
        float cost = 0;
        for (size_t c = 0; c < 3; c++) {
            const i64 x = sum[0] * basis[0][c] + sum[1] * basis[1][c] + sum[2] * basis[2][c];
            a[c] = x - nearest(double(x) * reciprocal) * d;
            cost += std::sqrt(float(std::abs(a[c])));
        }
        if (cost > 0 && cost < least) least = cost, best = a;
    }
    return best;
}

// Ash and Rudolph's reduction. The rows of `basis` over d span the lattice, in the coordinates of the symbol's vectors.
void reduce(Square basis, Square standard, i64 d, i64 weight, Terms& out) {
    if (std::abs(d) == 1) {
        // In odd rank the sign of d does not change the symbol, and dropping it keeps the determinant positive.
        for (const Row& row : standard)
            for (size_t c = 0; c < 3; c++)
                out.entries.push_back(add_product(add_product(add_product(0, row[0], basis[0][c]), row[1], basis[1][c]), row[2], basis[2][c]));
        out.weights.push_back(weight);
        return;
    }
    shorten(basis, standard);
    const Row a = cheapest(basis, d);
    if (a == Row{}) throw std::logic_error("a modular symbol has no reducing vector");
    for (size_t i = 0; i < 3; i++) {
        if (!a[i]) continue;
        Square next = basis;
        for (Row& t : next)
            for (size_t j : {(i + 1) % 3, (i + 2) % 3}) t[j] = add_product(add_product(0, t[j], a[i]), -t[i], a[j]) / d;
        reduce(next, standard, a[i], weight, out);
    }
}

// The lattices of T(l,k) are the points (1 : a : b). Up to signs and order 0 <= a <= b <= l/2, and any coordinate may be
// the 1. This does the orbits whose least such pair has its a in a range.
nb::tuple symbols_in_rank_3(i64 l, i64 k, i64 first, i64 last) {
    require(l >= 2 && (k == 1 || k == 2) && l < (i64(1) << 30 / k) && 0 <= first && last <= l / 2 + 1, "the prime is out of range");
    Terms out;
    {
        nb::gil_scoped_release released;
        const Modulus modulus{u64(l)};
        using Pair = std::pair<i64, i64>;
        auto scaled = [&](i64 by, i64 other) {
            const i64 x = modulus.inverse(u32(by)), y = modulus.times(u32(x), u32(other));
            return Pair(std::minmax({std::min(x, l - x), std::min(y, l - y)}));
        };
        auto count = [&](Pair p) { return 3 * (p.first == p.second ? 1 : 2) * (p.first && l > 2 ? 2 : 1) * (p.second && l > 2 ? 2 : 1); };
        for (i64 a = first; a < last; a++)
            for (i64 b = a; b <= l / 2; b++) {
                const Pair own{a, b}, second = a ? scaled(a, b) : own;
                if (second < own) continue;
                const Pair third = b ? scaled(b, a) : own;
                if (third < own) continue;
                const i64 pairs = count(own) + (second != own) * count(second) + (third != own && third != second) * count(third);
                const i64 size = pairs / (1 + (a > 0) + (b > 0));
                if (k == 1) reduce({{{1, a, b}, {0, l, 0}, {0, 0, l}}}, {{{l, -a, -b}, {0, 1, 0}, {0, 0, 1}}}, l, size, out);
                else reduce({{{l * l, 0, 0}, {-a * l, l, 0}, {-b * l, 0, l}}}, {{{1, 0, 0}, {a, l, 0}, {b, 0, l}}}, l * l, size, out);
            }
    }
    return out.arrays(9);
}

// Counts how often each coordinate is met with each power of zeta. One tally serves every modulus and embedding.
void tally(In<i32, 2> targets, In<i32, 2> twists, In<i32, 1> starts, In<i64, 1> weights, In<i32, 2> slots, InOut<i64, 2> out) {
    const size_t points = targets.shape(0), terms = targets.shape(1), size = slots.shape(0), rows = out.shape(0);
    require(twists.size() == targets.size() && starts.size() == points && weights.size() == terms && slots.shape(1) == 2,
            "the shapes differ");
    const u32 period = u32(out.shape(1));
    const i32* slot = slots.data();
    const i64* weight = weights.data();
    i64* counts = out.data();
    nb::gil_scoped_release released;
    for (size_t k = 0; k < points; k++) {
        const i32 *target = targets.data() + k * terms, *twist = twists.data() + k * terms;
        const u32 start = u32(starts(k)) + 2 * period;
        for (size_t t = 0; t < terms; t++) {
            if (t + 16 < terms && size_t(target[t + 16]) < size) __builtin_prefetch(slot + 2 * size_t(target[t + 16]));
            if (target[t] < 0) continue;
            require(size_t(target[t]) < size, "no such point");
            const i32* own = slot + 2 * size_t(target[t]);
            if (own[0] < 0) continue;
            u32 power = start - u32(twist[t]) - u32(own[1]);
            power = std::min(power, power - period), power = std::min(power, power - period);
            require(size_t(own[0]) < rows && power < period, "a place or a twist is out of range");
            i64& count = counts[size_t(own[0]) * period + power];
            if (__builtin_add_overflow(count, weight[t], &count)) throw std::overflow_error("a tally does not fit in 64 bits");
        }
    }
}

}  // namespace

void bind_symbols(nb::module_& m) {
    m.def("symbols_in_rank_3", symbols_in_rank_3);
    m.def("tally", tally, "targets"_a, "twists"_a, "starts"_a, "weights"_a, "slots"_a, "out"_a.noconvert());
}
