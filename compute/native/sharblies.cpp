// Writes n + 1 vectors as a sum of Voronoi cells, for functions that are alternating and blind to the vectors' signs.
// A tuple's reduction depends only on its orbit under GL_n(Z), and nearly all steps have small minors. So the orbits
// with small minors keep their step, and the smallest keep a flat formula whose terms are written by the vector units.
#include "sharblies.hpp"

#include <nanobind/stl/vector.h>

#include <map>
#include <memory>
#include <numeric>
#include <string_view>
#include <unordered_map>

#include "dispatch.hpp"

namespace {

using namespace sharblies;

// Ties are averaged, so weights are counted in parts of this. A division that is not exact is an error.
constexpr i64 WHOLE = (i64(1) << 20) * 81 * 5 * 7;
constexpr size_t LANES = 8;

i64 share(i64 weight, i64 parts) {
    if (parts == 1) return weight;
    if (weight % parts) throw std::overflow_error("a sharbly has too many ties");
    return weight / parts;
}

// A tuple as a vector and a face of the largest minor. The order and signs make its relation decreasing and positive.
template <size_t N> struct Sorted {
    Vector<N> outside;
    Square<N> face;
    Vector<N + 1> minors;
    i64 sign = 1;  // of the permutation

    explicit Sorted(Tuple<N> tuple) : minors(relation<N>(tuple)) {
        for (size_t i = 0; i <= N; i++) {
            if (minors[i] < 0) {
                minors[i] = add_product(0, -1, minors[i]);
                for (i64& x : tuple[i]) x = add_product(0, -1, x);
            }
            for (size_t j = i; j && minors[j] > minors[j - 1]; j--)
                std::swap(minors[j], minors[j - 1]), std::swap(tuple[j], tuple[j - 1]), sign = -sign;
        }
        outside = tuple[0];
        std::copy(tuple.begin() + 1, tuple.end(), face.begin());
    }
    // Whether the vectors do not span, or two are parallel.
    bool is_zero() const { return !minors[2]; }
};

// Calls `visit(tuple, parts)` for the tuples whose sum, each divided by its parts, has the value of this one.
// The tuples (w, face) of all the shortest w sum to zero: that defines how a face is reduced.
template <size_t N, class Visit> void step(const Sorted<N>& sorted, const Square<N>& triangular_face, const Visit& visit) {
    const i64 minor = sorted.minors[0];
    Shortest<N> shortest;
    shortest.search(triangular_face, minor);
    Vector<N> outside;
    std::copy(sorted.minors.begin() + 1, sorted.minors.end(), outside.begin());
    const auto& ties = shortest.found;
    const auto best = std::min_element(ties.begin(), ties.end(), [&](const Vector<N>& a, const Vector<N>& b) {
        return new_minors(a, outside, minor) < new_minors(b, outside, minor);
    });
    auto exchange = [&](const Vector<N>& first, const Vector<N>& w, i64 parts) {
        for (size_t i = 1; i <= N; i++) {
            Tuple<N> tuple{first};
            std::copy(sorted.face.begin(), sorted.face.end(), tuple.begin() + 1);
            tuple[i] = w;
            visit(tuple, parts);
        }
    };
    const Vector<N> chosen = combination(*best, sorted.face, minor);
    exchange(sorted.outside, chosen, 1);
    for (auto other = ties.begin(); other != ties.end(); ++other)
        if (other != best) exchange(chosen, combination(*other, sorted.face, minor), i64(ties.size()));
}

// The cells of a tuple with small minors, padded to whole lanes.
struct Flat {
    size_t count = 0, padded = 0;
    i64 denominator = 1, largest = 0, height = 0;  // the last two bound a numerator, and the sum of a matrix's column
    std::vector<int16_t> entries;                  // by run of lanes, column, row and lane
    std::vector<i32> numerators;
    std::vector<uint8_t> cells;
};

struct Settings {
    std::vector<i64> frames, signs;  // of the cell with t + 2 dependent vectors, for each t
    bool is_twisted;                 // whether a matrix acts with the sign of its determinant
    i64 most_flat, most_kept;        // minors
};

struct AnyRank {
    virtual ~AnyRank() = default;
    virtual nb::tuple reduce(In<i64, 2> tuple, In<i64, 2> rows, In<i64, 3> matrices, In<i64, 1> weights, i64 modulus) = 0;
};

template <size_t N> class InRank : public AnyRank {
    struct Orbit;
    struct Branch {
        const Orbit* orbit;
        std::array<std::array<i32, N>, N> change;
        i32 sign, parts;
    };
    struct Orbit {
        std::vector<Branch> branches;
        std::unique_ptr<Flat> flat;
    };
    struct Visit {
        const Flat* flat;
        i64 weight;
    };
    using Key = std::array<char, N * (N + 1)>;
    struct Hash {
        size_t operator()(const Key& key) const { return std::hash<std::string_view>()({key.data(), key.size()}); }
    };
    using Cells = std::map<Tuple<N>, i64>;

    Settings settings;
    std::unordered_map<Key, Orbit, Hash> orbits;
    // Of the call in progress. The rows are carried along with the tuple, and come out in the basis of each cell.
    size_t row_count = 0, total = 0;
    i64 modulus = 0;
    double reciprocal = 0;
    std::vector<Visit> visits;
    std::vector<i32> visit_rows;

    i64 sign_of(const Sorted<N>& sorted, const Hermite<N>& form) const {
        return settings.is_twisted && form.is_odd ? -sorted.sign : sorted.sign;
    }

    // Reduces in the tuple's own coordinates, where equal cells are seen to be equal.
    static void collect(Tuple<N> tuple, i64 weight, Cells& cells) {
        const Sorted<N> sorted(tuple);
        if (sorted.is_zero()) return;
        if (sorted.minors[0] > 1)
            return step(sorted, Hermite<N>(sorted.face).face,
                        [&](const Tuple<N>& next, i64 parts) { collect(next, sorted.sign * share(weight, parts), cells); });
        for (size_t i = 0; i <= N; i++) {
            if (tuple[i] < Vector<N>{})
                for (i64& x : tuple[i]) x = -x;
            for (size_t j = i; j && tuple[j] < tuple[j - 1]; j--) std::swap(tuple[j], tuple[j - 1]), weight = -weight;
        }
        cells[tuple] += weight;
    }

    std::unique_ptr<Flat> flattened(const Tuple<N>& tuple) const {
        Cells cells;
        collect(tuple, WHOLE, cells);
        auto flat = std::make_unique<Flat>();
        i64 common = WHOLE;
        for (const auto& [cell, weight] : cells) common = std::gcd(common, weight), flat->count += weight != 0;
        flat->denominator = WHOLE / common, flat->padded = (flat->count + LANES - 1) / LANES * LANES;
        flat->entries.resize(flat->padded * N * N);
        for (const auto& [cell, weight] : cells) {
            if (!weight) continue;
            const Sorted<N> sorted(cell);
            const Hermite<N> form(sorted.face);
            const size_t kind = size_t(std::count(sorted.minors.begin(), sorted.minors.end(), 1)) - 3, term = flat->cells.size();
            const auto* frame = reinterpret_cast<const i64(*)[N]>(settings.frames.data()) + kind * N;
            Vector<N> sums{};
            for (size_t i = 0; i < N; i++) {
                const Vector<N> row = times(form.change[i], frame);
                for (size_t j = 0; j < N; j++) {
                    flat->entries[(term / LANES * N * N + j * N + i) * LANES + term % LANES] = int16_t(row[j]);
                    flat->height = std::max(flat->height, sums[j] += std::abs(row[j]));
                }
            }
            flat->largest = std::max(flat->largest, std::abs(weight / common));
            flat->numerators.push_back(i32(weight / common * sign_of(sorted, form) * settings.signs[kind]));
            flat->cells.push_back(uint8_t(kind));
        }
        if (flat->height > INT16_MAX || flat->largest > INT32_MAX) throw std::overflow_error("a flat formula is too large");
        flat->numerators.resize(flat->padded), flat->cells.resize(flat->padded);
        return flat;
    }

    // The same tuple in the basis of its face's Hermite form, which keeps its entries below n times its minor.
    static Sorted<N> standard(Sorted<N> sorted, const Hermite<N>& form) {
        sorted.outside = times(sorted.outside, form.change), sorted.face = form.face;
        return sorted;
    }

    const Orbit& orbit_of(const Sorted<N>& own) {
        Tuple<N> tuple{own.outside};
        std::copy(own.face.begin(), own.face.end(), tuple.begin() + 1);
        Key key;
        for (size_t e = 0; e < key.size(); e++) key[e] = char(tuple[e / N][e % N]);
        if (const auto known = orbits.find(key); known != orbits.end()) return known->second;
        Orbit orbit;
        if (own.minors[0] <= settings.most_flat) orbit.flat = flattened(tuple);
        else step(own, own.face, [&](const Tuple<N>& next, i64 parts) { add_branch(orbit, next, parts); });
        orbit.branches.shrink_to_fit();
        return orbits.emplace(key, std::move(orbit)).first->second;
    }

    void add_branch(Orbit& orbit, const Tuple<N>& tuple, i64 parts) {
        const Sorted<N> sorted(tuple);
        if (sorted.is_zero()) return;
        const Hermite<N> form(sorted.face);
        Branch branch{&orbit_of(standard(sorted, form)), {}, i32(sign_of(sorted, form)), i32(parts)};
        for (size_t i = 0; i < N; i++)
            for (size_t j = 0; j < N; j++)
                if (__builtin_add_overflow(form.change[i][j], 0, &branch.change[i][j]))
                    throw std::overflow_error("a step of a sharbly does not fit in 32 bits");
        orbit.branches.push_back(branch);
    }

    template <class Matrix> void move(const Square<N>& rows, const Matrix& matrix, Square<N>& moved) const {
        for (size_t r = 0; r < row_count; r++) moved[r] = times(rows[r], matrix);
    }

    void walk(const Orbit& orbit, const Square<N>& rows, i64 weight) {
        for (const Branch& branch : orbit.branches) __builtin_prefetch(branch.orbit);
        for (const Branch& branch : orbit.branches) {
            Square<N> moved;
            move(rows, branch.change, moved);
            walk(*branch.orbit, moved, branch.sign * share(weight, branch.parts));
        }
        const Flat* flat = orbit.flat.get();
        if (!flat || !flat->count) return;
        visits.push_back({flat, share(weight, flat->denominator)});
        add_product(0, visits.back().weight, flat->largest);
        total += flat->count;
        for (size_t r = 0; r < row_count; r++)
            for (i64 x : rows[r]) {
                if (modulus) x -= i64(double(x) * reciprocal) * modulus;  // any quotient leaves it right
                if (add_product(0, std::max(std::abs(x), modulus), flat->height) >= i64(1) << 29 || (modulus && std::abs(x) > modulus))
                    throw std::overflow_error("the coordinates in a cell do not fit in 32 bits");
                visit_rows.push_back(i32(x));
            }
    }

    void descend(const Tuple<N>& tuple, const Square<N>& rows, i64 weight) {
        const Sorted<N> sorted(tuple);
        if (sorted.is_zero()) return;
        const Hermite<N> form(sorted.face);
        const Sorted<N> own = standard(sorted, form);
        Square<N> moved;
        move(rows, form.change, moved);
        weight *= sign_of(sorted, form);
        if (own.minors[0] <= settings.most_kept) return walk(orbit_of(own), moved, weight);
        step(own, own.face, [&](const Tuple<N>& next, i64 parts) { descend(next, moved, share(weight, parts)); });
    }

    // Each formula writes whole lanes, and the next one overwrites its padding.
    INLINE void write(size_t stride, uint8_t* __restrict cells, i32* __restrict coordinates, i64* __restrict weights) const {
        using Shorts = int16_t __attribute__((vector_size(2 * LANES), aligned(2), may_alias));
        using Words = i32 __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
        const i32* row = visit_rows.data();
        size_t start = 0;
        for (const auto& [flat, weight] : visits) {
            const i32 offset = i32(modulus * flat->height);
            for (size_t first = 0; first < flat->padded; first += LANES) {
                const auto* entries = reinterpret_cast<const Shorts*>(flat->entries.data() + first * N * N);
                for (size_t r = 0; r < row_count; r++)
                    for (size_t j = 0; j < N; j++) {
                        Words sum = Words{} + offset;
                        for (size_t i = 0; i < N; i++) sum += row[r * N + i] * __builtin_convertvector(entries[j * N + i], Words);
                        *reinterpret_cast<Words*>(coordinates + (r * N + j) * stride + start + first) = sum;
                    }
                std::copy_n(flat->cells.data() + first, LANES, cells + start + first);
                for (size_t k = first; k < first + LANES; k++) weights[start + k] = weight * flat->numerators[k];
            }
            start += flat->count, row += row_count * N;
        }
    }

public:
    explicit InRank(Settings settings_) : settings(std::move(settings_)) {}

    nb::tuple reduce(In<i64, 2> tuple, In<i64, 2> rows, In<i64, 3> matrices, In<i64, 1> weights, i64 modulus_) override {
        require(tuple.shape(0) == N + 1 && tuple.shape(1) == N && rows.shape(0) <= N && rows.shape(1) == N && matrices.shape(1) == N &&
                    matrices.shape(2) == N && weights.size() == matrices.shape(0) && modulus_ >= 0,
                "the shapes differ");
        std::vector<uint8_t> cells;
        Buffer<i32> coordinates;
        Buffer<i64> products;
        size_t stride;
        {
            nb::gil_scoped_release released;
            row_count = rows.shape(0), modulus = modulus_, reciprocal = 1 / double(std::max<i64>(modulus, 1)), total = 0, visits.clear(), visit_rows.clear();
            Tuple<N> given, image;
            Square<N> carried, moved;
            for (size_t i = 0; i <= N; i++) std::copy_n(tuple.data() + i * N, N, given[i].begin());
            for (size_t r = 0; r < row_count; r++) std::copy_n(rows.data() + r * N, N, carried[r].begin());
            for (size_t m = 0; m < weights.size(); m++) {
                const auto* matrix = reinterpret_cast<const i64(*)[N]>(matrices.data()) + m * N;
                for (size_t i = 0; i <= N; i++) {
                    image[i] = times(given[i], matrix);
                    const i64 common = std::accumulate(image[i].begin(), image[i].end(), i64(0), std::gcd<i64, i64>);
                    require(common, "a vector of a sharbly is zero");
                    for (size_t j = 0; common > 1 && j < N; j++) image[i][j] /= common;
                }
                move(carried, matrix, moved);
                descend(image, moved, add_product(0, weights(m), WHOLE));
            }
            stride = total + LANES;
            cells.resize(stride), products.resize(stride), coordinates.resize(stride * row_count * N);
            dispatch([&]() KERNEL { write(stride, cells.data(), coordinates.data(), products.data()); });
            for (size_t c = 0; c < row_count * N; c++) std::fill_n(coordinates.begin() + i64(c * stride + total), LANES, 0);
            std::fill_n(cells.begin() + i64(total), LANES, 0), std::fill_n(products.begin() + i64(total), LANES, 0);
        }
        return nb::make_tuple(to_array(std::move(cells)), to_array(std::move(coordinates), {row_count, N, stride}),
                              to_array(std::move(products)));
    }
};

class Sharblies {
    std::unique_ptr<AnyRank> in_rank;

public:
    Sharblies(In<i64, 3> frames, In<i64, 1> signs, bool is_twisted, i64 most_flat, i64 most_kept) {
        const size_t n = frames.shape(1);
        require(n >= 2 && n <= 5 && frames.shape(0) == n - 1 && frames.shape(2) == n && signs.size() == n - 1, "the rank is out of range");
        // A key holds each entry in one byte, and those of the vector outside have one sign.
        require(1 <= most_flat && most_flat <= most_kept && most_kept * i64(n) < 256, "the minors to keep are out of range");
        Settings settings{{frames.data(), frames.data() + frames.size()}, {signs.data(), signs.data() + n - 1}, is_twisted, most_flat, most_kept};
        if (n == 2) in_rank = std::make_unique<InRank<2>>(settings);
        if (n == 3) in_rank = std::make_unique<InRank<3>>(settings);
        if (n == 4) in_rank = std::make_unique<InRank<4>>(settings);
        if (n == 5) in_rank = std::make_unique<InRank<5>>(settings);
    }
    nb::tuple reduce(In<i64, 2> tuple, In<i64, 2> rows, In<i64, 3> matrices, In<i64, 1> weights, i64 modulus) {
        return in_rank->reduce(tuple, rows, matrices, weights, modulus);
    }
};

// Adds each weight at the coordinate of its cell and point, and at minus its twists. Half a period is the sign -1.
template <class Slot>
void tally_cells(In<uint8_t, 1> cells, In<i32, 1> points, In<i32, 1> twists, In<i64, 1> weights, const std::vector<In<Slot, 1>>& tables,
                 In<i64, 1> starts, InOut<i64, 2> out) {
    constexpr size_t RUN = 128;
    const size_t count = cells.size(), half = out.shape(1);
    require(points.size() == count && twists.size() == count && weights.size() == count && starts.size() > tables.size() && half &&
                !tables.empty(),
            "the shapes differ");
    std::vector<const Slot*> slots;
    for (const auto& table : tables) require(table.size() == tables[0].size(), "the shapes differ"), slots.push_back(table.data());
    const unsigned bits = unsigned(64 - __builtin_clzll(2 * half - 1));
    const size_t size = tables[0].size(), places = out.size();
    const uint8_t* cell = cells.data();
    const i32 *point = points.data(), *twist = twists.data();
    const i64 *weight = weights.data(), *start = starts.data();
    i64* counts = out.data();
    nb::gil_scoped_release released;
    // By the sum of two twists: the column, and -1 where the sign changes. Tables keep the loops free of branches.
    std::vector<std::array<i64, 2>> turns;
    for (size_t sum = 0; sum < 4 * half; sum++) turns.push_back({i64((4 * half - sum) % half), -i64((4 * half - sum) / half % 2)});
    // Slots and counts are read at random, so each has a short loop of its own in which many reads are under way.
    for (size_t first = 0; first < count; first += RUN) {
        const size_t run = std::min(RUN, count - first);
        const Slot* sources[RUN];
        i64 targets[RUN], amounts[RUN];
        const Slot nothing = -1;
        for (size_t k = 0, e = first; k < run; k++, e++) {
            require(cell[e] < slots.size() && point[e] < i64(size), "no such cell or point");
            __builtin_prefetch(sources[k] = point[e] < 0 ? &nothing : slots[cell[e]] + point[e]);
        }
        for (size_t k = 0, e = first; k < run; k++, e++) {
            const i64 slot = *sources[k], kept = ~(slot >> 63);
            const size_t sum = size_t((twist[e] + (slot & ((1 << bits) - 1))) & kept);
            require(sum < 4 * half, "a twist is out of range");
            const auto [column, flip] = turns[sum];
            targets[k] = ((start[cell[e]] + (slot >> bits)) * i64(half) + column) & kept;
            amounts[k] = ((weight[e] ^ flip) - flip) & kept;
            require(size_t(targets[k]) < places, "a coordinate is out of range");
            __builtin_prefetch(counts + targets[k], 1);
        }
        for (size_t k = 0; k < run; k++) {
            i64 total;
            if (__builtin_add_overflow(counts[targets[k]], amounts[k], &total)) throw std::overflow_error("a tally does not fit in 64 bits");
            counts[targets[k]] = total;
        }
    }
}

}  // namespace

void bind_sharblies(nb::module_& m) {
    nb::class_<Sharblies>(m, "Sharblies")
        .def(nb::init<In<i64, 3>, In<i64, 1>, bool, i64, i64>())
        .def_prop_ro_static("WHOLE", [](nb::handle) { return WHOLE; })
        .def("reduce", &Sharblies::reduce);
    auto bind = [&](auto tally) {
        m.def("tally_cells", tally, "cells"_a, "points"_a, "twists"_a, "weights"_a, "slots"_a.noconvert(), "starts"_a, "out"_a.noconvert());
    };
    bind(tally_cells<i32>), bind(tally_cells<i64>);
}
