// Wall's free resolution over a complex with finite stabilisers: over each cell, a resolution of its stabiliser.
//
// One operation builds both its boundaries and the chain maps into it. Given a seed and a cycle that agree in the
// complex, it corrects the seed until its boundary is the cycle, by contracting over one cell after another from the
// top dimension down. A chain holds a word in the stabiliser for each cell, so the inner loops need no matrices.
#include <nanobind/stl/vector.h>

#include <map>

#include "finite_resolutions.hpp"

namespace {

// Its letters stand for (generator) * (member of the stabiliser) * (the matrix that names the cell).
struct Block {
    i32 cell;
    Word word;
};
using Chain = std::vector<Block>;

// A cell, and the member of the stabiliser that is left over.
struct Place {
    i32 cell, element;
};

class FreeResolution {
    struct Orbit {
        size_t dimension;
        FiniteResolution own;
        std::vector<std::vector<Chain>> faces;  // by the stabiliser's degree and generator: the boundary off the cell
        std::unordered_map<Ints, i32, IntsHash> cells;
    };
    struct Cell {
        size_t orbit;
        Ints matrix;
    };
    struct Memo {
        u64 key = ~u64(0);
        Place place{};
    };

    size_t m;
    Ints identity, starts;
    std::vector<Orbit> orbits;
    std::vector<Cell> cells;
    std::vector<Memo> memos{1 << 18};
    std::vector<Chain> chains;
    std::vector<size_t> degrees;  // of those chains

    // The cycle that is still to be filled: dense over each cell that it meets, with those cells by dimension.
    std::vector<Ints> rest;
    std::vector<std::vector<i32>> met;

    Orbit& orbit_of(i32 cell) { return orbits[cells[size_t(cell)].orbit]; }

    Place locate(size_t orbit, const Ints& matrix) {
        const FiniteGroup& group = orbits[orbit].own.group;
        Ints least = product(group.matrices[0], matrix, m), row(m);
        size_t best = 0;
        for (size_t s = 1; s < group.order; s++)
            for (size_t i = 0; i < m; i++) {
                row_times(&group.matrices[s][i * m], matrix.data(), m, row.data());
                auto [mine, theirs] = std::mismatch(row.begin(), row.end(), &least[i * m]);
                if (mine == row.end()) continue;
                if (*mine < *theirs) best = s, least = product(group.matrices[s], matrix, m);
                break;
            }
        auto [found, fresh] = orbits[orbit].cells.try_emplace(least, i32(cells.size()));
        if (fresh) cells.push_back({orbit, least}), rest.emplace_back();
        return {found->second, group.inverse[best]};
    }

    Place moved(i32 cell, const Ints& g) { return locate(cells[size_t(cell)].orbit, product(cells[size_t(cell)].matrix, g, m)); }

    // `name` tells g from all other matrices.
    Place moved(i32 cell, const Ints& g, i64 name) {
        u64 key = u64(cell) << 32 | u64(name);
        Memo& memo = memos[mix(key) & (memos.size() - 1)];
        if (memo.key != key) memo = {key, moved(cell, g)};
        return memo.place;
    }

    void add(size_t degree, Place place, const Word& word, i64 factor) {
        Orbit& orbit = orbit_of(place.cell);
        Ints& sum = rest[size_t(place.cell)];
        if (sum.empty()) sum.resize(orbit.own.size(degree - orbit.dimension)), met[orbit.dimension].push_back(place.cell);
        orbit.own.group.add(sum, word, place.element, factor);
    }

    void subtract_faces(size_t degree, const Block& block) {
        Cell cell = cells[size_t(block.cell)];
        Orbit& orbit = orbits[cell.orbit];
        for (const Letter& a : block.word)
            for (const Block& face : orbit.faces[degree - orbit.dimension][size_t(a.generator)]) {
                Place near = moved(face.cell, orbit.own.group.matrices[size_t(a.element)], starts[cell.orbit] + a.element);
                Place far = moved(near.cell, cell.matrix, starts.back() + block.cell);
                far.element = orbit_of(far.cell).own.group.times(far.element)[near.element];
                add(degree - 1, far, face.word, -a.coefficient);
            }
    }

    // What must be added to a seed to make `rest` its boundary. The seed's boundary over its own cells is left out.
    Chain correction(size_t degree, const Chain& seed) {
        for (const Block& block : seed) subtract_faces(degree, block);
        Chain found;
        for (size_t dimension = std::min(met.size(), degree); dimension-- > 0; met[dimension].clear())
            for (i32 cell : met[dimension]) {
                Ints cycle;
                cycle.swap(rest[size_t(cell)]);
                Word word = orbit_of(cell).own.contract(degree - 1 - dimension, cycle);
                if (std::any_of(cycle.begin(), cycle.end(), [](i64 x) { return x != 0; }))
                    throw std::domain_error("a cycle of the resolution is not a boundary");
                if (word.empty()) continue;
                orbit_of(cell).own.shorten(degree - dimension, word);
                found.push_back({cell, std::move(word)});
                subtract_faces(degree, found.back());
            }
        return found;
    }

    // Cells of the complex as generators of the resolution.
    Chain section(size_t dimension, const In<i32, 1>& owners, const In<i64, 3>& matrices, const In<i64, 1>& coefficients) {
        Chain seed;
        for (size_t t = 0; t < owners.size(); t++) {
            require(size_t(owners(t)) < orbits.size() && orbits[size_t(owners(t))].dimension == dimension, "no such cell");
            Place place = locate(size_t(owners(t)), matrix_at(matrices, t));
            seed.push_back({place.cell, {{0, place.element, narrow(coefficients(t))}}});
        }
        return seed;
    }

