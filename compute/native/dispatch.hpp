// Compiles a kernel for AVX-512, for AVX2 and portably. The widest that the processor has is chosen at run time.
#pragma once

#include <cstddef>

#define INLINE inline __attribute__((always_inline))
#define KERNEL __attribute__((always_inline))

inline size_t chosen_set = 0;

#if defined(__x86_64__)
template <class F> __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw"))) void with_avx512(const F& kernel) { kernel(); }
template <class F> __attribute__((target("avx2"))) void with_avx2(const F& kernel) { kernel(); }
#endif

template <class F> void dispatch(const F& kernel) {
#if defined(__x86_64__)
    if (chosen_set == 2) return with_avx512(kernel);
    if (chosen_set == 1) return with_avx2(kernel);
#endif
    kernel();
}
