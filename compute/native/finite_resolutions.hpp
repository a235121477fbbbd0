// A free resolution of a sign character of a finite group, with a contraction (the idea is that of Ellis' HAP).
//
// Over Z a generator is one cell for each member of the group. Generators are added in one degree until every cell of
// the degree below is matched: with a face, or with a coface all of whose other faces were matched earlier. Going
// through those matches backwards contracts any cycle, with no linear algebra.
#pragma once

#include <queue>
#include <unordered_map>
#include <utility>

#include "integer_matrices.hpp"

struct Letter {
    i32 generator, element;
    i64 coefficient;

    bool operator<(const Letter& other) const { return generator < other.generator; }
};
using Word = std::vector<Letter>;

inline void add_product(i64& sum, i64 a, i64 b) {
    i64 term;
    if (__builtin_mul_overflow(a, b, &term) || __builtin_add_overflow(sum, term, &sum)) overflow();
}

class FiniteGroup {
    std::vector<i32> table;

public:
    size_t order;
    std::vector<Ints> matrices;
    std::vector<i32> inverse;
    i32 identity = 0;

    FiniteGroup(std::vector<Ints> matrices_, size_t m) : order(matrices_.size()), matrices(std::move(matrices_)) {
        std::unordered_map<Ints, i32, IntsHash> places;
        for (size_t s = 0; s < order; s++) places[matrices[s]] = i32(s);
        // Only a few rows need matrices: the others are composed of those.
        table.assign(order * order, -1);
        std::vector<size_t> known, generators;
        for (size_t g = 0; g < order; g++) {
            if (table[g * order] >= 0) continue;
            for (size_t s = 0; s < order; s++) {
                auto found = places.find(product(matrices[s], matrices[g], m));
                require(found != places.end() && places.size() == order, "a stabiliser is not a group");
                table[g * order + s] = found->second;
            }
            known.push_back(g), generators.push_back(g);
            for (size_t next = 0; next < known.size(); next++)
                for (size_t h : generators) {
                    size_t t = known[next], u = size_t(table[h * order + t]);
                    if (table[u * order] >= 0) continue;
                    for (size_t s = 0; s < order; s++) table[u * order + s] = times(i32(h))[table[t * order + s]];
                    known.push_back(u);
                }
        }
        while (times(identity)[0] != 0) identity++;
        for (i32 t = 0; size_t(t) < order; t++)
            inverse.push_back(i32(std::find(times(t), times(t) + order, identity) - times(t)));
    }

    // The permutation s -> s t.
    const i32* times(i32 t) const { return &table[size_t(t) * order]; }

    // The t with s t = u.
    i32 between(i32 s, i32 u) const { return times(u)[inverse[size_t(s)]]; }

    size_t place(i32 generator, i32 element) const { return size_t(generator) * order + size_t(element); }

    Word sparse(const Ints& dense) const {
        Word word;
        for (size_t c = 0; c < dense.size(); c++)
            if (dense[c]) word.push_back({i32(c / order), i32(c % order), dense[c]});
        return word;
    }

    // sum += factor * word * t
    void add(Ints& sum, const Word& word, i32 t, i64 factor) const {
        const i32* moved = times(t);
        for (const Letter& a : word) add_product(sum[place(a.generator, moved[a.element])], a.coefficient, factor);
    }
};

class FiniteResolution {
    struct Match {
        size_t cell;
        Letter coface;  // its boundary has the cell with the coefficient 1
    };

    // The matches that some generators make with the open cells of the degree below, those with short contractions first.
    struct Collapse {
        const FiniteGroup* group;
        std::vector<bool> open;
        std::vector<Match> matches{};
        std::vector<const Word*> words{};
        std::vector<i32> left{};      // the open faces of each coface
        std::vector<double> costs{};  // a bound on the length of the contraction through each coface
        std::priority_queue<std::pair<double, size_t>> ready{};
        std::vector<double> cell_costs = std::vector<double>(open.size());

