// The orbits of vectors modulo N in rank 3 under the units and one unipotent radical, which adds multiples of the fixed
// coordinates to the moving ones. Modulo each prime power, a unit brings one coordinate to a normal form.
#include <nanobind/stl/vector.h>

#include <numeric>

#include "modular.hpp"

namespace {

class UnipotentOrbits {
    struct Power {
        Modulus q;
        u32 idempotent;
        std::vector<u32> inverses, gcds;  // of each residue; the inverse of one that is no unit is 0
    };
    Modulus level;
    size_t fixed[2], moving[2];  // the first and the last coordinate of each kind
    std::vector<Power> powers;

    // Multiplies `common` by the gcd of the fixed coordinates with q, and returns the unit.
    u32 unit(const Power& f, const u32* v, u32& common) const {
        const u32 local[3] = {f.q.reduce(v[0]), f.q.reduce(v[1]), f.q.reduce(v[2])};
        const u32 power = std::min(f.gcds[local[fixed[0]]], f.gcds[local[fixed[1]]]);
        auto last_unit = [&](u32 first, u32 last) { return f.inverses[last] ? last : first; };
        if (power == 1) return f.inverses[last_unit(local[fixed[0]], local[fixed[1]])];
        common *= power;
        const u32 scale = f.inverses[last_unit(local[moving[0]], local[moving[1]])];
        if (power == f.q.p) return scale;
        // Units that are 1 modulo the power keep the moving coordinates, and shorten the fixed ones.
        const u32 lead = f.q.times(last_unit(local[fixed[0]] / power, local[fixed[1]] / power), scale) % (f.q.p / power);
        return f.q.times(f.q.times(scale, f.inverses[lead]), lead % power);
    }

public:
    UnipotentOrbits(u32 level_, const std::vector<u32>& prime_powers, bool fixes_pair)
        : level(level_), fixed{fixes_pair ? 0u : 2u, fixes_pair ? 1u : 2u}, moving{fixes_pair ? 2u : 0u, fixes_pair ? 2u : 1u} {
        require(level_ < (1 << 21), "the level is too large");
        for (u32 q : prime_powers) {
            require(q > 1 && level_ % q == 0, "no factor of the level");
            Power f{Modulus(q), 0, {}, {}};
            for (u32 c = 0; c < q; c++) f.inverses.push_back(f.q.inverse(c)), f.gcds.push_back(std::gcd(c, q));
            f.idempotent = level_ / q * f.inverses[level_ / q % q];
            powers.push_back(std::move(f));
        }
    }

    nb::tuple named(In<i64, 2> vectors) const {
        require(vectors.shape(1) == 3, "the vectors must have three coordinates");
        std::vector<i64> names(vectors.shape(0)), scales(vectors.shape(0));
        {
            nb::gil_scoped_release released;
            for (size_t k = 0; k < names.size(); k++) {
                u32 v[3], scale = 0, common = 1;
                for (size_t j = 0; j < 3; j++) {
                    const i64 x = vectors.data()[3 * k + j];
                    v[j] = x < 0 ? level.minus(0, level.reduce(0 - u64(x))) : level.reduce(u64(x));
                }
                for (const Power& f : powers) scale = level.reduce(scale + u64(unit(f, v, common)) * f.idempotent);
                for (size_t j = 0; j < 3; j++) {
                    const u32 x = level.times(v[j], scale);
                    names[k] = names[k] * level.p + (j == moving[0] || j == moving[1] ? x % common : x);
                }
                scales[k] = scale;
            }
        }
        return nb::make_tuple(to_array(std::move(names)), to_array(std::move(scales)));
    }
};

}  // namespace

void bind_unipotent(nb::module_& m) {
    nb::class_<UnipotentOrbits>(m, "UnipotentOrbits")
        .def(nb::init<u32, const std::vector<u32>&, bool>())
        .def("named", &UnipotentOrbits::named);
}
