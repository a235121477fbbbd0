// Names the orbit of a cell: a set of minimal vectors, a sublattice M, and a tag. The vectors are matched with a known
// shape first. What is left is M under that shape's automorphisms, and its whole orbit is tabulated on first sight.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <deque>
#include <optional>
#include <unordered_map>

#include "isometries.hpp"

namespace {

using Images = std::vector<i32>;

class CellOrbits {
    struct Orbit {
        VectorSet set;
        Ints to_shape;
        std::vector<Ints> stabiliser;
    };
    struct Position {
        size_t shape;
        Ints from_shape;
    };

    Order order;
    size_t m;
    std::deque<Shape> shapes;
    std::vector<std::vector<Ints>> automorphisms;
    std::vector<i32> first_orbit;
    std::unordered_map<u64, std::vector<size_t>> shapes_by_invariant;
    std::unordered_map<Ints, std::pair<i32, size_t>, IntsHash> sublattices;  // to (orbit, automorphism)
    std::deque<Orbit> orbits;

    Ints square(const In<i64, 2>& matrix) const {
        require(matrix.shape(0) == m && matrix.shape(1) == m, "the sublattice has the wrong shape");
        return checked(matrix.data(), m * m);
    }

    i64 index_of(const Ints& basis) const {
        Ints unused;
        return std::abs(adjugate(basis, m, unused));
    }

    // The lattice of `basis` in Hermite form, with the shape and the tag behind it.
    Ints key(const Ints& basis, i64 index, size_t shape, i64 tag) const {
        require(index > 0, "the sublattice is singular");
        Ints form = hermite_form(basis, m, index);
        form.insert(form.end(), {i64(shape), tag});
        return form;
    }

    // The shape that `set` has in the given lattice.
    std::optional<Position> locate(VectorSet& set, const Ints* lattice) const {
        i64 index = lattice ? index_of(*lattice) : 1;
        set.classify(index);
        auto bucket = shapes_by_invariant.find(set.invariant);
        if (bucket == shapes_by_invariant.end()) return {};
        for (size_t shape : bucket->second) {
            Position position{shape, {}};
            auto onto = [&](const Ints& g) {
                position.from_shape = g;
                return index_of(g) == index && (!lattice || key(g, index, 0, 0) == key(*lattice, index, 0, 0));
            };
            if (shapes[shape].search(set, onto)) return position;
        }
        return {};
    }

    Position add_shape(const VectorSet& set) {
        shapes_by_invariant[set.invariant].push_back(shapes.size());
        shapes.emplace_back(set);
        automorphisms.emplace_back();
        shapes.back().search(set, [&](const Ints& g) {
            if (index_of(g) == 1) automorphisms.back().push_back(g);
            return false;
        });
        first_orbit.push_back(i32(orbits.size()));
        Ints identity(m * m, 0);
        for (size_t i = 0; i < m; i++) identity[i * m + i] = 1;
        return {shapes.size() - 1, identity};
    }

    VectorSet chosen(const In<i64, 2>& vectors, const In<i64, 1>& colours, const std::vector<size_t>& subset) const {
        require(vectors.shape(1) == m && vectors.shape(0) == colours.size(), "the vectors have the wrong shape");
        Ints rows, kept;
        for (size_t i : subset) {
            require(i < colours.size() && (colours(i) == 0 || colours(i) == 1), "no such vector or colour");
            for (size_t j = 0; j < m; j++) rows.push_back(narrow(vectors(i, j)));
            kept.push_back(colours(i));
        }
        return VectorSet(order, rows, kept);
    }

    Images images(i32 orbit, const VectorSet& set, const Ints& g) const {
        Images result;
        if (!orbits[size_t(orbit)].set.maps_to(set, g, result)) throw std::logic_error("a cell missed its own orbit");
        return result;
    }

public:
    CellOrbits(In<i64, 3> units, In<i64, 3> basis) : order{units.shape(1), {}, {}}, m(order.m) {
        require(m > 0 && m <= 64 && units.shape(0) && basis.shape(0) && units.shape(2) == m && basis.shape(1) == m &&
                    basis.shape(2) == m && m % basis.shape(0) == 0,
                "the order has the wrong shape");
        for (size_t i = 0; i < units.shape(0); i++) order.units.push_back(checked(&units(i, 0, 0), m * m));
        for (size_t i = 0; i < basis.shape(0); i++) order.basis.push_back(checked(&basis(i, 0, 0), m * m));
    }

