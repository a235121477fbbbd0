// Manin symbols [X^i Y^(g-i), (c : d)] for Gamma_0(N), with a character and a sign, modulo a prime.
// The points come as tables of where some matrices take them: point * matrix = zeta^-twist target.
// The relations of two terms only identify symbols, up to a root of unity, so they are solved once for all primes.
#include <array>

#include "multiples.hpp"

namespace {

enum Move : size_t { EXCHANGE, REFLECTION, ROTATION, DOUBLE_ROTATION, MOVES };
constexpr i64 ROTATIONS[3][4] = {{1, 0, 0, 1}, {0, -1, 1, -1}, {-1, 1, -1, 0}};

// The coefficients of (aX + bY)^i (cX + dY)^(g-i), by the power of X.
class Monomials {
    static constexpr size_t LONG = 16;  // from this degree on, the two powers are expanded apart
    size_t g;
    Modulus modulus;
    std::vector<u32> factorials, reciprocals, factors[2];

    void expand(u32 x, u32 y, size_t e, std::vector<u32>& out) const {
        out.resize(e + 1);
        u32 power = factorials[e];
        for (size_t j = 0; j <= e; j++, power = modulus.times(power, x)) out[j] = modulus.times(power, reciprocals[j]);
        power = 1;
        for (size_t j = 0; j <= e; j++, power = modulus.times(power, y))
            out[e - j] = modulus.times(out[e - j], modulus.times(power, reciprocals[j]));
    }

    void by_binomials(const u32* entries, size_t i, u32* out) {
        expand(entries[0], entries[1], i, factors[0]), expand(entries[2], entries[3], g - i, factors[1]);
        const bool is_first = !entries[0] || !entries[1] || (entries[2] && entries[3] && 2 * i < g);
        const std::vector<u32>&few = factors[is_first ? 0 : 1], &many = factors[is_first ? 1 : 0];
        std::fill_n(out, g + 1, 0);
        dispatch([&]() KERNEL {
            for (size_t j = 0; j < few.size(); j++)
                if (few[j]) add_multiple(out + j, many.data(), many.size(), Multiplier(few[j], modulus.quotient(few[j]), modulus.p));
        });
    }

public:
    Monomials(size_t g_, const Modulus& modulus_) : g(g_), modulus(modulus_), factorials(g + 1, 1), reciprocals(g + 1) {
        require(g < modulus.p, "the prime must be above the degree");
        for (size_t j = 1; j <= g; j++) factorials[j] = modulus.times(factorials[j - 1], u32(j));
        reciprocals[g] = modulus.inverse(factorials[g]);
        for (size_t j = g; j > 0; j--) reciprocals[j - 1] = modulus.times(reciprocals[j], u32(j));
    }

    INLINE void move(const i64* matrix, size_t i, u32* out) {
        u32 entries[4] = {};
        for (size_t e = 0; g && e < 4; e++)
            entries[e] = matrix[e] < 0 ? modulus.minus(0, modulus.reduce(0 - u64(matrix[e]))) : modulus.reduce(u64(matrix[e]));
        if (g >= LONG) return by_binomials(entries, i, out);
        out[0] = 1;
        for (size_t step = 0; step < g; step++) {
            const u64 x = entries[step < i ? 0 : 2], y = entries[step < i ? 1 : 3];
            out[step + 1] = modulus.reduce(x * out[step]);
            for (size_t j = step; j > 0; j--) out[j] = modulus.reduce(x * out[j - 1] + y * out[j]);
            out[0] = modulus.reduce(y * out[0]);
        }
    }
};

class ManinSymbols {
    struct Slot {
        i32 generator, power;  // the symbol is zeta^power times the generator, or zero where that is ZERO
    };
    static constexpr i32 ZERO = -1, UNSEEN = -2;
    using SparseRow = std::vector<std::pair<u32, u32>>;

    size_t points, width;
    i32 period;
    std::vector<i32> targets, twists;
    std::vector<Slot> slots;
    std::vector<i64> firsts;

    i32 minus(i32 power, i32 twist) const { return power < twist ? power - twist + period : power - twist; }

