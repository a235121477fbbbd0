// Orders a sparse system so that most of it is triangular. An equation with one unknown left solves it. When there is
// none, an unknown is declared a parameter. Equations with two unknowns left tie those together, so the parameter is
// taken from the group of tied unknowns that occurs in the most equations: the whole group then falls at once.
#include <array>

#include "arrays.hpp"

namespace {

// Pairs (weight, -root), of which only the greatest is ever wanted. Most are stale before it is their turn, so they
// wait unsorted with those of the same length in bits.
class Heaviest {
    using Entry = std::pair<i64, i32>;
    struct Bucket {
        std::vector<Entry> heap, waiting;
    };
    std::array<Bucket, 64> buckets;
    size_t count = 0;  // the buckets from here on are empty

public:
    void push(i64 weight, i32 root) {
        const size_t bits = size_t(64 - __builtin_clzll(u64(weight)));
        buckets[bits].waiting.push_back({weight, -root}), count = std::max(count, bits + 1);
    }

    // -1 where all are stale.
    template <class Stale> i32 top(const Stale& is_stale) {
        for (; count; count--) {
            auto& [heap, waiting] = buckets[count - 1];
            for (const Entry& entry : waiting)
                if (!is_stale(-entry.second)) heap.push_back(entry), std::push_heap(heap.begin(), heap.end());
            waiting.clear();
            while (!heap.empty() && is_stale(-heap[0].second)) std::pop_heap(heap.begin(), heap.end()), heap.pop_back();
            if (!heap.empty()) return -heap[0].second;
        }
        return -1;
    }
};

class Peeling {
    const Rows &by_unknown, &by_equation;
    struct Open {
        i32 count, sum;  // of an equation's unknowns that are left, the sum being bitwise: so it names the last one
    };
    Buffer<Open> left;
    struct Tied {
        i64 weight;
        i32 parent;
    };
    Buffer<Tied> tied;
    Buffer<i32> ready;
    std::vector<bool> known;
    Heaviest groups;

    i32 root(i32 x) {
        while (tied[size_t(x)].parent != x) x = tied[size_t(x)].parent = tied[size_t(tied[size_t(x)].parent)].parent;
        return x;
    }

    // The first two unknowns that an equation has left.
    std::pair<i32, i32> open_in(i32 equation) const {
        i32 first = -1;
        for (i64 e = by_equation.begin(size_t(equation)); e < by_equation.end(size_t(equation)); e++) {
            i32 x = by_equation.columns[e];
            if (known[size_t(x)]) continue;
            if (first >= 0) return {first, x};
            first = x;
        }
        return {first, -1};
    }

    void notice(i32 equation) {
        const auto [count, sum] = left[size_t(equation)];
        if (count == 1) ready.push_back(equation), __builtin_prefetch(by_unknown.starts + std::min(size_t(sum), by_unknown.count));
        if (count == 2) pairs.push_back(equation);
    }

