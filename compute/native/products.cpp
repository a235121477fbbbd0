// Dense products modulo a prime. Residues are centred, so many products fit one signed sum. Before a sum could overflow
// it is folded: its upper half is multiplied by a small residue and added to the lower. Below 2^15 two residues share
// a word, and one instruction makes sixteen or thirty-two products.
#include "dispatch.hpp"
#include "modular.hpp"

namespace {

constexpr size_t TALL = 4, STRIP = 16;                     // a tile of sums
constexpr size_t DEPTH = 256, HEIGHT = 96, WIDTH = 1024;  // words, rows and columns that are packed at a time

// The word of row i at step k is at a[i * across + k * along]. Those of b come in strips.
struct Tile {
    const i32* a;
    size_t across, along;
    const i32* b;
    size_t steps, run;  // a fold comes after each run of steps but the last
    i32 radix;          // 2^16 or 2^32, as a centred residue
};

void tile_portable(const Tile& t, i64* sums) {
    std::fill(sums, sums + TALL * STRIP, 0);
    for (size_t k = 0; k < t.steps; k++) {
        if (k && k % t.run == 0)
            for (size_t e = 0; e < TALL * STRIP; e++) sums[e] = (sums[e] >> 32) * t.radix + i64(u32(sums[e]));
        for (size_t i = 0; i < TALL; i++)
            for (size_t j = 0; j < STRIP; j++) sums[i * STRIP + j] += i64(t.a[i * t.across + k * t.along]) * t.b[k * STRIP + j];
    }
}

#if defined(__x86_64__)
// The sums of one row of a tile: sixteen short ones, or the even and the odd of eight long ones.
template <bool NARROW> struct RowSums {
    using Word = std::conditional_t<NARROW, u32, u64>;
    typedef Word Vector __attribute__((vector_size(32)));
    Vector first{}, second{};

    AVX2 INLINE void add(i32 word, __m256i b0, __m256i b1) {
        const __m256i x = _mm256_set1_epi32(word);
        first += Vector(NARROW ? _mm256_madd_epi16(x, b0) : _mm256_mul_epi32(x, b0));
        second += Vector(NARROW ? _mm256_madd_epi16(x, b1) : _mm256_mul_epi32(x, b1));
    }
    // A short fold reads the lower half as signed, so it also takes 2^15 from the sum.
    AVX2 INLINE static Vector folded(__m256i x, __m256i radix) {
        if (NARROW) return Vector(_mm256_madd_epi16(_mm256_xor_si256(x, _mm256_set1_epi32(0x8000)), radix));
        return Vector(_mm256_add_epi64(_mm256_mul_epi32(_mm256_srli_epi64(x, 32), radix), _mm256_blend_epi32(x, __m256i{}, 0xaa)));
    }
    AVX2 INLINE void fold(__m256i radix) { first = folded(__m256i(first), radix), second = folded(__m256i(second), radix); }
    AVX2 INLINE void store(void* row) const {
        const __m256i x = __m256i(first), y = __m256i(second), low = _mm256_unpacklo_epi64(x, y), high = _mm256_unpackhi_epi64(x, y);
        _mm256_store_si256(static_cast<__m256i*>(row), NARROW ? x : _mm256_permute2x128_si256(low, high, 0x20));
        _mm256_store_si256(static_cast<__m256i*>(row) + 1, NARROW ? y : _mm256_permute2x128_si256(low, high, 0x31));
    }
};

template <class Sum> AVX2 __attribute__((noinline)) void tile_avx2(const Tile& t, Sum* sums) {
    constexpr bool NARROW = sizeof(Sum) == 4;
    const __m256i radix = _mm256_set1_epi32(NARROW ? i32(u32(t.radix) << 16 | 1) : t.radix);
    const size_t across = t.across, along = t.along;
    for (size_t part = 0; part < STRIP; part += NARROW ? 16 : 8) {
        RowSums<NARROW> s0, s1, s2, s3;
        const i32 *a = t.a, *b = t.b + part, *end = b + t.steps * STRIP;
        for (size_t left = t.run; b != end; a += along, b += STRIP) {
            if (!left--) s0.fold(radix), s1.fold(radix), s2.fold(radix), s3.fold(radix), left = t.run - 1;
            const __m256i b0 = *reinterpret_cast<const __m256i*>(b);
            const __m256i b1 = NARROW ? *reinterpret_cast<const __m256i*>(b + 8) : _mm256_srli_epi64(b0, 32);
            s0.add(a[0], b0, b1), s1.add(a[across], b0, b1), s2.add(a[2 * across], b0, b1), s3.add(a[3 * across], b0, b1);
        }
        s0.store(sums + part), s1.store(sums + STRIP + part), s2.store(sums + 2 * STRIP + part), s3.store(sums + 3 * STRIP + part);
    }
}

// The same with a whole strip in one register: sixteen short sums, or the even and the odd of sixteen long ones.
template <class Sum> __attribute__((target("avx512f,avx512bw"), noinline)) void tile_avx512(const Tile& t, Sum* sums) {
    constexpr bool NARROW = sizeof(Sum) == 4;
    typedef std::make_unsigned_t<Sum> Vector __attribute__((vector_size(64)));
    const __m512i radix = _mm512_set1_epi32(NARROW ? i32(u32(t.radix) << 16 | 1) : t.radix);
    const size_t across = t.across, along = t.along;
    Vector s[TALL][2] = {};
    const i32 *a = t.a, *b = t.b, *end = b + t.steps * STRIP;
    for (size_t left = t.run; b != end; a += along, b += STRIP) {
        if (!left--) {
            left = t.run - 1;
#pragma GCC unroll 8
            for (size_t e = 0; e < 2 * TALL; e++) {
                Vector& x = s[e / 2][e % 2];
                if constexpr (NARROW) x = Vector(_mm512_madd_epi16(__m512i(x ^ 0x8000), radix));
                else x = Vector(_mm512_maskz_mul_epi32(0xff, __m512i(x >> 32), radix)) + (x & 0xffffffff);
            }
        }
        const __m512i even = _mm512_load_si512(b);
#pragma GCC unroll 4
        for (size_t i = 0; i < TALL; i++) {
            const __m512i x = _mm512_set1_epi32(a[i * across]);
            if constexpr (NARROW) {
                s[i][0] += Vector(_mm512_madd_epi16(x, even));
            } else {
                s[i][0] += Vector(_mm512_maskz_mul_epi32(0xff, x, even));
                s[i][1] += Vector(_mm512_maskz_mul_epi32(0xff, x, __m512i(Vector(even) >> 32)));
            }
        }
    }
    const __m512i low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
#pragma GCC unroll 4
    for (size_t i = 0; i < TALL; i++) {
        const __m512i x = __m512i(s[i][0]), y = __m512i(s[i][1]);
        _mm512_store_si512(sums + i * STRIP, NARROW ? x : _mm512_permutex2var_epi64(x, low, y));
        if (!NARROW) _mm512_store_si512(sums + i * STRIP + 8, _mm512_permutex2var_epi64(x, high, y));
    }
}
#endif

// Some lines of a factor: the rows of a, or the columns of b. The sum runs along them.
struct Lines {
    const u32* data;
    i64 across, along;
    size_t count, length;

