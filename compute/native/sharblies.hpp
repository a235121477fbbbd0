// One step of the reduction of n + 1 vectors in Z^n, after Ash and Rudolph, and Gunnells.
//
// Let s be a face with the largest minor D, and w a short vector that s does not span. The boundary of the tuple with w
// put in front writes the tuple as (w, s) and n others, which lack the face s and whose new minors are below D.
// Nothing here depends on how ties are broken, so the step serves alternating and ordered tuples alike.
#pragma once

#include <array>
#include <cstdlib>

#include "arrays.hpp"

namespace sharblies {

template <size_t N> using Vector = std::array<i64, N>;
template <size_t N> using Square = std::array<Vector<N>, N>;
template <size_t N> using Tuple = std::array<Vector<N>, N + 1>;

constexpr i64 MOST_MINOR = i64(1) << 29;  // so that a sum of a few products of two coordinates fits

inline i64 add_product(i64 sum, i64 a, i64 b) {
    i64 product;
    if (__builtin_mul_overflow(a, b, &product) || __builtin_add_overflow(sum, product, &sum))
        throw std::overflow_error("a sharbly does not fit in 64 bits");
    return sum;
}

template <size_t N, class Matrix> Vector<N> times(const Vector<N>& v, const Matrix& matrix) {
    Vector<N> image{};
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < N; j++) image[j] = add_product(image[j], v[i], matrix[i][j]);
    return image;
}

// The minors of the faces, signed so that they are a linear relation between the vectors.
template <size_t N> Vector<N + 1> relation(const Tuple<N>& tuple) {
    constexpr unsigned ALL = (2u << N) - 1;
    i64 minors[ALL] = {1};  // of each set of vectors, in as many of the first columns
#pragma GCC unroll 32
    for (unsigned set = 1; set < ALL; set++) {
        const size_t column = size_t(__builtin_popcount(set)) - 1;
#pragma GCC unroll 8
        for (unsigned i = 0; i <= N; i++) {
            if (!(set >> i & 1)) continue;
            const i64 entry = __builtin_parity(set >> (i + 1)) ? -tuple[i][column] : tuple[i][column];
            minors[set] = add_product(minors[set], entry, minors[set ^ 1u << i]);
        }
    }
    Vector<N + 1> signed_minors;
    for (unsigned i = 0; i <= N; i++) signed_minors[i] = add_product(0, i % 2 ? -1 : 1, minors[ALL ^ 1u << i]);
    return signed_minors;
}

// A face in the basis of Z^n in which it is lower triangular and reduced. That form is the same on its whole orbit.
template <size_t N> struct Hermite {
    Square<N> face, change{};  // the face that was given, times `change`, is `face`
    bool is_odd = false;       // whether `change` has the determinant -1

    explicit Hermite(const Square<N>& independent) : face(independent) {
        for (size_t i = 0; i < N; i++) change[i][i] = 1;
        for (size_t i = 0; i < N; i++) {
            for (size_t j = i + 1; j < N; j++)
                while (face[i][j]) subtract(i, j, face[i][i] / face[i][j], i), exchange(i, j);
            if (face[i][i] < 0) subtract(i, i, 2, i), is_odd = !is_odd;
            for (size_t j = 0; j < i; j++) subtract(j, i, face[i][j] / face[i][i] - (face[i][j] % face[i][i] < 0), i);
        }
    }

private:
    // Takes a multiple of one column from another. The rows of the face before `first` are zero in the source.
    void subtract(size_t target, size_t source, i64 multiple, size_t first) {
        if (!multiple) return;
        for (size_t i = first; i < N; i++) face[i][target] = add_product(face[i][target], -multiple, face[i][source]);
        for (Vector<N>& row : change) row[target] = add_product(row[target], -multiple, row[source]);
    }
    void exchange(size_t a, size_t b) {
        for (size_t i = 0; i < N; i++) std::swap(face[i][a], face[i][b]), std::swap(change[i][a], change[i][b]);
        is_odd = !is_odd;
    }
};

// The shortest vectors that a face of minor D > 1 does not span, one of each pair w and -w. Each is given by D times its
// coordinates in the face, which lie from -D/2 to D/2. The set does not depend on the order or signs of the face's vectors.
template <size_t N> class Shortest {
public:
    std::vector<Vector<N>> found;

    void search(const Square<N>& triangular_face, i64 minor) {
        if (minor > MOST_MINOR) throw std::overflow_error("a sharbly has a minor past 2^29");
        face = &triangular_face, d = minor, least = INT64_MAX, found.clear();
        for (size_t j = 0; j < N; j++) steps[j] = d / triangular_face[j][j];
        extend(N - 1, 0);
    }

private:
    const Square<N>* face;
    i64 d, least;
    Vector<N> steps, coordinates, least_sizes;

    // Tries each coordinate j that goes with those after it, which have this length in all.
    void extend(size_t j, i64 length) {
        i64 sum = 0;
        for (size_t i = j + 1; i < N; i++) sum -= coordinates[i] * (*face)[i][j];
        const i64 step = steps[j], residue = (step == d ? sum : sum / (*face)[j][j]) % step;
        const i64 first = residue < 0 ? residue + step : residue;
        for (i64 x = first; 2 * x <= d && length + x <= least; x += step) take(j, x, length + x);
        // The last coordinate that is not zero is positive.
        for (i64 x = step - first; length && 2 * x <= d && length + x <= least; x += step) take(j, -x, length + x);
    }
    void take(size_t j, i64 x, i64 length) {
        coordinates[j] = x;
        if (j) return extend(j - 1, length);
        if (!length) return;
        Vector<N> sizes;
        for (size_t i = 0; i < N; i++) sizes[i] = std::abs(coordinates[i]);
        std::sort(sizes.begin(), sizes.end());
        if (length < least || sizes < least_sizes) least = length, least_sizes = sizes, found.clear();
        if (sizes == least_sizes) found.push_back(coordinates);
    }
};

// The vector that has these coordinates, over the minor, in a face.
template <size_t N> Vector<N> combination(const Vector<N>& coordinates, const Square<N>& face, i64 minor) {
    Vector<N> w = times(coordinates, face);
    for (i64& x : w) x /= minor;
    return w;
}

// D times the sum of the new minors that w makes with the vector outside the face, or INT64_MAX if one is not below D.
// Both are given by D times their coordinates. They are below D if each half in w has the sign of the other's coordinate.
template <size_t N> i64 new_minors(const Vector<N>& w, const Vector<N>& outside, i64 minor) {
    i64 total = 0;
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < i; j++) {
            const i64 size = std::abs(w[i] * outside[j] - w[j] * outside[i]);
            if (size >= minor * minor) return INT64_MAX;
            total += size;
        }
    return total;
}

}  // namespace sharblies