    void tie_pairs() {
        auto is_stale = [&](i32 equation) { return left[size_t(equation)].count != 2; };
        pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_stale), pairs.end());
        for (i32 equation : pairs) __builtin_prefetch(by_equation.starts + equation);
        for (i32 equation : pairs) __builtin_prefetch(by_equation.columns + by_equation.begin(size_t(equation)));
        for (i32 equation : pairs) {
            auto [x, y] = ends.emplace_back(open_in(equation));
            __builtin_prefetch(&tied[size_t(x)], 1), __builtin_prefetch(&tied[size_t(y)], 1);
        }
        for (auto [x, y] : ends) {
            i32 a = root(x), b = root(y);
            if (a != b) {
                if (tied[size_t(a)].weight < tied[size_t(b)].weight) std::swap(a, b);
                tied[size_t(b)].parent = a, tied[size_t(a)].weight += tied[size_t(b)].weight;
            }
            groups.push(tied[size_t(a)].weight += TIE, a);
        }
        pairs.clear(), ends.clear();
    }

    void settle(i32 x) {
        known[size_t(x)] = true;
        const i32 *first = by_unknown.columns + by_unknown.begin(size_t(x)), *last = by_unknown.columns + by_unknown.end(size_t(x));
        // With no branch among them, the reads overlap.
        for (const i32* equation = first; equation < last; equation++) left[size_t(*equation)].count--, left[size_t(*equation)].sum ^= x;
        for (const i32* equation = first; equation < last; equation++) notice(*equation);
    }

    // Each equation in the queue leads to an unknown, and that to its equations. All lie far apart in memory.
    void read_ahead(size_t next) const {
        auto unknown = [&](size_t distance) {
            const Open* own = next + distance < ready.size() ? &left[size_t(ready[next + distance])] : nullptr;
            return own && own->count == 1 && size_t(own->sum) < by_unknown.count ? own->sum : -1;
        };
        if (next + 32 < ready.size()) __builtin_prefetch(&left[size_t(ready[next + 32])]);
        if (i32 x = unknown(20); x >= 0) __builtin_prefetch(by_unknown.starts + x);
        if (i32 x = unknown(12); x >= 0) __builtin_prefetch(by_unknown.columns + by_unknown.begin(size_t(x)));
        if (i32 x = unknown(4); x >= 0)
            for (i64 e = by_unknown.begin(size_t(x)); e < by_unknown.end(size_t(x)); e++) __builtin_prefetch(&left[size_t(by_unknown.columns[e])]);
    }

    static constexpr i64 TIE = 1 << 10;
    std::vector<i32> pairs;
    std::vector<std::pair<i32, i32>> ends;

public:
    std::vector<i32> parameters, solved, used;

    Peeling(const Rows& by_unknown_, const Rows& by_equation_)
        : by_unknown(by_unknown_), by_equation(by_equation_), left(by_equation.count), tied(by_unknown.count),
          known(by_unknown.count) {
        for (size_t x = 0; x < by_unknown.count; x++) tied[x] = {by_unknown.end(x) - by_unknown.begin(x), i32(x)};
        for (size_t r = 0; r < by_equation.count; r++) {
            left[r] = {i32(by_equation.end(r) - by_equation.begin(r)), 0};
            for (i64 e = by_equation.begin(r); e < by_equation.end(r); e++) left[r].sum ^= by_equation.columns[e];
            notice(i32(r));
        }
        for (size_t next = 0, first_open = 0, turn = 0; parameters.size() + solved.size() < by_unknown.count;) {
            poll(turn++);
            if (next < ready.size()) {
                read_ahead(next);
                i32 equation = ready[next++];
                const auto [count, x] = left[size_t(equation)];
                if (count != 1) continue;
                require(size_t(x) < by_unknown.count && !known[size_t(x)], "these are not transposes");
                solved.push_back(x), used.push_back(equation);
                settle(solved.back());
                continue;
            }
            tie_pairs();
            const i32 heaviest = groups.top([&](i32 x) { return bool(known[size_t(x)]); });
            while (known[first_open]) first_open++;
            parameters.push_back(heaviest < 0 ? i32(first_open) : heaviest);
            settle(parameters.back());
        }
    }
};

// The two matrices are each other's transposes, with no entry repeated or skipped.
nb::tuple peel(In<i64, 1> unknown_starts, In<i32, 1> equations, In<i64, 1> equation_starts, In<i32, 1> unknowns) {
    std::vector<i32> parameters, solved, used;
    {
        nb::gil_scoped_release released;
        Rows by_unknown(unknown_starts, equations, equation_starts.size() - 1);
        Rows by_equation(equation_starts, unknowns, unknown_starts.size() - 1);
        auto skips = [](const In<i32, 1>& a) { return std::any_of(a.data(), a.data() + a.size(), [](i32 c) { return c < 0; }); };
        require(equations.size() == unknowns.size() && !skips(equations) && !skips(unknowns), "these are not transposes");
        Peeling peeling(by_unknown, by_equation);
        parameters.swap(peeling.parameters), solved.swap(peeling.solved), used.swap(peeling.used);
    }
    return nb::make_tuple(to_array(std::move(parameters)), to_array(std::move(solved)), to_array(std::move(used)));
}

}  // namespace

void bind_peeling(nb::module_& m) { m.def("peel", peel); }