    Lines part(size_t line, size_t lines, size_t start, size_t steps) const {
        return {data + i64(line) * across + i64(start) * along, across, along, std::min(lines, count - line), std::min(steps, length - start)};
    }
};

// PAIR is the number of residues in a word.
template <size_t PAIR> class Product {
    using Sum = std::conditional_t<PAIR == 2, i32, i64>;
    static constexpr u64 HALF = u64(1) << (32 / PAIR);

    const u32 p, factor;
    u32 largest = 0;

    static INLINE i32 centred(u32 x, u32 p) { return i32(x) - (i32(x) > i32(p / 2) ? i32(p) : 0); }
    static INLINE i32 word(u32 x, u32 y, u32 p) {
        return PAIR == 1 ? centred(x, p) : i32((u32(centred(x, p)) & 0xffff) | u32(centred(y, p)) << 16);
    }

    // Word k of line i goes to out[i * steps + k].
    INLINE void pack_lines(const Lines& in, size_t steps, i32* __restrict out) {
        const u32 q = p;
        u32 top = 0;
        for (size_t i = 0; i < in.count; i++, out += steps) {
            const u32* __restrict x = in.data + i64(i) * in.across;
            for (size_t k = 0; k < in.length / PAIR; k++) {
                const u32 first = x[PAIR * k], second = x[PAIR * k + PAIR - 1];
                out[k] = word(first, second, q), top = std::max(top, std::max(first, second));
            }
            if (in.length % PAIR) out[steps - 1] = word(x[in.length - 1], 0, q), top = std::max(top, x[in.length - 1]);
        }
        std::fill(out, out + (TALL - 1) * steps, 0);
        largest = std::max(largest, top);
    }

    // Word k of line i goes to out[(i / STRIP * steps + k) * STRIP + i % STRIP].
    INLINE void pack_strips(const Lines& in, size_t steps, i32* __restrict out) {
        const u32 q = p;
        u32 tops[STRIP] = {};
        for (size_t k = 0; k < steps; k++)
            for (size_t line = 0; line < in.count; line += STRIP) {
                const u32* x = in.data + i64(line) * in.across + i64(PAIR * k) * in.along;
                const bool is_whole = PAIR * k + PAIR <= in.length;
                const i64 next = PAIR == 2 && is_whole ? in.along : 0;
                i32* __restrict words = out + line * steps + k * STRIP;
                auto put = [&](size_t j, u32 first, u32 second) KERNEL {
                    words[j] = word(first, second, q), tops[j] = std::max(tops[j], std::max(first, second));
                };
                if (in.across == 1 && line + STRIP <= in.count && is_whole) {
#pragma GCC unroll 1
                    for (size_t j = 0; j < STRIP; j++) put(j, x[j], x[next + i64(j)]);
                    continue;
                }
                std::fill(words, words + STRIP, 0);
                for (size_t j = 0; j < std::min(STRIP, in.count - line); j++)
                    put(j, x[i64(j) * in.across], is_whole ? x[i64(j) * in.across + next] : 0);
            }
        largest = std::max(largest, *std::max_element(tops, tops + STRIP));
    }

    static INLINE void sum(const Tile& tile, Sum* sums) {
#if defined(__x86_64__)
        if (chosen_set == 2) return tile_avx512(tile, sums);
        if (PAIR == 2 || chosen_set) return tile_avx2(tile, sums);
#endif
        if constexpr (PAIR == 1) tile_portable(tile, sums);
    }

public:
    Product(u32 p_, u32 factor_) : p(p_), factor(factor_) {}

    void add(const Lines& a, const Lines& b, u32* out, i64 stride) {
        const Modulus modulus(p);
        const i32 radix = centred(u32(HALF % p), p);
        const u64 top = HALF / 2 * HALF, folded = HALF + HALF / 2 * u64(std::abs(radix));
        const size_t run = size_t(std::min<u64>((top - 1 - folded) / (PAIR * u64(p / 2) * (p / 2)), DEPTH));
        const size_t most = std::min(DEPTH, (a.length + PAIR - 1) / PAIR);
        Buffer<i32> left((std::min(HEIGHT, a.count) + STRIP) * most), right((std::min(WIDTH, b.count) + STRIP) * most);
        const Reducer prepared(p, factor);
        dispatch([&]() KERNEL {
            const Reducer reducer = prepared;
            for (size_t column = 0; column < b.count; column += WIDTH)
                for (size_t start = 0; start < a.length; start += PAIR * DEPTH) {
                    const Lines columns = b.part(column, WIDTH, start, PAIR * DEPTH);
                    const size_t steps = (columns.length + PAIR - 1) / PAIR;
                    pack_strips(columns, steps, right.data());
                    // Sums are read without their sign, which adds `top`. This takes it back, with what the folds took.
                    const u32 lost = PAIR == 2 ? modulus.reduce((steps - 1) / run << 15) : 0;
                    const u32 shift = modulus.times(modulus.minus(lost, modulus.reduce(top)), factor);
                    for (size_t row = 0; row < a.count; row += HEIGHT) {
                        const Lines rows = a.part(row, HEIGHT, start, PAIR * DEPTH);
                        const bool by_lines = a.along == 1;
                        by_lines ? pack_lines(rows, steps, left.data()) : pack_strips(rows, steps, left.data());
                        require(largest < p, "an entry is not a residue");
                        for (size_t j = 0; j < columns.count; j += STRIP)
                            for (size_t i = 0; i < rows.count; i += TALL) {
                                const i32* words = &left[by_lines ? i * steps : i / STRIP * STRIP * steps + i % STRIP];
                                alignas(64) Sum sums[TALL * STRIP];
                                sum({words, by_lines ? steps : 1, by_lines ? 1 : STRIP, &right[j * steps], steps, run, radix}, sums);
                                alignas(64) u32 residues[TALL * STRIP];
                                for (size_t e = 0; e < TALL * STRIP; e++)
                                    residues[e] = reducer.plus(shift, PAIR == 2 ? reducer.low(u32(sums[e]) ^ u32(top)) : reducer(u64(sums[e]) ^ top));
                                const size_t width = std::min(STRIP, columns.count - j);
                                for (size_t r = 0; r < std::min(TALL, rows.count - i); r++) {
                                    u32* __restrict o = out + i64(row + i + r) * stride + column + j;
                                    auto put = [&](size_t e) KERNEL { o[e] = reducer.plus(o[e], residues[r * STRIP + e]); };
                                    if (width == STRIP) {
#pragma GCC unroll 1
                                        for (size_t e = 0; e < STRIP; e++) put(e);
                                    } else {
                                        for (size_t e = 0; e < width; e++) put(e);
                                    }
                                }
                            }
                    }
                }
        });
    }
};

void add_product(Strided<u32> out, Strided<const u32> a, Strided<const u32> b, u32 factor, u32 p) {
    require(a.shape(1) == b.shape(0) && out.shape(0) == a.shape(0) && out.shape(1) == b.shape(1), "the shapes differ");
    require(has_rows(out), "the rows of the sum must be contiguous");
    require(p >= 2 && factor < p, "the factor is not a residue");
    const Lines rows{a.data(), a.stride(0), a.stride(1), a.shape(0), a.shape(1)};
    const Lines columns{b.data(), b.stride(1), b.stride(0), b.shape(1), b.shape(0)};
    nb::gil_scoped_release released;
#if defined(__x86_64__)
    if (chosen_set && p < (1 << 15)) return Product<2>(p, factor).add(rows, columns, out.data(), out.stride(0));
#endif
    Product<1>(p, factor).add(rows, columns, out.data(), out.stride(0));
}

}  // namespace

void bind_products(nb::module_& m) { m.def("add_product", add_product, "out"_a.noconvert(), "a"_a, "b"_a, "factor"_a, "p"_a); }
