// The points of P^(n-1)(R) for a finite local ring R, such as the integers of a number field modulo a prime power.
// R is Z^r modulo a triangular lattice, and a residue's number has its least coordinates as digits. A matrix acts
// Z-linearly on coordinates, so only the scaling of a point, to make its last unit 1, multiplies in the ring.
#include <nanobind/stl/optional.h>

#include <optional>

#include "modular.hpp"

namespace {

constexpr size_t MAX_DIGITS = 8, MAX_WIDTH = 64;
using Words = std::vector<u32>;

class LocalSpace {
    size_t rank, digits, m;
    Modulus q;  // the characteristic
    i32 period;
    Words basis, table, section, projection;
    Words inverses;  // the coordinates of each residue's inverse
    Words non_units;
    std::vector<i32> places;  // among the non-units; -1 for a unit
    std::vector<i32> twist;
    std::vector<i64> starts{0};  // of the points whose last unit is each coordinate

    // The sign of an entry cannot be foreseen, so it chooses a value and not a branch.
    void reduce(const i64* values, Words& words) const {
        const u32 wrap = q.plus(q.reduce(~u64(0)), 1);  // 2^64
        for (size_t i = 0; i < words.size(); i++) words[i] = q.minus(q.reduce(u64(values[i])), wrap & u32(values[i] >> 63));
    }

    Words reduced(const i64* values, size_t count) const {
        Words words(count);
        reduce(values, words);
        return words;
    }

    // Brings x to its least coordinates.
    template <size_t R = 0> u32 number(u32* x) const {
        const size_t r = R ? R : digits;
        u32 result = 0;
        for (size_t i = r; i-- > 1;) {
            const u32 radix = basis[i * r + i];
            if (x[i] >= radix) {
                const u32 carry = x[i] / radix;
                x[i] -= carry * radix;
                for (size_t j = 0; j < i; j++) x[j] = q.minus(x[j], q.times(carry, basis[i * r + j]));
            }
            result = result * radix + x[i];
        }
        return result * q.p + x[0];
    }

    void coordinates(u32 residue, u32* x) const {
        for (size_t i = 0; i < digits; i++) x[i] = residue % basis[i * digits + i], residue /= basis[i * digits + i];
    }

    // A row of length `length` times a matrix with `width` columns.
    void row_times(const u32* row, const u32* matrix, size_t length, size_t width, u32* out) const {
        for (size_t j = 0; j < width; j++) {
            u64 sum = 0;
            for (size_t i = 0; i < length; i++) sum += u64(row[i]) * matrix[i * width + j];
            out[j] = q.reduce(sum);
        }
    }

    // Gauss-Jordan elimination. Over a local ring a matrix is invertible just when each pivot can be a unit.
    bool invert(Words& g) const {
        const size_t n = rank, r = digits, width = n * r;
        Words result(n * width, 0);
        for (size_t i = 0; i < n; i++) result[i * width + i * r] = 1;
        u32 by[MAX_DIGITS * MAX_DIGITS], x[MAX_DIGITS];
        for (size_t k = 0; k < n; k++) {
            size_t pivot = k;
            while (pivot < n && places[number(&g[pivot * width + k * r])] >= 0) pivot++;
            if (pivot == n) return false;
            row_times(&inverses[number(&g[pivot * width + k * r]) * r], table.data(), r, r * r, by);
            for (Words* side : {&g, &result}) {
                u32* row = side->data() + k * width;
                if (pivot != k) std::swap_ranges(row, row + width, side->data() + pivot * width);
                for (size_t j = 0; j < width; j += r) row_times(row + j, by, r, r, x), std::copy(x, x + r, row + j);
            }
            for (size_t i = 0; i < n; i++) {
                if (i == k) continue;
                row_times(&g[i * width + k * r], table.data(), r, r * r, by);
                for (Words* side : {&g, &result})
                    for (size_t j = 0; j < width; j += r) {
                        row_times(side->data() + k * width + j, by, r, r, x);
                        for (size_t c = 0; c < r; c++) (*side)[i * width + j + c] = q.minus((*side)[i * width + j + c], x[c]);
                    }
            }
        }
        g = result;
        return true;
    }

