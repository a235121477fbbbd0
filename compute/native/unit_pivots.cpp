// Sparse elimination over Z or F_p with units as pivots, so that it changes neither a kernel nor a cokernel.
//
// The shortest equation goes first. While one has a single unknown this is peeling, with no fill-in; the resolutions of
// stabilisers that act freely all fall in that way. Over Z a pivot is passed over if the entries might grow too large.
#include <queue>

#include "modular.hpp"

namespace {

struct Entry {
    i32 column;
    i64 value;
};
using Row = std::vector<Entry>;

constexpr i64 LARGEST = i64(1) << 62;

// Row i of a program gives one value as a combination of others.
struct Program {
    std::vector<i64> starts{0}, values;
    std::vector<i32> columns, targets;

    void add(i32 column, i64 value) { columns.push_back(column), values.push_back(value); }
    void end(i32 target) { starts.push_back(i64(columns.size())), targets.push_back(target); }
    nb::tuple arrays() {
        return nb::make_tuple(to_array(std::move(starts)), to_array(std::move(columns)), to_array(std::move(values)),
                              to_array(std::move(targets)));
    }
};

class Elimination {
    i64 p;
    Modulus modulus;
    std::vector<Row> rows;
    std::vector<i64> heights, counts;
    std::vector<std::vector<i32>> holders;  // of each column; some have lost it since
    std::priority_queue<std::pair<i64, i32>> waiting;
    std::vector<size_t> queued;  // the length with which each row is waiting, or 0
    size_t entries = 0, turns = 0;
    Row merged;

    i64 minus(i64 a, i64 factor, i64 b) const {
        return p ? modulus.minus(u32(a), modulus.times(u32(factor), u32(b))) : a - factor * b;
    }

    void changed(i32 r) {
        Row& row = rows[size_t(r)];
        i64& height = heights[size_t(r)] = 0;
        for (const Entry& e : row) height = std::max(height, std::abs(e.value));
        if (row.empty()) return Row().swap(row);
        if (size_t& length = queued[size_t(r)]; !length || row.size() < length) waiting.push({-i64(length = row.size()), -r});
    }

    i64 entry(i32 r, i32 column) const {
        const Row& row = rows[size_t(r)];
        auto e = std::lower_bound(row.begin(), row.end(), column, [](const Entry& a, i32 c) { return a.column < c; });
        return e != row.end() && e->column == column ? e->value : 0;
    }

    void subtract(i32 r, i64 factor, const Row& other) {
        Row& row = rows[size_t(r)];
        poll(turns++);
        merged.clear();
        auto mine = row.begin();
        for (const Entry& e : other) {
            while (mine != row.end() && mine->column < e.column) merged.push_back(*mine++);
            bool held = mine != row.end() && mine->column == e.column;
            i64 value = minus(held ? mine++->value : 0, factor, e.value);
            if (value) merged.push_back({e.column, value});
            if (!held) holders[size_t(e.column)].push_back(r);
            counts[size_t(e.column)] += (value != 0) - held;
        }
        merged.insert(merged.end(), mine, row.end());
        entries += merged.size() - row.size();
        row.assign(merged.begin(), merged.end());
        changed(r);
    }

    void try_pivot(i32 r, size_t room) {
        Entry pivot{-1, 0};
        for (const Entry& e : rows[size_t(r)])
            if ((p || std::abs(e.value) == 1) && (pivot.column < 0 || counts[size_t(e.column)] < counts[size_t(pivot.column)]))
                pivot = e;
        if (pivot.column < 0) return;
        size_t length = rows[size_t(r)].size();
        if (length > 2 && entries + (length - 2) * size_t(counts[size_t(pivot.column)]) > room) return;
        std::vector<i32>& others = holders[size_t(pivot.column)];
        for (size_t i = 0; !p && i < others.size(); i++)
            if (i64 height = heights[size_t(others[i])]; i128(height) * (heights[size_t(r)] + 1) >= LARGEST)
                if (i128(std::abs(entry(others[i], pivot.column))) * heights[size_t(r)] + height >= LARGEST) return;
        Row row;
        row.swap(rows[size_t(r)]);
        entries -= length;
        i64 inverse = p ? modulus.inverse(u32(pivot.value)) : pivot.value;
        for (const Entry& e : row) {
            counts[size_t(e.column)]--;
            if (e.column != pivot.column) unknowns.add(e.column, minus(0, inverse, e.value));
        }
        for (i32 other : others)
            if (i64 factor = minus(0, inverse, entry(other, pivot.column))) {
                equations.add(other, factor);
                subtract(other, minus(0, 1, factor), row);
            }
        std::vector<i32>().swap(others);
        unknowns.end(pivot.column), equations.end(r);
    }

public:
    Program unknowns, equations, core;

