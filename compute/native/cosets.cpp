// A cell is an orbit's representative times a matrix, up to the stabiliser. The least matrix of that coset names it,
// and most members of the stabiliser lose on the first row.
#include "integer_matrices.hpp"

namespace {

nb::tuple least_in_cosets(In<i32, 1> cells, In<i64, 3> matrices, In<i64, 1> starts, In<i64, 3> group, In<int8_t, 1> signs) {
    size_t count = cells.size(), m = matrices.shape(1);
    require(matrices.shape(0) == count && matrices.shape(2) == m && group.shape(1) == m && group.shape(2) == m &&
                signs.size() == group.shape(0) && m <= 64,
            "the shapes differ");
    Ints least(count * m * m), row(m);
    std::vector<int8_t> orientation(count);
    {
        nb::gil_scoped_release released;
        for (size_t t = 0, turn = 0; t < count; t++) {
            require(cells(t) >= 0 && size_t(cells(t)) + 1 < starts.size(), "no such cell");
            i64 first = starts(cells(t)), last = starts(cells(t) + 1);
            require(0 <= first && first < last && size_t(last) <= signs.size(), "a stabiliser is empty or out of range");
            for (size_t j = 0; j < m * m; j++) narrow(matrices.data()[t * m * m + j]);
            i64* best = &least[t * m * m];
            for (i64 s = first; s < last; s++) {
                poll(turn++);
                bool better = s == first;
                for (size_t i = 0; i < m; i++) {
                    row_times(&group(s, i, 0), &matrices(t, 0, 0), m, row.data());
                    if (!better) {
                        auto [mine, theirs] = std::mismatch(row.begin(), row.end(), best + i * m);
                        if (mine == row.end()) continue;
                        if (*mine > *theirs) break;
                        better = true;
                    }
                    std::copy(row.begin(), row.end(), best + i * m);
                }
                if (better) orientation[t] = signs(s);
            }
        }
    }
    return nb::make_tuple(to_array(std::move(least), {count, m, m}), to_array(std::move(orientation)));
}

nb::tuple distinct_rows(In<i64, 2> rows) {
    size_t count = rows.shape(0), width = rows.shape(1), capacity = 2;
    while (capacity < 2 * count) capacity *= 2;
    Ints firsts, classes(count), table(capacity, -1);
    {
        nb::gil_scoped_release released;
        for (size_t r = 0; r < count; r++) {
            poll(r);
            const i64* row = rows.data() + r * width;
            size_t slot = hash_of(row, width) & (capacity - 1);
            while (table[slot] >= 0 && !std::equal(row, row + width, rows.data() + size_t(firsts[size_t(table[slot])]) * width))
                slot = (slot + 1) & (capacity - 1);
            if (table[slot] < 0) {
                table[slot] = i64(firsts.size());
                firsts.push_back(i64(r));
            }
            classes[r] = table[slot];
        }
    }
    return nb::make_tuple(to_array(std::move(firsts)), to_array(std::move(classes)));
}

nb::tuple adjugates(In<i64, 3> matrices) {
    size_t count = matrices.shape(0), m = matrices.shape(1);
    require(matrices.shape(2) == m, "the matrices are not square");
    Ints all(count * m * m, 0), determinants(count), adj;
    {
        nb::gil_scoped_release released;
        for (size_t t = 0; t < count; t++) {
            poll(t);
            determinants[t] = adjugate(checked(matrices.data() + t * m * m, m * m), m, adj);
            if (determinants[t]) std::copy(adj.begin(), adj.end(), all.begin() + i64(t * m * m));
        }
    }
    return nb::make_tuple(to_array(std::move(all), {count, m, m}), to_array(std::move(determinants)));
}

}  // namespace

void bind_cosets(nb::module_& m) {
    m.def("least_in_cosets", least_in_cosets);
    m.def("distinct_rows", distinct_rows);
    m.def("adjugates", adjugates);
}
