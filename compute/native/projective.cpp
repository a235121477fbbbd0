// The points of P^(n-1)(Z/N), numbered by arithmetic and not by a table. Modulo each prime power, a point is scaled so
// that its last unit coordinate is 1; the others are then the digits of its number.
#include <nanobind/stl/vector.h>

#include "dispatch.hpp"
#include "modular.hpp"

namespace {

constexpr size_t MAX_RANK = 16, RUN = 64;

struct Factor {
    Modulus q, p;
    u32 multiples;  // of p, modulo q
    std::vector<u32> inverse;
    std::vector<i32> twist;
    std::vector<i64> starts;  // of the points whose last unit is each coordinate

    void coordinates(i64 point, size_t n, u32* v) const {
        size_t last = n - 1;
        while (starts[last] > point) last--;
        u32 rest = u32(point - starts[last]);
        for (size_t j = n; j-- > 0;) {
            u32 radix = j < last ? q.p : j > last ? multiples : 1;
            if (radix == 1) v[j] = j == last;
            else v[j] = rest % radix * (j > last ? p.p : 1), rest /= radix;
        }
    }
};

class ProjectiveSpace {
    size_t rank;
    i32 period;
    u64 level = 1;
    std::vector<Factor> factors;

    // Adds the part of one factor to the number and the twist of a vector.
    INLINE void number_one(const Factor& f, const u32* w, size_t n, i32 stride, i32& target, i32& twist) const {
        size_t last = n;
        while (last > 0 && !f.inverse[w[last - 1]]) last--;
        if (last-- == 0 || target < 0) {
            target = -1;
            return;
        }
        u32 scale = f.inverse[w[last]], digits = 0;
        for (size_t j = 0; j < last; j++) digits = digits * f.q.p + f.q.times(w[j], scale);
        for (size_t j = last + 1; j < n; j++) digits = digits * f.multiples + f.q.times(w[j], scale) / f.p.p;
        target += stride * i32(f.starts[last] + digits);
        const i32 sum = twist + f.twist[w[last]];
        twist = sum >= period ? sum - period : sum;
    }

    template <size_t N>
    void act_modulo(const Factor& f, const u32* v, const u32* g, size_t count, i32 stride, i32* targets, i32* twists) const {
        const size_t n = N ? N : rank;
        for (size_t t = 0; t < count; t++, g += n * n) {
            u32 w[N ? N : MAX_RANK];
            for (size_t j = 0; j < n; j++) {
                u64 sum = 0;
                for (size_t i = 0; i < n; i++) sum += u64(v[i]) * g[i * n + j];
                w[j] = f.q.reduce(sum);
            }
            number_one(f, w, n, stride, targets[t], twists[t]);
        }
    }