    Elimination(const Rows& matrix, const i64* values, size_t width, i64 p_, size_t fill)
        : p(p_), modulus(u64(p_ ? p_ : 1)), rows(matrix.count), heights(matrix.count), counts(width), holders(width),
          queued(matrix.count) {
        for (size_t r = 0; r < matrix.count; r++) {
            poll(r);
            merged.clear();
            for (i64 e = matrix.begin(r); e < matrix.end(r); e++)
                if (matrix.columns[e] >= 0) merged.push_back({matrix.columns[e], values[e]});
            std::sort(merged.begin(), merged.end(), [](const Entry& a, const Entry& b) { return a.column < b.column; });
            for (size_t i = 0; i < merged.size();) {
                i32 column = merged[i].column;
                i128 sum = 0;
                while (i < merged.size() && merged[i].column == column) sum += merged[i++].value;
                if (sum >= LARGEST || sum <= -LARGEST) throw std::overflow_error("an entry does not fit a machine word");
                i64 value = p ? (i64(sum) % p + p) % p : i64(sum);
                if (!value) continue;
                rows[r].push_back({column, value});
                holders[size_t(column)].push_back(i32(r)), counts[size_t(column)]++, entries++;
            }
            changed(i32(r));
        }
        for (size_t room = entries + fill; !waiting.empty();) {
            auto [length, r] = waiting.top();
            waiting.pop();
            if (queued[size_t(-r)] != size_t(-length)) continue;
            queued[size_t(-r)] = 0;
            if (rows[size_t(-r)].size() > size_t(-length)) changed(-r);
            else try_pivot(-r, room);
        }
        for (size_t r = 0; r < rows.size(); r++) {
            for (const Entry& e : rows[r]) core.add(e.column, e.value);
            if (!rows[r].empty()) core.end(i32(r));
        }
    }
};

nb::tuple unit_pivots(In<i64, 1> starts, In<i32, 1> columns, In<i64, 1> values, size_t width, i64 p, size_t fill) {
    require(values.size() == columns.size() && p >= 0, "the shapes differ");
    Elimination found = [&] {
        nb::gil_scoped_release released;
        return Elimination(Rows(starts, columns, width), values.data(), width, p, fill);
    }();
    return nb::make_tuple(found.unknowns.arrays(), found.equations.arrays(), found.core.arrays());
}

bool substitute(In<i64, 1> starts, In<i32, 1> columns, In<i64, 1> values, In<i32, 1> targets, In<i64, 2> source,
                InOut<i64, 2> out, i64 p) {
    nb::gil_scoped_release released;
    Rows program(starts, columns, source.shape(0));
    size_t lanes = source.shape(1);
    require(values.size() == columns.size() && targets.size() == program.count && out.shape(1) == lanes, "the shapes differ");
    Modulus modulus(u64(p ? p : 1));
    std::vector<i64> sum(lanes);
    for (size_t r = program.count; r-- > 0;) {
        poll(r);
        require(size_t(targets(r)) < out.shape(0), "a target is out of range");
        std::fill(sum.begin(), sum.end(), 0);
        for (i64 e = program.begin(r); e < program.end(r); e++) {
            if (columns(e) < 0) continue;
            const i64 *x = source.data() + size_t(columns(e)) * lanes, c = values(e);
            bool wrapped = false;
            for (size_t j = 0; p && j < lanes; j++) sum[j] = modulus.reduce(u64(sum[j]) + u64(c) * u64(x[j]));
            for (size_t j = 0; !p && j < lanes; j++) {
                i64 term;
                wrapped |= __builtin_mul_overflow(c, x[j], &term);
                wrapped |= __builtin_add_overflow(sum[j], term, &sum[j]);
            }
            if (wrapped) return false;
        }
        std::copy(sum.begin(), sum.end(), out.data() + size_t(targets(r)) * lanes);
    }
    return true;
}

}  // namespace

void bind_unit_pivots(nb::module_& m) {
    m.def("unit_pivots", unit_pivots);
    m.def("substitute", substitute, "starts"_a, "columns"_a, "values"_a, "targets"_a, "source"_a, "out"_a.noconvert(), "p"_a);
}