    void vector_of(i64 point, u32* v) const {
        const size_t last = size_t(std::upper_bound(starts.begin(), starts.end(), point) - starts.begin()) - 1;
        u32 rest = u32(point - starts[last]);
        for (size_t j = rank; j-- > 0;) {
            const u32 radix = u32(j < last ? places.size() : j > last ? non_units.size() : 1);
            coordinates(j == last ? 1 : j > last ? non_units[rest % radix] : rest % radix, v + j * digits);
            rest /= radix;
        }
    }

    template <size_t N, size_t R> void move(const u32* v, const u32* g, size_t count, i32* targets, i32* twists) const {
        const size_t n = N ? N : rank, r = R ? R : digits, width = n * r;
        const u32 residues = u32(places.size()), multiples = u32(non_units.size());
        for (size_t t = 0; t < count; t++, g += width * width) {
            u32 w[N ? N * R : MAX_WIDTH], by[R ? R * R : MAX_DIGITS * MAX_DIGITS], x[R ? R : MAX_DIGITS];
            row_times(v, g, width, width, w);
            size_t last = n;
            u32 unit = 0, place = 0;
            while (last > 0 && places[unit = number<R>(w + (last - 1) * r)] >= 0) last--;
            if (last-- == 0 || targets[t] < 0) {
                targets[t] = -1;
                continue;
            }
            if (R == 1) by[0] = inverses[unit];
            else row_times(&inverses[unit * r], table.data(), r, r * r, by);
            for (size_t j = 0; j < n; j++) {
                if (j == last) continue;
                row_times(w + j * r, by, r, r, x);
                place = j < last ? place * residues + number<R>(x) : place * multiples + u32(places[number<R>(x)]);
            }
            targets[t] += stride * i32(starts[last] + place);
            const i32 sum = twists[t] + twist[unit];
            twists[t] = sum >= period ? sum - period : sum;
        }
    }

public:
    i32 size, stride;

    // The rows of `section` are vectors of Z^m that are a basis over R, and `projection` takes Z^m to their coordinates.
    // The ring's basis starts with 1. A point of a product of spaces has this one's point as its digit at `stride`.
    LocalSpace(In<i64, 2> basis_, In<i64, 3> table_, In<i64, 1> inverses_, In<i32, 1> twists, i32 period_,
               In<i64, 2> section_, In<i64, 2> projection_, i32 stride_)
        : rank(section_.shape(0)), digits(basis_.shape(0)), m(section_.shape(1)), q(basis_.size() ? u64(basis_(0, 0)) : 0),
          period(period_), twist(twists.data(), twists.data() + twists.size()), stride(stride_) {
        const size_t r = digits, count = inverses_.size();
        require(rank >= 1 && r <= MAX_DIGITS && rank * r <= std::min(m, MAX_WIDTH) && basis_.shape(1) == r &&
                    table_.shape(0) == r && table_.shape(1) == r && table_.shape(2) == r && twists.size() == count &&
                    projection_.shape(0) == m && projection_.shape(1) == rank * r,
                "the shapes differ");
        require(period > 0 && period < (1 << 30) && stride > 0, "the period or the stride is out of range");
        require(q.p > 1 && count < (1u << 30) && (u128(q.p) * q.p * m) >> 64 == 0, "the ring is too large");
        basis = reduced(basis_.data(), r * r), table = reduced(table_.data(), r * r * r);
        section = reduced(section_.data(), rank * m), projection = reduced(projection_.data(), m * rank * r);
        u64 volume = 1;
        for (size_t i = 0; i < r; i++) {
            require(basis_(i, i) > 0 && basis_(i, i) <= q.p && (volume *= u64(basis_(i, i))) <= count, "the basis is wrong");
            basis[i * r + i] = u32(basis_(i, i));
        }
        require(volume == count, "the basis is wrong");
        inverses.resize(count * r);
        for (u32 c = 0; c < count; c++) {
            require(u64(inverses_(c)) < count && 0 <= twist[c] && twist[c] < period, "an inverse or twist is out of range");
            coordinates(u32(inverses_(c)), &inverses[c * r]);
            places.push_back(inverses_(c) ? -1 : i32(non_units.size()));
            if (!inverses_(c)) non_units.push_back(c);
        }
        for (size_t last = 0; last < rank; last++) {
            i64 points = 1;
            for (size_t j = 0; j < rank && points <= INT32_MAX; j++) points *= i64(j < last ? count : j > last ? non_units.size() : 1);
            starts.push_back(starts.back() + points);
            if (starts.back() > INT32_MAX / stride) throw std::overflow_error("there are 2^31 projective points or more");
        }
        size = i32(starts.back());
    }