    // Modulo a prime power with n q^2 < 2^31, a run of images fits the vector units. A float guesses each quotient to within
    // one, and integers correct it. `term(i, j, k)` is a summand of the j-th coordinate of the k-th image.
    template <size_t N, bool IS_PRIME, class Term>
    INLINE void number_run(const Factor& f, const Term& term, size_t run, size_t step, i32 stride, i32* targets, i32* twists) const {
        const i32 q = i32(f.q.p), p = i32(f.p.p), multiples = i32(f.multiples), wrap = period;
        const float over_q = 1.0f / float(q), over_p = 1.0f / float(p);
        auto reduce = [=](i32 x) KERNEL {
            const u32 r = u32(x) - u32(i32(float(x) * over_q)) * u32(q), up = std::min(r, r + u32(q));
            return i32(std::min(up, up - u32(q)));
        };
        // A residue is below 2^15, so this is its exact quotient where p divides it.
        auto share = [=](i32 x) KERNEL { return i32(float(x) * over_p + 0.5f); };
        // Masks stand for conditions, so that no loop has a branch.
        alignas(64) i32 w[N][RUN], past[N][RUN], pivot[RUN], scale[RUN], twist[RUN], number[RUN];
        i32 starts[N];
        std::copy(f.starts.begin(), f.starts.begin() + N, starts);
        for (size_t k = 0; k < RUN; k++) {
            i32 lead = 0, start = 0, seen = 0;
#pragma GCC unroll 8
            for (size_t back = 1; back <= N; back++) {
                const size_t j = N - back;
                u32 sum = 0;
#pragma GCC unroll 8
                for (size_t i = 0; i < N; i++) sum += term(i, j, k);
                const i32 x = w[j][k] = reduce(i32(sum)), is_lead = -i32(x != (IS_PRIME ? 0 : share(x) * p)) & ~seen;
                past[j][k] = seen, seen |= is_lead, lead |= x & is_lead, start |= starts[j] & is_lead;
            }
            pivot[k] = lead, number[k] = start | ~seen;
        }
        const u32* inverses = f.inverse.data();
        const i32* exponents = f.twist.data();
        for (size_t k = 0; k < run; k++) scale[k] = i32(inverses[pivot[k]]), twist[k] = exponents[pivot[k]];
        for (size_t k = run; k < RUN; k++) scale[k] = 0;
        for (size_t k = 0; k < RUN; k++) {
            i32 digits = 0;
#pragma GCC unroll 8
            for (size_t j = 0; j < (IS_PRIME ? N - 1 : N); j++) {
                const i32 x = reduce(w[j][k] * scale[k]), before = past[j][k] & (digits * (q - 1) + x);
                const i32 is_after = IS_PRIME || j == 0 ? 0 : ~past[j - 1][k];
                digits += before + (is_after & (digits * (multiples - 1) + share(x)));
            }
            number[k] += digits;
        }
        if (&f == factors.data()) {
            for (size_t k = 0, e = 0; k < run; k++, e += step) targets[e] = number[k], twists[e] = twist[k];
            return;
        }
        for (size_t k = 0, e = 0; k < run; k++, e += step) {
            const i32 sum = twists[e] + twist[k], before = targets[e];
            targets[e] = (number[k] | before) < 0 ? -1 : before + stride * number[k];
            twists[e] = sum >= wrap ? sum - wrap : sum;
        }
    }

    // The lanes are points, or where those are few, matrices. Returns how many points were done.
    template <size_t N, bool IS_PRIME = true>
    size_t act_in_runs(const Factor& f, const i32* points, size_t total, const u32* g, size_t count, i32 stride, i32* targets,
                       i32* twists) const {
        const bool by_matrices = total < RUN && count >= 4 * RUN;
        size_t done = 0;
        for (size_t run; (run = std::min(RUN, total - done)) >= (by_matrices ? 1 : RUN / 4); done += run) {
            u32 columns[N][RUN] = {}, v[MAX_RANK];
            for (size_t k = 0; k < run; k++) {
                f.coordinates(factors.size() == 1 ? points[done + k] : points[done + k] / stride % i32(f.starts.back()), N, v);
                for (size_t j = 0; j < N; j++) columns[j][k] = v[j];
            }
            i32 *target = targets + done * count, *twist = twists + done * count;
            dispatch([&]() KERNEL {
                for (size_t t = 0; !by_matrices && t < count; t++) {
                    auto term = [&, own = g + t * N * N](size_t i, size_t j, size_t k) KERNEL { return columns[i][k] * own[i * N + j]; };
                    number_run<N, IS_PRIME>(f, term, run, count, stride, target + t, twist + t);
                }
                for (size_t t = 0; by_matrices && t < count; t += RUN) {
                    u32 entries[N * N][RUN] = {};
                    const size_t lanes = std::min(RUN, count - t);
                    for (size_t k = 0; k < lanes; k++)
                        for (size_t e = 0; e < N * N; e++) entries[e][k] = g[(t + k) * N * N + e];
                    for (size_t own = 0; own < run; own++) {
                        auto term = [&](size_t i, size_t j, size_t k) KERNEL { return columns[i][own] * entries[i * N + j][k]; };
                        number_run<N, IS_PRIME>(f, term, lanes, 1, stride, target + own * count + t, twist + own * count + t);
                    }
                }
            });
        }
        return done;
    }

public:
    i64 size = 1;