        void add(const Word& word) {
            words.push_back(&word);
            for (i32 t = 0; size_t(t) < group->order; t++) {
                const i32* moved = group->times(t);
                left.push_back(0), costs.push_back(1);
                for (const Letter& a : word) {
                    size_t cell = group->place(a.generator, moved[a.element]);
                    left.back() += open[cell], costs.back() += cell_costs[cell];
                }
                if (left.back() == 1) ready.push({-costs.back(), left.size() - 1});
            }
        }

        // The number of matches.
        size_t run() {
            while (!ready.empty()) {
                size_t coface = ready.top().second;
                ready.pop();
                if (left[coface] == 1) match(i32(coface / group->order), i32(coface % group->order), costs[coface]);
            }
            return matches.size();
        }

        void match(i32 generator, i32 t, double cost) {
            const i32* moved = group->times(t);
            const Word& word = *words[size_t(generator)];
            auto is_open = [&](const Letter& a) { return bool(open[group->place(a.generator, moved[a.element])]); };
            const Letter& face = *std::find_if(word.begin(), word.end(), is_open);
            if (face.coefficient != 1 && face.coefficient != -1) return;
            matches.push_back({group->place(face.generator, moved[face.element]), {generator, t, face.coefficient}});
            open[matches.back().cell] = false, cell_costs[matches.back().cell] = cost;
            for (size_t j = 0; j < words.size(); j++)
                for (auto [a, end] = std::equal_range(words[j]->begin(), words[j]->end(), face); a != end; a++) {
                    size_t c = group->place(i32(j), group->between(a->element, moved[face.element]));
                    costs[c] += cost;
                    if (--left[c] == 1) ready.push({-costs[c], c});
                }
        }
    };

    std::vector<i64> signs;
    std::vector<std::vector<Word>> boundaries{{Word()}};  // by degree and generator
    std::vector<std::vector<Match>> matches;              // by the degree of the lower cell

    static constexpr size_t SAMPLE = 400, TRIALS = 12, PASSES = 16;

    // The one cycle in which this is the only cell that has no match below. Its letters are sorted by generator.
    Word cycle_through(size_t cell) const {
        i32 generator = i32(cell / group.order), s = i32(cell % group.order);
        size_t degree = matches.size();
        if (!degree) return {{0, s, 1}, {0, group.identity, -signs[size_t(s)]}};
        Ints faces(size(degree - 1));
        group.add(faces, boundaries[degree][size_t(generator)], s, -1);
        Word word = contract(degree - 1, faces);
        word.push_back({generator, s, 1});
        std::stable_sort(word.begin(), word.end());
        return word;
    }

    static double weight(const Word& word) {
        i64 sum = 0;
        for (const Letter& a : word) add_product(sum, a.coefficient, a.coefficient < 0 ? -1 : 1);
        return double(sum);
    }

    // Among the shortest cycles through open cells, the one that matches the most cells for its length.
    const Word& best_cycle(const Collapse& state, std::unordered_map<size_t, Word>& cycles) const {
        std::vector<size_t> cells;
        for (size_t c = 0; c < state.open.size(); c++)
            if (state.open[c]) cells.push_back(c);
        std::sort(cells.begin(), cells.end(), [](size_t a, size_t b) { return mix(a) < mix(b); });
        std::vector<std::pair<double, size_t>> sample;
        for (size_t i = 0; i < cells.size() && i < SAMPLE; i++) {
            auto [found, fresh] = cycles.try_emplace(cells[i]);
            if (fresh) found->second = cycle_through(cells[i]);
            sample.push_back({weight(found->second), i});
        }
        std::sort(sample.begin(), sample.end());
        std::pair<double, const Word*> best{0, nullptr};
        for (size_t i = 0; i < sample.size() && i < TRIALS; i++) {
            const Word& word = cycles[cells[sample[i].second]];
            Collapse trial = state;
            trial.add(word);
            double score = double(trial.run() - state.matches.size()) / sample[i].first;
            if (score > best.first) best = {score, &word};
        }
        return *best.second;
    }

