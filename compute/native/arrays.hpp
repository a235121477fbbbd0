// NumPy arrays in and out of the kernels.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace nb = nanobind;
using namespace nb::literals;

using i32 = int32_t;
using u32 = uint32_t;
using i64 = int64_t;
using u64 = uint64_t;
using i128 = __int128;
using u128 = unsigned __int128;

template <class T, size_t N> using In = nb::ndarray<const T, nb::ndim<N>, nb::c_contig, nb::device::cpu>;
template <class T, size_t N> using InOut = nb::ndarray<T, nb::ndim<N>, nb::c_contig, nb::device::cpu>;
template <class T> using Out = nb::ndarray<nb::numpy, T>;

inline void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

// Hands a vector to Python without a copy. Needs the GIL.
template <class T> Out<T> to_array(std::vector<T>&& values, std::initializer_list<size_t> shape) {
    auto* kept = new std::vector<T>(std::move(values));
    kept->reserve(1);
    nb::capsule owner(kept, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
    return Out<T>(kept->data(), shape, owner);
}

template <class T> Out<T> to_array(std::vector<T>&& values) {
    size_t size = values.size();
    return to_array(std::move(values), {size});
}

// Lets Ctrl-C into a long loop that has released the GIL.
inline void poll(size_t turn) {
    if ((turn & 0x3ffff) != 0x3ffff) return;
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

// A view of a matrix in compressed sparse rows. A negative column marks an entry to skip.
struct Rows {
    const i64* starts;
    const i32* columns;
    size_t count;

    Rows(const In<i64, 1>& starts_, const In<i32, 1>& columns_, size_t width)
        : starts(starts_.data()), columns(columns_.data()), count(starts_.size() - 1) {
        require(starts_.size() > 0 && starts[0] >= 0 && size_t(starts[count]) <= columns_.size() &&
                    std::is_sorted(starts, starts + count + 1),
                "the row starts do not fit the entries");
        i32 largest = -1;
        for (i64 e = starts[0]; e < starts[count]; e++) largest = std::max(largest, columns[e]);
        require(i64(largest) < i64(width), "a column is out of range");
    }
    i64 begin(size_t row) const { return starts[row]; }
    i64 end(size_t row) const { return starts[row + 1]; }
};
