// Finds the largest of many integers known by their residues, with no long arithmetic: the mixed-radix digits of
// Garner's algorithm compare like the numbers.
#include <nanobind/stl/vector.h>

#include "dispatch.hpp"
#include "modular.hpp"

namespace {

// The place where `scales * residues` has the lift x with the largest max(x, -x - 1).
size_t largest_lift(const std::vector<In<u32, 1>>& residues, const std::vector<u32>& primes, const std::vector<u32>& scales) {
    const size_t k = primes.size(), count = k ? residues[0].size() : 0;
    require(count > 0 && residues.size() == k && scales.size() == k, "the shapes differ");
    std::vector<Multiplier> inverses;
    for (size_t i = 0; i < k; i++) {
        require(residues[i].size() == count && scales[i] < primes[i], "the shapes differ");
        for (size_t j = 0; j < i; j++) inverses.emplace_back(Modulus(primes[i]).inverse(primes[j] % primes[i]), primes[i]);
    }
    nb::gil_scoped_release released;
    constexpr size_t RUN = 256;
    std::vector<u32> digits(k * RUN), best(k, 0), size(k);
    size_t place = 0;
    dispatch([&]() KERNEL {
        for (size_t start = 0; start < count; start += RUN) {
            poll(k > 4 || start % (RUN << 12) == 0 ? ~size_t(0) : 0);
            const size_t run = std::min(RUN, count - start);
            for (size_t i = 0, pair = 0; i < k; i++) {
                const Modulus modulus(primes[i]);
                const Multiplier scale(scales[i], primes[i]);
                u32* __restrict x = &digits[i * RUN];
                const u32* given = residues[i].data() + start;
                for (size_t e = 0; e < run; e++) x[e] = scale(given[e]);
                for (size_t j = 0; j < i; j++) {
                    const Multiplier inverse = inverses[pair++];
                    const u32* lower = &digits[j * RUN];
                    for (size_t e = 0; e < run; e++) x[e] = modulus.minus(inverse(x[e]), inverse(lower[e]));
                }
            }
            const u32 *top = &digits[(k - 1) * RUN], last = primes[k - 1] - 1;
            u32 highest = 0;
            for (size_t e = 0; e < run; e++) highest = std::max(highest, std::min(top[e], last - top[e]));
            if (k == 1 ? highest <= best[0] : highest < best[0]) continue;
            for (size_t e = 0; e < run; e++) {
                // The complement of the digits is -x - 1; which of the two is less is decided from the top.
                size_t i = k - 1;
                while (i > 0 && 2 * digits[i * RUN + e] == primes[i] - 1) i--;
                const bool negative = 2 * digits[i * RUN + e] > primes[i] - 1;
                for (size_t j = 0; j < k; j++) size[k - 1 - j] = negative ? primes[j] - 1 - digits[j * RUN + e] : digits[j * RUN + e];
                if (size > best) best = size, place = start + e;
            }
        }
    });
    return place;
}

}  // namespace

void bind_heights(nb::module_& m) { m.def("largest_lift", largest_lift); }
