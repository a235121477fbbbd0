// The lattices of T(l,k) above Z^n, one of each orbit under a finite group. They are the subspaces of F_l^n of dimension k.
// Most subspaces have a smaller image under one of the first few matrices, so those cost little.
#include <array>

#include "modular.hpp"

namespace {

constexpr size_t MAX_RANK = 6;
using Echelon = std::array<std::array<u32, MAX_RANK>, MAX_RANK>;

class Subspaces {
    size_t n, k;
    Modulus l;
    Inverses inverse;

public:
    Subspaces(size_t n_, size_t k_, u32 prime) : n(n_), k(k_), l(prime), inverse(prime) {}

    // Compares the reduced echelon form of the image under a matrix of residues with the subspace's own: -1, 0 or 1.
    int compare(const Echelon& own, const u32* matrix) {
        Echelon image;
        for (size_t r = 0; r < k; r++)
            for (size_t j = 0; j < n; j++) {
                u64 sum = 0;
                for (size_t i = 0; i < n; i++) sum += u64(own[r][i]) * matrix[i * n + j];
                image[r][j] = l.reduce(sum);
            }
        for (size_t r = 0, j = 0; r < k; j++) {
            require(j < n, "a symmetry is singular");
            size_t pivot = r;
            while (pivot < k && !image[pivot][j]) pivot++;
            if (pivot == k) continue;
            if (pivot != r) std::swap(image[r], image[pivot]);
            const u32 scale = inverse(image[r][j]);
            for (size_t c = j; c < n; c++) image[r][c] = l.times(image[r][c], scale);
            for (size_t other = 0; other < k; other++)
                for (size_t c = n; other != r && c-- > j;)
                    image[other][c] = l.minus(image[other][c], l.times(image[other][j], image[r][c]));
            r++;
        }
        for (size_t r = 0; r < k; r++)
            for (size_t j = 0; j < n; j++)
                if (image[r][j] != own[r][j]) return image[r][j] < own[r][j] ? -1 : 1;
        return 0;
    }
};

// Goes through the echelon forms with these pivots whose free entries, as digits, make a number in a range.
nb::tuple superlattices(i64 l, In<i64, 1> pivots, In<i64, 3> group, i64 first, i64 last) {
    const size_t n = group.shape(1), k = pivots.size(), order = group.shape(0);
    require(l >= 2 && l < 1 << 29 && k <= n && n <= MAX_RANK && group.shape(2) == n && order && first >= 0, "the prime or the rank is out of range");
    const i64* pivot = pivots.data();
    for (size_t r = 0; r < k; r++) require(pivot[r] > (r ? pivot[r - 1] : -1) && pivot[r] < i64(n), "the pivots must increase");
    std::vector<i64> matrices, sizes;
    {
        nb::gil_scoped_release released;
        std::vector<u32> residues(group.size());
        for (size_t e = 0; e < residues.size(); e++) residues[e] = u32((group.data()[e] % l + l) % l);
        Subspaces subspaces(n, k, u32(l));
        Echelon own{};
        std::vector<u32*> digits;
        i64 rest = first;
        for (size_t r = 0; r < k; r++) {
            own[r][size_t(pivot[r])] = 1;
            for (size_t j = size_t(pivot[r]) + 1; j < n; j++)
                if (!std::binary_search(pivot, pivot + k, i64(j))) digits.push_back(&own[r][j]), own[r][j] = u32(rest % l), rest /= l;
        }
        for (i64 number = first; number < last; number++) {
            size_t fixers = 0, g = 0;
            for (int relation; g < order && (relation = subspaces.compare(own, residues.data() + g * n * n)) >= 0; g++) fixers += !relation;
            if (g == order) {
                require(fixers, "the group lacks the identity");
                sizes.push_back(i64(order / fixers));
                // The standard vectors, in the basis that has each row over l at the place of its pivot.
                matrices.resize(matrices.size() + n * n);
                i64* matrix = &*(matrices.end() - i64(n * n));
                for (size_t i = 0; i < n; i++) matrix[i * n + i] = 1;
                for (size_t r = 0; r < k; r++)
                    for (size_t j = 0; j < n; j++) matrix[size_t(pivot[r]) * n + j] = i64(j) == pivot[r] ? l : -i64(own[r][j]);
            }
            for (size_t d = 0; d < digits.size() && ++*digits[d] == l; d++) *digits[d] = 0;
        }
    }
    const size_t count = sizes.size();
    return nb::make_tuple(to_array(std::move(matrices), {count, n, n}), to_array(std::move(sizes)));
}

}  // namespace

void bind_superlattices(nb::module_& m) { m.def("superlattices", superlattices); }