    // x = -x S and x = sign x J, for the exchange S and the reflection J. Both negate the monomial when i is odd.
    void identify(size_t first, bool is_odd) {
        std::vector<size_t> orbit{first};
        slots[first] = {i32(firsts.size()), 0};
        bool is_zero = false;
        for (size_t seen = 0; seen < orbit.size(); seen++)
            for (Move move : {EXCHANGE, REFLECTION}) {
                const size_t i = orbit[seen] % width, entry = orbit[seen] / width * MOVES + move;
                const size_t next = size_t(targets[entry]) * width + (move == EXCHANGE ? width - 1 - i : i);
                const bool negates = (i % 2 == 1) != (move == EXCHANGE || is_odd);
                const i32 power = i32((i64(slots[orbit[seen]].power) + twists[entry] + (negates ? period / 2 : 0)) % period);
                if (slots[next].generator == UNSEEN) slots[next] = {slots[first].generator, power}, orbit.push_back(next);
                else is_zero |= slots[next].power != power;
            }
        if (!is_zero) return firsts.push_back(i64(first));
        for (size_t symbol : orbit) slots[symbol].generator = ZERO;
    }

    // The relations x + x R + x R^2 in echelon form: each solved generator as a sum of earlier ones.
    void eliminate(const u32* zetas, const Modulus& modulus, std::vector<SparseRow>& solved, std::vector<char>& is_solved) const {
        std::vector<u32> row(firsts.size(), 0), moved(3 * width * width);
        Monomials monomials(width - 1, modulus);
        for (size_t turn = 0; turn < 3; turn++)
            for (size_t i = 0; i < width; i++) monomials.move(ROTATIONS[turn], i, &moved[(turn * width + i) * width]);
        for (size_t point = 0; point < points; point++) {
            const size_t once = point * MOVES + ROTATION, twice = point * MOVES + DOUBLE_ROTATION;
            const std::array<size_t, 3> places{point, size_t(targets[once]), size_t(targets[twice])};
            const std::array<i32, 3> turns{0, twists[once], twists[twice]};
            for (size_t i = 0; i < width && point <= std::min(places[1], places[2]); i++) {
                for (size_t turn = 0; turn < 3; turn++)
                    for (size_t j = 0; j < width; j++)
                        if (const Slot slot = slots[places[turn] * width + j]; slot.generator != ZERO) {
                            const u32 term = modulus.times(moved[(turn * width + i) * width + j], zetas[minus(slot.power, turns[turn])]);
                            row[slot.generator] = modulus.plus(row[slot.generator], term);
                        }
                SparseRow* fresh = nullptr;
                u32 scale = 0;
                for (size_t column = row.size(); column-- > 0;) {
                    const u32 c = row[column];
                    if (!c) continue;
                    row[column] = 0;
                    if (fresh) fresh->emplace_back(u32(column), modulus.times(c, scale));
                    else if (!is_solved[column]) is_solved[column] = 1, fresh = &solved[column], scale = modulus.p - modulus.inverse(c);
                    else for (const auto& [other, value] : solved[column]) row[other] = modulus.reduce(row[other] + u64(c) * value);
                }
            }
            if (point % 1024 == 1023) check_signals();
        }
    }

public:
    ManinSymbols(In<i32, 2> targets_, In<i32, 2> twists_, size_t degree, i32 period_, bool is_odd)
        : points(targets_.shape(0)), width(degree + 1), period(period_), targets(targets_.data(), targets_.data() + targets_.size()),
          twists(twists_.data(), twists_.data() + twists_.size()) {
        require(targets_.shape(1) == MOVES && twists.size() == targets.size() && period > 0 && period % 2 == 0, "the shapes differ");
        require(degree < (1 << 20) && points * width < (size_t(1) << 31), "there are too many symbols");
        for (size_t e = 0; e < targets.size(); e++)
            require(size_t(targets[e]) < points && 0 <= twists[e] && twists[e] < period, "a point or a twist is out of range");
        slots.assign(points * width, {UNSEEN, 0});
        for (size_t symbol = 0; symbol < slots.size(); symbol++)
            if (slots[symbol].generator == UNSEEN) identify(symbol, is_odd);
    }

    Out<i64> generators() const { return to_array(std::vector<i64>(firsts)); }

    nb::tuple quotient(In<u32, 1> zetas, u32 p) const {
        require(zetas.size() == size_t(period), "the shapes differ");
        const Modulus modulus(p);
        std::vector<i64> basis;
        Buffer<u32> table;
        {
            nb::gil_scoped_release released;
            std::vector<SparseRow> solved(firsts.size());
            std::vector<char> is_solved(firsts.size(), 0);
            eliminate(zetas.data(), modulus, solved, is_solved);
            const size_t n = size_t(std::count(is_solved.begin(), is_solved.end(), 0));
            table.assign(firsts.size() * n, 0);
            for (size_t generator = 0; generator < firsts.size(); generator++) {
                u32* out = table.data() + generator * n;
                if (!is_solved[generator]) out[basis.size()] = 1, basis.push_back(i64(generator));
                const size_t length = basis.size();
                dispatch([&]() KERNEL {
                    for (const auto& [other, value] : solved[generator])
                        add_multiple(out, table.data() + other * n, length, Multiplier(value, modulus.quotient(value), p));
                });
            }
        }
        const size_t n = basis.size();
        return nb::make_tuple(to_array(std::move(basis)), to_array(std::move(table), {firsts.size(), n}));
    }

