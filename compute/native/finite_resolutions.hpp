// A free resolution of a sign character of a finite group, with a contraction (after G. Ellis, J. Symbolic Comput. 38).
//
// Over Z a generator is one cell for each member of the group. Generators are added in one degree until every cell of
// the degree below is matched: with a face, or with a coface all of whose other faces were matched earlier. Going
// through those matches backwards contracts any cycle, with no linear algebra.
#pragma once

#include <unordered_map>

#include "integer_matrices.hpp"

struct Letter {
    i32 generator, element;
    i64 coefficient;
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
        for (size_t t = 0; t < order; t++)
            for (size_t s = 0; s < order; s++) {
                auto found = places.find(product(matrices[s], matrices[t], m));
                require(found != places.end() && places.size() == order, "a stabiliser is not a group");
                table.push_back(found->second);
            }
        while (times(identity)[0] != 0) identity++;
        for (i32 t = 0; size_t(t) < order; t++) inverse.push_back(i32(std::find(times(t), times(t) + order, identity) - times(t)));
    }

    // The permutation s -> s t.
    const i32* times(i32 t) const { return &table[size_t(t) * order]; }

    size_t place(i32 generator, i32 element) const { return size_t(generator) * order + size_t(element); }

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

    // The matches that some generators make with the open cells of the degree below.
    struct Collapse {
        const FiniteGroup* group;
        std::vector<bool> open;
        std::vector<Match> matches;
        std::vector<const Word*> words;
        std::vector<i32> left;  // the open faces of each coface

        void add(const Word& word) {
            size_t first = left.size();
            words.push_back(&word);
            for (i32 t = 0; size_t(t) < group->order; t++) {
                const i32* moved = group->times(t);
                left.push_back(0);
                for (const Letter& a : word) left.back() += open[group->place(a.generator, moved[a.element])];
            }
            std::vector<size_t> ready;
            for (size_t c = first; c < left.size(); c++)
                if (left[c] == 1) ready.push_back(c);
            for (size_t next = 0; next < ready.size(); next++)
                if (left[ready[next]] == 1) match(i32(ready[next] / group->order), i32(ready[next] % group->order), ready);
        }

        void match(i32 generator, i32 t, std::vector<size_t>& ready) {
            const i32* moved = group->times(t);
            const Word& word = *words[size_t(generator)];
            auto is_open = [&](const Letter& a) { return bool(open[group->place(a.generator, moved[a.element])]); };
            const Letter& face = *std::find_if(word.begin(), word.end(), is_open);
            if (face.coefficient != 1 && face.coefficient != -1) return;
            matches.push_back({group->place(face.generator, moved[face.element]), {generator, t, face.coefficient}});
            open[matches.back().cell] = false;
            const i32* to_face = group->times(moved[face.element]);
            auto before = [](const Letter& a, const Letter& b) { return a.generator < b.generator; };
            for (size_t j = 0; j < words.size(); j++)
                for (auto [a, end] = std::equal_range(words[j]->begin(), words[j]->end(), face, before); a != end; a++)
                    if (size_t c = group->place(i32(j), to_face[group->inverse[size_t(a->element)]]); --left[c] == 1)
                        ready.push_back(c);
        }
    };

    std::vector<i64> signs;
    std::vector<std::vector<Word>> boundaries{{Word()}};  // by degree and generator
    std::vector<std::vector<Match>> matches;              // by the degree of the lower cell

    static constexpr size_t SAMPLE = 400, TRIALS = 12;

    // The one cycle in which this is the only cell that has no match below. Its letters are sorted by generator.
    Word cycle_through(size_t cell) const {
        i32 generator = i32(cell / group.order), s = i32(cell % group.order);
        size_t degree = matches.size();
        if (!degree) return {{0, s, 1}, {0, group.identity, -signs[size_t(s)]}};
        Ints faces(size(degree - 1));
        group.add(faces, boundaries[degree][size_t(generator)], s, -1);
        Word word = contract(degree - 1, faces);
        word.push_back({generator, s, 1});
        std::stable_sort(word.begin(), word.end(), [](const Letter& a, const Letter& b) { return a.generator < b.generator; });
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
            double score = double(trial.matches.size() - state.matches.size()) / sample[i].first;
            if (score > best.first) best = {score, &word};
        }
        return *best.second;
    }

    void extend() {
        size_t degree = matches.size();
        Collapse start{&group, std::vector<bool>(size(degree), true), {}, {}, {}};
        if (!degree) start.open[size_t(group.identity)] = false;
        else
            for (const Match& m : matches.back()) start.open[group.place(m.coface.generator, m.coface.element)] = false;
        size_t wanted = size_t(std::count(start.open.begin(), start.open.end(), true));
        std::unordered_map<size_t, Word> cycles;
        Collapse state = start;
        while (state.matches.size() < wanted) poll(~size_t(0)), state.add(best_cycle(state, cycles));
        // Later generators often make an early one needless.
        for (size_t dropped = state.words.size(); dropped-- > 0;) {
            Collapse trial = start;
            for (size_t j = 0; j < state.words.size(); j++)
                if (j != dropped) trial.add(*state.words[j]);
            if (trial.matches.size() == wanted) state = trial;
        }
        std::vector<Word> words;
        for (const Word* word : state.words) words.push_back(*word);
        boundaries.push_back(std::move(words));
        matches.push_back(std::move(state.matches));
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
