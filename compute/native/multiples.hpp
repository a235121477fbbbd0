// The one loop of elimination on small dense rows. It vectorises inside a dispatched kernel.
#pragma once

#include "dispatch.hpp"
#include "modular.hpp"

INLINE void add_multiple(u32* __restrict out, const u32* __restrict row, size_t length, const Multiplier by) {
    for (size_t j = 0; j < length; j++) {
        const u32 sum = out[j] + by(row[j]);
        out[j] = std::min(sum, sum - by.p);
    }
}