    void extend() {
        size_t degree = matches.size();
        Collapse start{&group, std::vector<bool>(size(degree), true)};
        if (!degree) start.open[size_t(group.identity)] = false;
        else
            for (const Match& m : matches.back()) start.open[group.place(m.coface.generator, m.coface.element)] = false;
        size_t wanted = size_t(std::count(start.open.begin(), start.open.end(), true));
        std::unordered_map<size_t, Word> cycles;
        Collapse state = start;
        while (state.run() < wanted) poll(~size_t(0)), state.add(best_cycle(state, cycles));
        // Later generators often make an early one needless.
        for (size_t dropped = state.words.size(); dropped-- > 0;) {
            poll(~size_t(0));
            Collapse trial = start;
            for (size_t j = 0; j < state.words.size(); j++)
                if (j != dropped) trial.add(*state.words[j]);
            if (trial.run() == wanted) state = trial;
        }
        for (const Word* word : state.words) start.add(*word);
        start.run();
        std::vector<Word> words;
        for (const Word* word : state.words) words.push_back(*word);
        boundaries.push_back(std::move(words));
        matches.push_back(std::move(start.matches));
    }

public:
    FiniteGroup group;

    FiniteResolution(FiniteGroup group_, std::vector<i64> signs_) : signs(std::move(signs_)), group(std::move(group_)) {}

    void reach(size_t degree) {
        while (boundaries.size() <= degree) extend();
    }
    size_t rank(size_t degree) const { return boundaries[degree].size(); }
    size_t size(size_t degree) const { return rank(degree) * group.order; }
    const Word& boundary(size_t degree, i32 generator) const { return boundaries[degree][size_t(generator)]; }

    // Coefficients grow from one degree to the next. Once they are tall, which for a large group is later since the
    // remedy costs more, boundaries are subtracted from the chain while that lowers its sum of squares.
    void shorten(size_t degree, Word& word) {
        i64 tall = 16 + i64(group.order * group.order * group.order / 64);
        if (std::all_of(word.begin(), word.end(), [tall](const Letter& a) { return std::abs(a.coefficient) <= tall; })) return;
        reach(degree + 1);
        const std::vector<Word>& relations = boundaries[degree + 1];
        Ints dense(size(degree)), overlaps(group.order);
        group.add(dense, word, group.identity, 1);
        std::stable_sort(word.begin(), word.end());
        bool changed = true;
        for (size_t pass = 0; pass < PASSES && std::exchange(changed, false); pass++) {
            for (const Word& relation : relations) {
                i64 norm = 0;
                std::fill(overlaps.begin(), overlaps.end(), 0);
                for (const Letter& a : relation) add_product(norm, a.coefficient, a.coefficient);
                for (const Letter& b : word)
                    for (auto [a, end] = std::equal_range(relation.begin(), relation.end(), b); a != end; a++)
                        add_product(overlaps[size_t(group.between(a->element, b.element))], a->coefficient, b.coefficient);
                for (i32 t = 0; size_t(t) < group.order; t++) {
                    if (std::abs(overlaps[size_t(t)]) <= norm / 2) continue;
                    i64 overlap = 0;
                    for (const Letter& a : relation)
                        add_product(overlap, a.coefficient, dense[group.place(a.generator, group.times(t)[a.element])]);
                    if (i64 factor = (narrow(std::abs(overlap)) + (norm - 1) / 2) / norm)
                        group.add(dense, relation, t, overlap < 0 ? factor : -factor), changed = true;
                }
            }
            if (changed) word = group.sparse(dense);
        }
    }

    // A chain with this boundary. The boundary is used up: it ends as zero, if it was one.
    Word contract(size_t degree, Ints& cycle) const {
        Word word;
        for (auto m = matches[degree].rbegin(); m != matches[degree].rend(); m++)
            if (cycle[m->cell]) {
                word.push_back({m->coface.generator, m->coface.element, narrow(cycle[m->cell]) * m->coface.coefficient});
                group.add(cycle, boundary(degree + 1, m->coface.generator), m->coface.element, -word.back().coefficient);
            }
        return word;
    }
};
