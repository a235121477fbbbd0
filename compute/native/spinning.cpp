// Polynomials in a dense matrix modulo a prime, from the images v, v A, v A^2, ... of one vector after another.
// Each image is reduced as it comes, and carries along the polynomial that it stands for.
#include "multiples.hpp"

namespace {

constexpr size_t POLLED = 256;  // rows, from which on Ctrl-C is let in

class Span {
    const u32* matrix;
    size_t n, block = 0;  // the polynomials of the rows before `block` belong to earlier vectors
    Modulus modulus;
    std::vector<std::vector<u32>> rows;  // n entries with 1 at the pivot, and then a polynomial
    std::vector<size_t> pivots;

    INLINE Multiplier by(u32 c) const { return {c, modulus.quotient(c), modulus.p}; }

public:
    Span(const u32* matrix_, size_t n_, u32 p) : matrix(matrix_), n(n_), modulus(p) {}

    bool has_pivot(size_t column) const { return std::find(pivots.begin(), pivots.end(), column) != pivots.end(); }

    // Returns the first column that is left, or n if the vector lies in the span.
    size_t reduce(std::vector<u32>& row) const {
        dispatch([&]() KERNEL {
            for (size_t r = 0; r < rows.size(); r++)
                if (const size_t from = pivots[r]; row[from])
                    add_multiple(&row[from], &rows[r][from], (r < block ? n : rows[r].size()) - from, by(modulus.p - row[from]));
        });
        return size_t(std::find_if(row.begin(), row.begin() + i64(n), [](u32 x) { return x != 0; }) - row.begin());
    }

    // Adds the images of a vector, and returns its minimal polynomial modulo the span so far.
    std::vector<u32> spin(std::vector<u32> vector, std::vector<u32>* images) {
        for (block = rows.size();;) {
            std::vector<u32> row = vector, next(n, 0);
            row.resize(n + rows.size() - block + 1, 0), row.back() = 1;
            const size_t pivot = reduce(row);
            if (pivot == n) return {row.begin() + i64(n), row.end()};
            if (images) images->insert(images->end(), vector.begin(), vector.end());
            dispatch([&]() KERNEL {
                const Multiplier scale = by(modulus.inverse(row[pivot]));
                for (u32& x : row) x = scale(x);
                for (size_t i = 0; i < n; i++)
                    if (vector[i]) add_multiple(next.data(), matrix + i * n, n, by(vector[i]));
            });
            rows.push_back(std::move(row)), pivots.push_back(pivot), vector = std::move(next);
            if (n >= POLLED && rows.size() % 32 == 0) check_signals();
        }
    }
};

nb::tuple spin(In<u32, 2> matrix, In<u32, 1> start, In<u32, 2> targets, u32 p, bool is_whole) {
    const size_t n = start.size(), count = targets.shape(0);
    require(matrix.shape(0) == n && matrix.shape(1) == n && targets.shape(1) == n, "the shapes differ");
    const Modulus modulus(p);
    std::vector<u32> images, minimal, solutions, rest{1};
    std::vector<i64> outside;
    {
        nb::gil_scoped_release released;
        Span span(matrix.data(), n, p);
        minimal = span.spin({start.data(), start.data() + n}, &images);
        for (size_t t = 0; t < count; t++) {
            std::vector<u32> row(targets.data() + t * n, targets.data() + (t + 1) * n);
            row.resize(n + minimal.size() - 1, 0);
            if (span.reduce(row) < n) outside.push_back(i64(t));
            for (size_t j = n; j < row.size(); j++) solutions.push_back(modulus.minus(0, row[j]));
        }
        for (size_t column = 0; is_whole && column < n; column++)
            while (!span.has_pivot(column)) {
                std::vector<u32> unit(n, 0);
                unit[column] = 1;
                const std::vector<u32> factor = span.spin(std::move(unit), nullptr);
                std::vector<u32> product(rest.size() + factor.size() - 1, 0);
                for (size_t j = 0; j < factor.size(); j++) add_multiple(&product[j], rest.data(), rest.size(), Multiplier(factor[j], p));
                rest = std::move(product);
            }
    }
    const size_t degree = minimal.size() - 1;
    return nb::make_tuple(to_array(std::move(images), {degree, n}), to_array(std::move(minimal)),
                          to_array(std::move(solutions), {count, degree}), to_array(std::move(outside)), to_array(std::move(rest)));
}

// Horner's rule in F_p[y] / (f), for s(y) (F(x) - F(y)) / (x - y).
Out<u32> divided_differences(In<u32, 1> whole, In<u32, 1> f, In<u32, 1> scale, u32 p) {
    require(whole.size() > 0 && f.size() > 1 && f(f.size() - 1) == 1 && scale.size() < f.size(), "the degrees do not fit");
    const size_t rows = whole.size() - 1, degree = f.size() - 1;
    const Modulus modulus(p);
    std::vector<u32> out(rows * degree, 0);
    {
        nb::gil_scoped_release released;
        for (size_t i = rows; i-- > 0;) {
            u32* row = &out[i * degree];
            if (i + 1 < rows) {
                std::copy_n(row + degree, degree - 1, row + 1);
                add_multiple(row, f.data(), degree, Multiplier(modulus.minus(0, row[2 * degree - 1]), p));
            }
            add_multiple(row, scale.data(), scale.size(), Multiplier(whole(i + 1), p));
        }
    }
    return to_array(std::move(out), {rows, degree});
}

}  // namespace

void bind_spinning(nb::module_& m) {
    m.def("spin", spin);
    m.def("divided_differences", divided_differences);
}