    // The matrices, or their inverses, on the coordinates of R^n. None where one has no inverse over R.
    std::optional<Out<u32>> localised(In<i64, 3> matrices, bool inverted) const {
        require(matrices.shape(1) == m && matrices.shape(2) == m, "the matrices have the wrong size");
        const size_t count = matrices.shape(0), r = digits, width = rank * r;
        Words all(count * width * width), g(rank * width), row(m), b(m * m);
        for (size_t t = 0; t < count; t++) {
            reduce(&matrices(t, 0, 0), b);
            for (size_t i = 0; i < rank; i++) {
                row_times(&section[i * m], b.data(), m, m, row.data());
                row_times(row.data(), projection.data(), m, width, &g[i * width]);
            }
            if (inverted && !invert(g)) return {};
            u32* out = &all[t * width * width];
            for (size_t i = 0; i < rank; i++) {
                out = std::copy_n(&g[i * width], width, out);  // the ring's basis starts with 1
                for (size_t c = 1; c < r; c++)
                    for (size_t j = 0; j < width; j += r, out += r) row_times(&g[i * width + j], &table[c * r * r], r, r, out);
            }
        }
        return to_array(std::move(all), {count, width, width});
    }

    // Adds this space's digit of each image to `targets`, and the twist of its scaling to `twists`.
    void act(In<i32, 1> points, In<u32, 3> matrices, InOut<i32, 2> targets, InOut<i32, 2> twists) const {
        const size_t count = matrices.shape(0), width = rank * digits;
        require(matrices.shape(1) == width && matrices.shape(2) == width && targets.shape(0) == points.size() &&
                    targets.shape(1) == count && twists.size() == targets.size(),
                "the shapes differ");
        nb::gil_scoped_release released;
        auto kernel = rank == 2 && digits == 1   ? &LocalSpace::move<2, 1>
                      : rank == 2 && digits == 2 ? &LocalSpace::move<2, 2>
                      : rank == 3 && digits == 1 ? &LocalSpace::move<3, 1>
                                                 : &LocalSpace::move<0, 0>;
        for (size_t k = 0; k < points.size(); k++) {
            require(points(k) >= 0, "no such point");
            u32 v[MAX_WIDTH];
            vector_of(points(k) / stride % size, v);
            (this->*kernel)(v, matrices.data(), count, targets.data() + k * count, twists.data() + k * count);
        }
    }
};

}  // namespace

void bind_local_spaces(nb::module_& m) {
    nb::class_<LocalSpace>(m, "LocalSpace")
        .def(nb::init<In<i64, 2>, In<i64, 3>, In<i64, 1>, In<i32, 1>, i32, In<i64, 2>, In<i64, 2>, i32>())
        .def_ro("size", &LocalSpace::size)
        .def("localised", &LocalSpace::localised)
        .def("act", &LocalSpace::act, "points"_a, "matrices"_a, "targets"_a.noconvert(), "twists"_a.noconvert());
}