    size_t size() const { return orbits.size(); }

    // (orbit, h, images) with cell * h = representative, and the places of the representative's vectors in the subset.
    std::optional<std::tuple<i32, Ints, Images>> identify(In<i64, 2> vectors, In<i64, 1> colours,
                                                          const std::vector<size_t>& subset, In<i64, 2> sublattice,
                                                          i64 tag, bool insert) {
        VectorSet set = chosen(vectors, colours, subset);
        if (set.frame.empty()) return {};
        auto position = locate(set, nullptr);
        if (!position && !insert) return {};
        if (!position) position = add_shape(set);
        const auto& group = automorphisms[position->shape];
        Ints to_shape = unimodular_inverse(position->from_shape, m);
        Ints basis = square(sublattice);
        i64 index = index_of(basis);
        Ints own = key(product(basis, to_shape, m), index, position->shape, tag);
        if (!sublattices.count(own)) {
            if (!insert) return {};
            Ints form(own.begin(), own.end() - 2);
            Orbit orbit{set, to_shape, {}};
            orbit.set.lines = {}, orbit.set.products = {};
            // The identity comes first, so that the representative is carried to itself by it.
            auto fixes = [&](const Ints& g) { return product(to_shape, g, m) == to_shape; };
            size_t identity = size_t(std::find_if(group.begin(), group.end(), fixes) - group.begin());
            sublattices[own] = {i32(orbits.size()), identity};
            for (size_t a = 0; a < group.size(); a++) {
                Ints moved = key(product(form, group[a], m), index, position->shape, tag);
                if (moved == own) orbit.stabiliser.push_back(product(product(to_shape, group[a], m), position->from_shape, m));
                sublattices.emplace(std::move(moved), std::make_pair(i32(orbits.size()), a));
            }
            orbits.push_back(std::move(orbit));
        }
        auto [orbit, a] = sublattices.at(own);
        Ints g = product(product(orbits[size_t(orbit)].to_shape, group[a], m), position->from_shape, m);
        return std::make_tuple(orbit, unimodular_inverse(g, m), images(orbit, set, g));
    }

    // (orbit, b, images) with representative * b = cell and Z^m * b = lattice, where no orbit depends on a sublattice.
    std::optional<std::tuple<i32, Ints, Images>> identify_within(In<i64, 2> vectors, In<i64, 1> colours,
                                                                 const std::vector<size_t>& subset, In<i64, 2> lattice) {
        VectorSet set = chosen(vectors, colours, subset);
        Ints basis = square(lattice);
        auto position = set.frame.empty() ? std::nullopt : locate(set, &basis);
        if (!position) return {};
        i32 orbit = first_orbit[position->shape];
        return std::make_tuple(orbit, position->from_shape, images(orbit, set, position->from_shape));
    }

    nb::tuple stabiliser(size_t orbit) const {
        const Orbit& cell = orbits.at(orbit);
        Ints matrices;
        Images permutations;
        for (const Ints& g : cell.stabiliser) {
            Images moved = images(i32(orbit), cell.set, g);
            matrices.insert(matrices.end(), g.begin(), g.end());
            permutations.insert(permutations.end(), moved.begin(), moved.end());
        }
        size_t count = cell.stabiliser.size();
        return nb::make_tuple(to_array(std::move(matrices), {count, m, m}),
                              to_array(std::move(permutations), {count, cell.set.colours.size()}));
    }
};

}  // namespace

void bind_cell_orbits(nb::module_& m) {
    nb::class_<CellOrbits>(m, "CellOrbits")
        .def(nb::init<In<i64, 3>, In<i64, 3>>())
        .def("__len__", &CellOrbits::size)
        .def("identify", &CellOrbits::identify)
        .def("identify_within", &CellOrbits::identify_within)
        .def("stabiliser", &CellOrbits::stabiliser);
}