    // `twists[i][c]` is the exponent by which scaling by c modulo the i-th prime power multiplies a function's value.
    ProjectiveSpace(size_t rank_, const std::vector<u32>& primes, const std::vector<In<i32, 1>>& twists, i32 period_)
        : rank(rank_), period(period_) {
        require(rank >= 1 && rank <= MAX_RANK && primes.size() == twists.size() && period > 0 && period < (1 << 30),
                "the rank or the period is out of range");
        for (size_t i = 0; i < primes.size(); i++) {
            size_t q = twists[i].size();
            require(primes[i] > 1 && q >= primes[i] && q < (1u << 30) && (level *= q) < (1u << 30), "the level is too large");
            Factor f{Modulus(q), Modulus(primes[i]), u32(q / primes[i]), {}, {twists[i].data(), twists[i].data() + q}, {0}};
            for (i32 twist : f.twist) require(0 <= twist && twist < period, "a twist is out of range");
            for (u32 c = 0; c < q; c++) f.inverse.push_back(f.q.inverse(c));
            for (size_t last = 0; last < rank; last++) {
                i64 count = 1;
                for (size_t j = 0; j < rank; j++) {
                    count *= j < last ? i64(q) : j > last ? f.multiples : 1;
                    if (count > INT32_MAX) break;
                }
                f.starts.push_back(std::min<i64>(f.starts.back() + count, i64(INT32_MAX) + 1));
            }
            if ((size *= f.starts.back()) > INT32_MAX) throw std::overflow_error("there are 2^31 projective points or more");
            factors.push_back(std::move(f));
        }
    }

    nb::tuple act(In<i32, 1> points, In<i64, 3> matrices) const {
        size_t count = matrices.shape(0), n = rank;
        require(matrices.shape(1) == n && matrices.shape(2) == n, "the matrices have the wrong size");
        Buffer<i32> targets, twists;
        {
            nb::gil_scoped_release released;
            targets.resize(points.size() * count), twists.resize(targets.size());
            for (size_t k = 0; k < points.size(); k++) require(0 <= points(k) && points(k) < size, "no such point");
            auto kernel = n == 2   ? &ProjectiveSpace::act_modulo<2>
                          : n == 3 ? &ProjectiveSpace::act_modulo<3>
                          : n == 4 ? &ProjectiveSpace::act_modulo<4>
                                   : &ProjectiveSpace::act_modulo<0>;
            if (factors.empty()) targets.assign(targets.size(), 0), twists.assign(twists.size(), 0);
            std::vector<u32> g(matrices.size());
            i32 stride = 1;
            for (const Factor& f : factors) {
                for (size_t i = 0; i < g.size(); i++) {
                    i64 x = matrices.data()[i];
                    g[i] = x < 0 ? f.q.minus(0, f.q.reduce(0 - u64(x))) : f.q.reduce(u64(x));
                }
                size_t k = 0;
                if (n >= 2 && n <= (f.multiples == 1 ? 6 : 4) && u64(f.q.p) * f.q.p * (n + 1) < (1u << 31)) {
                    auto in_runs = n == 2   ? &ProjectiveSpace::act_in_runs<2>
                                   : n == 3 ? &ProjectiveSpace::act_in_runs<3>
                                   : n == 4 ? &ProjectiveSpace::act_in_runs<4>
                                   : n == 5 ? &ProjectiveSpace::act_in_runs<5>
                                            : &ProjectiveSpace::act_in_runs<6>;
                    if (f.multiples > 1)
                        in_runs = n == 2   ? &ProjectiveSpace::act_in_runs<2, false>
                                  : n == 3 ? &ProjectiveSpace::act_in_runs<3, false>
                                           : &ProjectiveSpace::act_in_runs<4, false>;
                    k = (this->*in_runs)(f, points.data(), points.size(), g.data(), count, stride, targets.data(), twists.data());
                }
                for (Buffer<i32>* table : {&targets, &twists})
                    if (&f == factors.data()) std::fill(table->begin() + i64(k * count), table->end(), 0);
                for (; k < points.size(); k++) {
                    u32 v[MAX_RANK];
                    f.coordinates(points(k) / stride % i32(f.starts.back()), n, v);
                    (this->*kernel)(f, v, g.data(), count, stride, targets.data() + k * count, twists.data() + k * count);
                }
                stride *= i32(f.starts.back());
            }
        }
        return nb::make_tuple(to_array(std::move(targets), {points.size(), count}),
                              to_array(std::move(twists), {points.size(), count}));
    }