    Ints matrix_at(const In<i64, 3>& matrices, size_t t) const {
        require(t < matrices.shape(0) && matrices.shape(1) == m && matrices.shape(2) == m, "the shapes differ");
        return checked(matrices.data() + t * m * m, m * m);
    }

    size_t keep(size_t degree, Chain seed, const Chain& more) {
        seed.insert(seed.end(), more.begin(), more.end());
        chains.push_back(std::move(seed)), degrees.push_back(degree);
        return chains.size() - 1;
    }

    Chain& chain_at(i64 handle) {
        require(size_t(handle) < chains.size(), "no such chain");
        return chains[size_t(handle)];
    }

public:
    FreeResolution(In<i64, 1> dimensions, In<i64, 1> starts_, In<i64, 3> matrices, In<int8_t, 1> signs)
        : m(matrices.shape(1)), identity(m * m), starts(starts_.data(), starts_.data() + starts_.size()) {
        require(starts.size() == dimensions.size() + 1 && size_t(starts.back()) == signs.size(), "the shapes differ");
        for (size_t i = 0; i < m; i++) identity[i * m + i] = 1;
        for (size_t i = 0; i < dimensions.size(); i++) {
            require(0 <= starts[i] && starts[i] < starts[i + 1] && dimensions(i) >= 0, "a stabiliser is empty");
            std::vector<Ints> members;
            for (i64 s = starts[i]; s < starts[i + 1]; s++) members.push_back(matrix_at(matrices, size_t(s)));
            FiniteResolution own({members, m}, Ints(signs.data() + starts[i], signs.data() + starts[i + 1]));
            orbits.push_back({size_t(dimensions(i)), std::move(own), {}, {}});
            met.resize(std::max(met.size(), orbits.back().dimension + 1));
        }
    }

    std::vector<size_t> ranks(size_t degree) {
        std::vector<size_t> found;
        for (Orbit& orbit : orbits) {
            if (orbit.dimension <= degree) orbit.own.reach(degree - orbit.dimension);
            found.push_back(orbit.dimension <= degree ? orbit.own.rank(degree - orbit.dimension) : 0);
        }
        return found;
    }

    std::vector<size_t> extend(size_t index, In<i32, 1> faces, In<i64, 3> matrices, In<i64, 1> signs) {
        require(index < orbits.size() && faces.size() == signs.size(), "no such cell");
        Orbit& orbit = orbits[index];
        size_t q = orbit.faces.size(), degree = orbit.dimension + q;
        for (const Orbit& other : orbits) require(other.dimension + other.faces.size() >= degree, "a degree is skipped");
        ranks(degree);
        std::vector<size_t> handles;
        orbit.faces.emplace_back();
        for (i32 j = 0; size_t(j) < orbit.own.rank(q); j++) {
            poll(~size_t(0));
            Place own = locate(index, identity);
            Chain seed = q ? Chain{{own.cell, orbit.own.boundary(q, j)}} : section(degree - 1, faces, matrices, signs);
            for (size_t i = 0; q && i < seed[0].word.size(); i++)
                seed[0].word[i].element = orbit.own.group.times(own.element)[seed[0].word[i].element];
            handles.push_back(keep(degree - 1, seed, degree ? correction(degree - 1, seed) : Chain()));
            orbit.faces.back().emplace_back(chains.back().begin() + (q > 0), chains.back().end());
        }
        return handles;
    }

    size_t lift(size_t degree, In<i32, 1> owners, In<i64, 3> matrices, In<i64, 1> coefficients, In<i64, 1> handles,
                In<i64, 3> translations, In<i64, 1> factors) {
        require(owners.size() == coefficients.size() && handles.size() == factors.size(), "the shapes differ");
        for (const Orbit& orbit : orbits) require(orbit.dimension + orbit.faces.size() > degree, "the degree is not reached");
        for (size_t t = 0; t < handles.size(); t++) {
            Ints g = matrix_at(translations, t);
            for (const Block& block : chain_at(handles(t))) {
                require(degrees[size_t(handles(t))] + 1 == degree, "the degrees differ");
                add(degree - 1, moved(block.cell, g), block.word, factors(t));
            }
        }
        Chain seed = section(degree, owners, matrices, coefficients);
        return keep(degree, seed, correction(degree, seed));
    }

    nb::tuple letters(In<i64, 1> handles) {
        Ints rows, frames;
        std::map<i32, i64> numbers;
        for (size_t t = 0; t < handles.size(); t++)
            for (const Block& block : chain_at(handles(t))) {
                const Cell& cell = cells[size_t(block.cell)];
                auto [number, fresh] = numbers.try_emplace(block.cell, i64(numbers.size()));
                if (fresh) frames.insert(frames.end(), cell.matrix.begin(), cell.matrix.end());
                for (const Letter& a : block.word)
                    rows.insert(rows.end(), {i64(t), i64(cell.orbit), a.generator, starts[cell.orbit] + a.element, number->second, a.coefficient});
            }
        size_t count = rows.size() / 6;
        return nb::make_tuple(to_array(std::move(rows), {count, 6}), to_array(std::move(frames), {numbers.size(), m, m}));
    }

    void release(In<i64, 1> handles) {
        for (size_t t = 0; t < handles.size(); t++) Chain().swap(chain_at(handles(t)));
    }
};

}  // namespace

void bind_resolutions(nb::module_& m) {
    nb::class_<FreeResolution>(m, "FreeResolution")
        .def(nb::init<In<i64, 1>, In<i64, 1>, In<i64, 3>, In<int8_t, 1>>())
        .def("ranks", &FreeResolution::ranks)
        .def("extend", &FreeResolution::extend)
        .def("lift", &FreeResolution::lift)
        .def("letters", &FreeResolution::letters)
        .def("release", &FreeResolution::release);
}
