// Linear maps between coloured sets of vectors. The inverse of the set's own covariance gives inner products that
// every such map preserves, so they prune the search. They are taken modulo a prime and only ever reject;
// a map is accepted by exact arithmetic.
#pragma once

#include <functional>

#include "integer_matrices.hpp"

// Z^m as a left module over an order: the matrices of its torsion units, and of a basis.
struct Order {
    size_t m;
    std::vector<Ints> units, basis;
};

namespace mersenne {
constexpr u64 P = (u64(1) << 61) - 1;
inline u64 of(i64 x) { return x < 0 ? u64(x + i64(P)) : u64(x); }
inline u64 plus(u64 a, u64 b) { return std::min(a + b, a + b - P); }
inline u64 times(u64 a, u64 b) {
    u128 x = u128(a) * b;
    return plus(u64(x) & P, u64(x >> 61));
}
inline u64 inverse(u64 a) {
    u64 result = 1;
    for (u64 e = P - 2; e; e >>= 1, a = times(a, a))
        if (e & 1) result = times(result, a);
    return result;
}

// Inverts a positive definite matrix in place, up to the returned determinant's vanishing.
inline u64 invert(std::vector<u64>& a, size_t m) {
    u64 det = 1;
    for (size_t k = 0; k < m; k++) {
        if (!a[k * m + k]) throw std::overflow_error("a minor of a cell's covariance is divisible by 2^61 - 1");
        det = times(det, a[k * m + k]);
        u64 scale = inverse(a[k * m + k]);
        a[k * m + k] = 1;
        for (size_t j = 0; j < m; j++) a[k * m + j] = times(a[k * m + j], scale);
        for (size_t i = 0; i < m; i++) {
            if (i == k) continue;
            u64 factor = P - a[i * m + k];
            a[i * m + k] = 0;
            for (size_t j = 0; j < m; j++) a[i * m + j] = plus(a[i * m + j], times(factor, a[k * m + j]));
        }
    }
    return det;
}
}  // namespace mersenne

// The minimal vectors of a cell. Vector `i * units + e` of `all` is the e-th unit times the i-th given vector.
struct VectorSet {
    size_t m, units, count;
    Ints all, colours;
    std::vector<Ints> lines;  // each vector times the basis of the order
    std::vector<size_t> frame;  // vectors that are a basis over the division algebra; empty unless the set spans
    std::vector<u64> products, classes;
    u64 invariant = 0;

    VectorSet(const Order& order, const Ints& vectors, Ints colours_)
        : m(order.m), units(order.units.size()), count(colours_.size() * units), all(count * m),
          colours(std::move(colours_)), lines(count, Ints(order.basis.size() * m)) {
        Span span(m);
        for (size_t i = 0; i < count; i++) {
            row_times(&vectors[i / units * m], order.units[i % units].data(), m, &all[i * m]);
            for (size_t j = 0; j < order.basis.size(); j++) row_times(&all[i * m], order.basis[j].data(), m, &lines[i][j * m]);
            if (i % units || span.is_full()) continue;
            bool independent = true;
            for (auto row = lines[i].begin(); independent && row != lines[i].end(); row += i64(m))
                independent = span.add(Ints(row, row + i64(m)));
            if (independent) frame.push_back(i);
        }
        if (!span.is_full()) frame.clear();
    }

    // `index` is that of the lattice in which the set is to be compared with others.
    void classify(i64 index) {
        using namespace mersenne;
        std::vector<u64> form(m * m, 0);
        for (const Ints& line : lines)
            for (size_t r = 0; r < line.size(); r += m)
                for (size_t i = 0; i < m; i++)
                    for (size_t j = 0; j < m; j++)
                        form[i * m + j] = plus(form[i * m + j], times(of(line[r + i]), of(line[r + j])));
        u64 det = invert(form, m);
        invariant = mix(index == 1 ? det : times(det, inverse(times(of(index), of(index)))));
        products.assign(count * count, 0);
        std::vector<u64> dual(m);
        for (size_t a = 0; a < count; a++) {
            std::fill(dual.begin(), dual.end(), 0);
            for (size_t r = 0; r < lines[a].size(); r += m)
                for (size_t i = 0; i < m; i++) {
                    u64 x = times(of(lines[a][r + i]), mix(r + 1) % P);
                    for (size_t j = 0; j < m; j++) dual[j] = plus(dual[j], times(x, form[i * m + j]));
                }
            for (size_t b = 0; b < count; b++)
                for (size_t j = 0; j < m; j++)
                    products[a * count + b] = plus(products[a * count + b], times(dual[j], of(all[b * m + j])));
        }
        classes.resize(count);
        for (size_t a = 0; a < count; a++) {
            classes[a] = mix(u64(colours[a / units]));
            for (size_t b = 0; b < count; b++) classes[a] += mix(2 * products[a * count + b] + u64(colours[b / units]));
            invariant += mix(classes[a]);
        }
    }

    Ints frame_matrix(const std::vector<size_t>& chosen) const {
        Ints rows;
        for (size_t i : chosen) rows.insert(rows.end(), lines[i].begin(), lines[i].end());
        return rows;
    }

    // Where g takes each given vector in `target`; false unless it keeps the colours.
    bool maps_to(const VectorSet& target, const Ints& g, std::vector<i32>& images) const {
        Ints x(m);
        images.clear();
        for (size_t i = 0; i < count; i += units) {
            row_times(&all[i * m], g.data(), m, x.data());
            size_t j = 0;
            while (j < target.count && !std::equal(x.begin(), x.end(), &target.all[j * m])) j++;
            if (j == target.count || target.colours[j / units] != colours[i / units]) return false;
            images.push_back(i32(j / units));
        }
        return true;
    }
};

// A vector set to map others from.
struct Shape {
    VectorSet set;
    Ints frame_adjugate;
    i64 frame_determinant;

    explicit Shape(VectorSet set_) : set(std::move(set_)) {
        frame_determinant = adjugate(set.frame_matrix(set.frame), set.m, frame_adjugate);
    }

    // Visits the integer matrices that carry this set onto `target`, until the visitor returns true.
    bool search(const VectorSet& target, const std::function<bool(const Ints&)>& visit) const {
        std::vector<size_t> chosen;
        return target.count == set.count && extend(target, chosen, visit);
    }

private:
    bool extend(const VectorSet& target, std::vector<size_t>& chosen, const std::function<bool(const Ints&)>& visit) const {
        size_t depth = chosen.size(), n = set.count;
        if (depth == set.frame.size()) {
            Ints g = product(frame_adjugate, target.frame_matrix(chosen), set.m);
            for (i64& x : g) {
                if (x % frame_determinant) return false;
                x /= frame_determinant;
            }
            std::vector<i32> images;
            return set.maps_to(target, g, images) && visit(g);
        }
        size_t a = set.frame[depth];
        for (size_t b = 0; b < n; b++) {
            bool fits = target.classes[b] == set.classes[a];
            for (size_t j = 0; fits && j < depth; j++)
                fits = target.products[chosen[j] * n + b] == set.products[set.frame[j] * n + a];
            if (!fits) continue;
            chosen.push_back(b);
            if (extend(target, chosen, visit)) return true;
            chosen.pop_back();
        }
        return false;
    }
};
