// Reduces ordered tuples of n or n + 1 vectors in Z^n to those whose minors are 0, 1 and -1, with whole coefficients.
//
// GL_n(Z) acts freely on ordered tuples that span. So a tie may be broken by any rule that reads a face's Hermite form
// alone, and nothing is averaged. The two reductions commute with the boundary and with the group.
#include <map>
#include <numeric>

#include "sharblies.hpp"

namespace {

using namespace sharblies;

template <size_t N> i64 minor_of(const Square<N>& face) {
    Tuple<N> tuple{};
    std::copy(face.begin(), face.end(), tuple.begin() + 1);
    return std::abs(relation<N>(tuple)[0]);
}

// The minor times the coordinates of the vector that reduces a face.
template <size_t N> Vector<N> reducer(const Square<N>& face, i64 minor) {
    const Hermite<N> form(face);
    Shortest<N> shortest;
    shortest.search(form.face, minor);
    return shortest.found.front();
}

// The tuple with w in front, and without its vector i.
template <class List, class V> List exchanged(List tuple, size_t i, const V& w) {
    std::copy_backward(tuple.begin(), tuple.begin() + i64(i), tuple.begin() + i64(i) + 1);
    tuple[0] = w;
    return tuple;
}

template <size_t N> void reduce(const Square<N>& face, i64 sign, std::map<Square<N>, i64>& sum) {
    const i64 minor = minor_of<N>(face);
    if (minor == 1) sum[face] += sign;
    if (minor <= 1) return;
    const Vector<N> w = combination(reducer<N>(face, minor), face, minor);
    for (size_t i = 0; i < N; i++) reduce<N>(exchanged(face, i, w), i % 2 ? -sign : sign, sum);
}

// The tuples that are left count as alternating and blind to signs, so each is sorted.
template <size_t N> void reduce(Tuple<N> tuple, i64 sign, std::map<Tuple<N>, i64>& sum) {
    const Vector<N + 1> minors = relation<N>(tuple);
    const auto smaller = [](i64 a, i64 b) { return std::abs(a) < std::abs(b); };
    const size_t outside = size_t(std::max_element(minors.begin(), minors.end(), smaller) - minors.begin());
    const i64 minor = std::abs(minors[outside]);
    if (minor <= 1) {
        if (N + 1 - size_t(std::count(minors.begin(), minors.end(), 0)) < 3) return;  // two are parallel, or they do not span
        for (size_t i = 0; i <= N; i++) {
            if (tuple[i] < Vector<N>{})
                for (i64& x : tuple[i]) x = add_product(0, -1, x);
            for (size_t j = i; j && tuple[j] < tuple[j - 1]; j--) std::swap(tuple[j], tuple[j - 1]), sign = -sign;
        }
        sum[tuple] += sign;
        return;
    }
    Square<N> face;
    Vector<N> others;
    for (size_t i = 0; i < N; i++) face[i] = tuple[i + (i >= outside)], others[i] = minors[i + (i >= outside)];
    Vector<N> coordinates = reducer<N>(face, minor);
    // The face's own vector makes the value 0 with it. Where its halves must change sign, that tuple is reduced too.
    const bool is_own = new_minors(coordinates, others, minor) != INT64_MAX;
    for (size_t i = 0; !is_own && i < N; i++)
        if (2 * std::abs(coordinates[i]) == minor) coordinates[i] = others[i] < 0 ? -minor / 2 : minor / 2;
    const Vector<N> w = combination(coordinates, face, minor);
    for (size_t i = 0; i <= N; i++)
        if (i != outside || !is_own) reduce<N>(exchanged(tuple, i, w), i % 2 ? -sign : sign, sum);
}

template <size_t N, size_t LENGTH> nb::tuple reduce_all(const In<i64, 3>& tuples) {
    using List = std::array<Vector<N>, LENGTH>;
    std::vector<i64> owners, entries, coefficients;
    {
        nb::gil_scoped_release released;
        for (size_t owner = 0; owner < tuples.shape(0); owner++) {
            poll(owner << 10 | 0x3ff);
            List tuple;
            for (size_t i = 0; i < LENGTH; i++) {
                std::copy_n(tuples.data() + (owner * LENGTH + i) * N, N, tuple[i].begin());
                i64 common = 0;
                for (i64 x : tuple[i]) common = std::gcd(common, add_product(0, -1, x));
                require(common, "a vector of a tuple is zero");
                for (i64& x : tuple[i]) x /= common;
            }
            std::map<List, i64> sum;
            reduce<N>(tuple, 1, sum);
            for (const auto& [reduced, coefficient] : sum) {
                if (!coefficient) continue;
                owners.push_back(i64(owner)), coefficients.push_back(coefficient);
                for (const Vector<N>& vector : reduced) entries.insert(entries.end(), vector.begin(), vector.end());
            }
        }
    }
    const size_t count = owners.size();
    return nb::make_tuple(to_array(std::move(owners)), to_array(std::move(entries), {count, LENGTH, N}), to_array(std::move(coefficients)));
}

template <size_t N> nb::tuple in_rank(const In<i64, 3>& tuples) {
    return tuples.shape(1) == N ? reduce_all<N, N>(tuples) : reduce_all<N, N + 1>(tuples);
}

nb::tuple reduce_ordered(In<i64, 3> tuples) {
    const size_t n = tuples.shape(2);
    require(n >= 2 && n <= 4 && (tuples.shape(1) == n || tuples.shape(1) == n + 1), "a tuple has n or n + 1 vectors, for n from 2 to 4");
    return n == 2 ? in_rank<2>(tuples) : n == 3 ? in_rank<3>(tuples) : in_rank<4>(tuples);
}

}  // namespace

void bind_ordered(nb::module_& m) { m.def("reduce_ordered", reduce_ordered); }