    // The point and the twist of each column. Entries are from 0 to 2^30, and a column that is not primitive gets -1.
    nb::tuple numbers(In<i32, 2> columns) const {
        const size_t count = columns.shape(1);
        require(columns.shape(0) == rank, "the vectors have the wrong size");
        Buffer<i32> targets, twists;
        {
            nb::gil_scoped_release released;
            const i32* entries = columns.data();
            i32 bits = 0;
            for (size_t e = 0; e < rank * count; e++) bits |= entries[e];
            require(!(bits >> 30), "an entry is out of range");
            targets.assign(count, 0), twists.assign(count, 0);
            i32 stride = 1;
            for (const Factor& f : factors) {
                size_t k = 0;
                // The float quotient is right to within one only for small entries.
                if (rank == 4 && f.multiples == 1 && f.p.p < 1 << 14 && !(bits >> 21))
                    dispatch([&]() KERNEL {
                        for (; k + RUN <= count; k += RUN) {
                            auto term = [&, own = entries + k](size_t i, size_t j, size_t lane) KERNEL { return i ? 0 : u32(own[j * count + lane]); };
                            number_run<4, true>(f, term, RUN, 1, stride, targets.data() + k, twists.data() + k);
                        }
                    });
                for (; k < count; k++) {
                    u32 w[MAX_RANK];
                    for (size_t j = 0; j < rank; j++) w[j] = f.q.reduce(u64(entries[j * count + k]));
                    number_one(f, w, rank, stride, targets[k], twists[k]);
                }
                stride *= i32(f.starts.back());
            }
        }
        return nb::make_tuple(to_array(std::move(targets)), to_array(std::move(twists)));
    }

    // A vector modulo the level for each point.
    Out<i64> vectors(In<i32, 1> points) const {
        std::vector<i64> all(points.size() * rank, 0);
        {
            nb::gil_scoped_release released;
            const Modulus modulus(level);
            i32 stride = 1;
            for (const Factor& f : factors) {
                const u32 rest = u32(level / f.q.p), idempotent = rest * f.inverse[rest % f.q.p];
                for (size_t k = 0; k < points.size(); k++) {
                    require(0 <= points(k) && points(k) < size, "no such point");
                    u32 v[MAX_RANK];
                    f.coordinates(points(k) / stride % i32(f.starts.back()), rank, v);
                    for (size_t j = 0; j < rank; j++) all[k * rank + j] = modulus.reduce(u64(all[k * rank + j]) + u64(v[j]) * idempotent);
                }
                stride *= i32(f.starts.back());
            }
        }
        return to_array(std::move(all), {points.size(), rank});
    }

    // The point's coordinates modulo each prime power.
    std::vector<std::vector<u32>> coordinates(i64 point) const {
        require(0 <= point && point < size, "no such point");
        std::vector<std::vector<u32>> local;
        for (const Factor& f : factors) {
            f.coordinates(point % f.starts.back(), rank, local.emplace_back(rank).data());
            point /= f.starts.back();
        }
        return local;
    }
};

}  // namespace

void bind_projective(nb::module_& m) {
    nb::class_<ProjectiveSpace>(m, "ProjectiveSpace")
        .def(nb::init<size_t, const std::vector<u32>&, const std::vector<In<i32, 1>>&, i32>())
        .def_ro("size", &ProjectiveSpace::size)
        .def("act", &ProjectiveSpace::act)
        .def("numbers", &ProjectiveSpace::numbers)
        .def("vectors", &ProjectiveSpace::vectors)
        .def("coordinates", &ProjectiveSpace::coordinates);
}