    // `sources` and `terms` say for each symbol and each matrix what it adds to the row, and by what it multiplies.
    void add_images(In<i64, 2> sources, In<i32, 2> images, In<i32, 2> turns, In<i64, 3> matrices, In<i64, 2> terms, In<u32, 2> zetas,
                    u32 p, InOut<u32, 3> out) const {
        const size_t count = matrices.shape(0), lanes = zetas.shape(1), rows = out.shape(0);
        require(sources.shape(1) == 3 && terms.shape(1) == 2 && terms.shape(0) == count && matrices.size() == 4 * count &&
                    images.shape(0) == sources.shape(0) && images.shape(1) == count && turns.size() == images.size() &&
                    zetas.shape(0) == size_t(period) && out.shape(1) == firsts.size() && out.shape(2) == lanes,
                "the shapes differ");
        const Modulus modulus(p);
        nb::gil_scoped_release released;
        std::vector<u32> moved(width);
        Monomials monomials(width - 1, modulus);
        for (size_t k = 0; k < sources.shape(0); k++) {
            const i64* source = sources.data() + 3 * k;
            require(size_t(source[0]) < rows && size_t(source[1]) < p && size_t(source[2]) < width, "a symbol is out of range");
            for (size_t t = 0; t < count; t++) {
                const i32 target = images.data()[k * count + t], turn = turns.data()[k * count + t];
                if (target < 0) continue;
                const i64* term = terms.data() + 2 * t;
                const size_t row = size_t(source[0]) + size_t(term[0]);
                require(size_t(target) < points && 0 <= turn && turn < period && row < rows && size_t(term[1]) < p, "a term is out of range");
                monomials.move(matrices.data() + 4 * t, size_t(source[2]), moved.data());
                const u32 weight = modulus.times(u32(source[1]), u32(term[1]));
                for (size_t j = 0; j < width; j++) {
                    const Slot slot = slots[size_t(target) * width + j];
                    if (slot.generator == ZERO) continue;
                    const u64 c = modulus.times(weight, moved[j]);
                    const u32* roots = zetas.data() + size_t(minus(slot.power, turn)) * lanes;
                    u32* sums = out.data() + (row * firsts.size() + size_t(slot.generator)) * lanes;
                    for (size_t lane = 0; lane < lanes; lane++) sums[lane] = modulus.reduce(sums[lane] + c * roots[lane]);
                }
            }
        }
    }
};

// The convergents of r / l for some residues r, by continued fractions with the nearest integer. The last is infinity.
Out<i64> heilbronn(i64 l, i64 first, i64 last) {
    require(2 <= l && l < (i64(1) << 30) && 0 <= first && last <= l + 1, "the prime is out of range");
    std::vector<i64> entries;
    {
        nb::gil_scoped_release released;
        for (i64 residue = first; residue < std::min(last, l); residue++) {
            i64 b = 2 * residue > l ? residue - l : residue, a = -l;
            std::array<i64, 4> m{l, -b, 0, 1};
            entries.insert(entries.end(), m.begin(), m.end());
            while (b) {
                const i64 size = (2 * std::abs(a) + std::abs(b)) / (2 * std::abs(b)), q = (a < 0) != (b < 0) ? -size : size, rest = a - b * q;
                a = -b, b = rest, m = {m[1], q * m[1] - m[0], m[3], q * m[3] - m[2]};
                entries.insert(entries.end(), m.begin(), m.end());
            }
        }
        if (last > l) entries.insert(entries.end(), {1, 0, 0, l});
    }
    const size_t count = entries.size() / 4;
    return to_array(std::move(entries), {count, 2, 2});
}

}  // namespace

void bind_manin(nb::module_& m) {
    m.def("heilbronn", heilbronn);
    nb::class_<ManinSymbols>(m, "ManinSymbols")
        .def(nb::init<In<i32, 2>, In<i32, 2>, size_t, i32, bool>())
        .def("generators", &ManinSymbols::generators)
        .def("quotient", &ManinSymbols::quotient)
        .def("add_images", &ManinSymbols::add_images, "sources"_a, "images"_a, "turns"_a, "matrices"_a, "terms"_a, "zetas"_a, "p"_a,
             "out"_a.noconvert());
}
