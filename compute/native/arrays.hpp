// NumPy arrays in and out of the kernels.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <cstdint>
#include <new>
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
template <class T> using Strided = nb::ndarray<T, nb::ndim<2>, nb::device::cpu>;
template <class T> using Out = nb::ndarray<nb::numpy, T>;

inline void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

template <class T> bool has_rows(const Strided<T>& block) { return block.stride(1) == 1 || block.shape(1) <= 1 || !block.size(); }

// Memory that starts on a cache line and is not cleared. Large blocks are mapped apart from the heap, so that they
// are given back at once, and ask for huge pages, since most are read at random.
template <class T> struct Aligned {
    using value_type = T;
    static constexpr size_t LARGE = size_t(1) << 22;

    Aligned() = default;
    template <class U> Aligned(const Aligned<U>&) {}
    bool operator==(const Aligned&) const { return true; }
    bool operator!=(const Aligned&) const { return false; }

    static bool is_large(size_t count) { return count * sizeof(T) >= LARGE; }
    T* allocate(size_t count) {
        if (!is_large(count)) return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t(64)));
#ifdef __GLIBC__
        if (count * sizeof(T) >= 4 * LARGE) malloc_trim(0);  // what NumPy has freed would otherwise add to the peak
#endif
        void* block = mmap(nullptr, count * sizeof(T), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (block == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
        madvise(block, count * sizeof(T), MADV_HUGEPAGE);
#endif
        return static_cast<T*>(block);
    }
    void deallocate(T* block, size_t count) {
        if (is_large(count)) munmap(block, count * sizeof(T));
        else ::operator delete(block, std::align_val_t(64));
    }
    template <class U> void construct(U* place) { new (place) U; }
    template <class U, class V> void construct(U* place, V&& value) { new (place) U(std::forward<V>(value)); }
};

template <class T> using Buffer = std::vector<T, Aligned<T>>;

// Hands a vector to Python without a copy. Needs the GIL.
template <class T, class A> Out<T> to_array(std::vector<T, A>&& values, std::initializer_list<size_t> shape) {
    auto* kept = new std::vector<T, A>(std::move(values));
    kept->reserve(1);
    nb::capsule owner(kept, [](void* p) noexcept { delete static_cast<std::vector<T, A>*>(p); });
    return Out<T>(kept->data(), shape, owner);
}

template <class T, class A> Out<T> to_array(std::vector<T, A>&& values) {
    size_t size = values.size();
    return to_array(std::move(values), {size});
}

// Lets Ctrl-C into a long loop that has released the GIL.
__attribute__((noinline)) inline void check_signals() {
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

inline void poll(size_t turn) {
    if ((turn & 0x3ffff) == 0x3ffff) check_signals();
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
