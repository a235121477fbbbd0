// Modular symbols over an imaginary quadratic field, as paths along the edges of Voronoi's tessellation.
// A cusp outside the cone of a perfect form lies beyond a facet, and the form across that facet is smaller on it. So a
// descent ends in a cone that has the cusp as a ray, and the cones that it passes give the path. No division with
// remainder is needed, so the field may have any class number.
#include <array>
#include <cmath>

#include "arrays.hpp"

namespace {

using Row = std::array<i64, 4>;
using Square = std::array<Row, 4>;

// Every stored entry is below its bound, so no sum of products can overflow.
constexpr i64 MOST_ENTRY = i64(1) << 30, MOST_FORM = i64(1) << 28;
constexpr size_t NONE = ~size_t(0);

bool is_below(const Row& row, i64 bound) {
    u64 outside = 0;
    for (i64 x : row) outside |= u64(x) + u64(bound);
    return outside < 2 * u64(bound);
}

Row row_at(const i64* entries, i64 bound = MOST_ENTRY) {
    const Row row{entries[0], entries[1], entries[2], entries[3]};
    if (!is_below(row, bound)) throw std::overflow_error("a modular symbol does not fit in 64 bits");
    return row;
}

Square square_at(const i64* entries, i64 bound = MOST_ENTRY) {
    return {row_at(entries, bound), row_at(entries + 4, bound), row_at(entries + 8, bound), row_at(entries + 12, bound)};
}

Row times(const Row& x, const Square& g) {
    i64 image[4];
    for (size_t j = 0; j < 4; j++) image[j] = x[0] * g[0][j] + x[1] * g[1][j] + x[2] * g[2][j] + x[3] * g[3][j];
    return row_at(image);
}

Square times(const Square& b, const Square& g) { return {times(b[0], g), times(b[1], g), times(b[2], g), times(b[3], g)}; }

i128 dot(const Row& a, const Row& b) { return i128(a[0]) * b[0] + i128(a[1]) * b[1] + i128(a[2]) * b[2] + i128(a[3]) * b[3]; }

i64 narrow(i128 x) {
    if (x != i64(x)) throw std::overflow_error("a modular symbol does not fit in 64 bits");
    return i64(x);
}

struct Facet {
    Row normal;    // the next perfect form less this one, over a positive number
    double scale;  // that number
    size_t neighbour;
    Square move;                 // into the neighbour's coordinates
    std::vector<size_t> across;  // each ray's number in the neighbour, if it lies on the facet
};

// The first edge of a shortest way between two rays.
struct Hop {
    size_t length = NONE, edge = 0, next = 0;
    i64 sign = 0;
};

struct Cone {
    std::vector<Row> rays;
    std::vector<std::array<double, 4>> distances;  // from each ray, as a functional on cusps
    std::vector<Facet> facets;
    std::vector<i32> cells;     // of the edges
    std::vector<Square> moves;  // into the coordinates of each edge's cell
    std::vector<Hop> hops;

    const Hop& hop(size_t from, size_t to) const { return hops[from * rays.size() + to]; }

    // The facet across which the form falls most on a cusp, or null where the cusp is in the cone.
    // Floats only choose among the facets that exact arithmetic allows.
    const Facet* steepest(const Row& cusp) const {
        const Facet* best = nullptr;
        double least = 0;
        for (const Facet& facet : facets) {
            const double change = double(narrow(dot(facet.normal, cusp))) * facet.scale;
            if (change < least) least = change, best = &facet;
        }
        return best;
    }

    size_t ray_of(const Row& cusp) const {
        for (size_t r = 0; r < rays.size(); r++) {
            bool is_parallel = true;
            for (size_t i = 0; i < 4 && is_parallel; i++)
                for (size_t j = 0; j < i; j++) is_parallel &= i128(rays[r][i]) * cusp[j] == i128(rays[r][j]) * cusp[i];
            if (is_parallel) return r;
        }
        throw std::logic_error("a cusp lies in a cone, and is none of its rays");
    }

    // The ray of a facet that the fewest edges reach. The one nearest to the cusp is likely to be kept longest.
    size_t landing(size_t from, const Facet& facet, const Row& cusp) const {
        size_t best = NONE;
        std::pair<size_t, double> least{NONE, 0};
        for (size_t r = 0; r < rays.size(); r++) {
            if (facet.across[r] == NONE) continue;
            double distance = 0;
            for (size_t i = 0; i < 4; i++) distance += distances[r][i] * double(cusp[i]);
            if (const std::pair cost{hop(from, r).length, distance}; cost < least) least = cost, best = r;
        }
        return best;
    }
};

struct Path {
    std::vector<i32> cells;
    Buffer<i64> entries;
    std::vector<i64> signs;

    void walk(const Cone& cone, size_t from, size_t to, const Square& b) {
        while (from != to) {
            const Hop& hop = cone.hop(from, to);
            const Square moved = times(b, cone.moves[hop.edge]);
            const size_t place = entries.size();
            entries.resize(place + 16);
            for (size_t i = 0; i < 4; i++) std::copy(moved[i].begin(), moved[i].end(), &entries[place + 4 * i]);
            cells.push_back(cone.cells[hop.edge]), signs.push_back(hop.sign);
            from = hop.next;
        }
    }
};

class Tessellation {
    struct Monomial {
        size_t form, i, j;
        i64 coefficient;
    };
    std::vector<Monomial> monomials;  // of the basis of the Hermitian forms
    std::vector<Cone> cones;

    // A vector as a functional on forms.
    Row cusp_of(const Row& x) const {
        i128 sums[4] = {};
        for (const Monomial& m : monomials) sums[m.form] += i128(x[m.i] * x[m.j]) * m.coefficient;
        return {narrow(sums[0]), narrow(sums[1]), narrow(sums[2]), narrow(sums[3])};
    }

    // Moves to a cone that has the line of x as a ray, and gives that ray. With a path, it walks there from `ray`.
    size_t descend(const Cone*& cone, Square& b, const Row& x, size_t ray, Path* path) const {
        for (;;) {
            const Row cusp = cusp_of(times(x, b));
            require(cusp != Row{}, "a symbol has the vector zero");
            const Facet* facet = cone->steepest(cusp);
            if (!facet) {
                const size_t end = cone->ray_of(cusp);
                if (path) path->walk(*cone, ray, end, b);
                return end;
            }
            if (path) {
                const size_t next = facet->across[ray] == NONE ? cone->landing(ray, *facet, cusp) : ray;
                path->walk(*cone, ray, next, b);
                ray = facet->across[next];
            }
            b = times(b, facet->move), cone = &cones[facet->neighbour];
        }
    }

    void check_neighbours() const {
        require(!cones.empty(), "the tessellation has no cone");
        for (const Cone& cone : cones)
            for (const Facet& facet : cone.facets) {
                require(facet.neighbour < cones.size(), "a facet leads to no cone");
                for (size_t r : facet.across) require(r == NONE || r < cones[facet.neighbour].rays.size(), "no such ray");
            }
    }

public:
    explicit Tessellation(In<i64, 3> forms) {
        require(forms.shape(0) == 4 && forms.shape(1) == 4 && forms.shape(2) == 4, "the shapes differ");
        for (size_t k = 0; k < 4; k++) {
            const Square form = square_at(&forms(k, 0, 0), MOST_FORM);
            for (size_t i = 0; i < 4; i++)
                for (size_t j = i; j < 4; j++)
                    if (const i64 c = i == j ? form[i][i] : form[i][j] + form[j][i]) monomials.push_back({k, i, j, c});
        }
    }

    void add_cone(In<i64, 2> rays, In<double, 2> distances, In<i64, 2> ends, In<i32, 1> cells, In<i64, 3> moves) {
        const size_t n = rays.shape(0), edges = cells.size();
        require(rays.shape(1) == 4 && distances.size() == 4 * n && ends.shape(0) == edges && ends.shape(1) == 2 &&
                    moves.size() == 16 * edges,
                "the shapes differ");
        Cone cone;
        cone.hops.resize(n * n);
        for (size_t r = 0; r < n; r++) {
            const double* d = distances.data() + 4 * r;
            cone.rays.push_back(row_at(&rays(r, 0))), cone.distances.push_back({d[0], d[1], d[2], d[3]});
            cone.hops[r * n + r].length = 0;
        }
        for (size_t e = 0; e < edges; e++) {
            require(size_t(ends(e, 0)) < n && size_t(ends(e, 1)) < n, "no such ray");
            cone.cells.push_back(cells(e)), cone.moves.push_back(square_at(moves.data() + 16 * e));
        }
        for (size_t length = 0; length < n; length++)
            for (size_t e = 0; e < edges; e++)
                for (size_t side = 0; side < 2; side++)
                    for (size_t to = 0; to < n; to++) {
                        const size_t from = size_t(ends(e, side)), next = size_t(ends(e, 1 - side));
                        if (cone.hop(next, to).length == length && cone.hop(from, to).length == NONE)
                            cone.hops[from * n + to] = {length + 1, e, next, side ? -1 : 1};
                    }
        for (const Hop& hop : cone.hops) require(hop.length != NONE, "the edges of a cone do not join its rays");
        cones.push_back(std::move(cone));
    }

    void add_facet(In<i64, 1> normal, double scale, size_t neighbour, In<i64, 2> move, In<i64, 1> across) {
        require(!cones.empty() && normal.size() == 4 && move.size() == 16 && across.size() == cones.back().rays.size(),
                "the shapes differ");
        Facet facet{row_at(normal.data()), scale, neighbour, square_at(move.data()), {}};
        for (size_t r = 0; r < across.size(); r++) facet.across.push_back(across(r) < 0 ? NONE : size_t(across(r)));
        require(scale > 0 && std::count(facet.across.begin(), facet.across.end(), NONE) < i64(across.size()), "the facet is empty");
        cones.back().facets.push_back(std::move(facet));
    }

    nb::tuple paths(In<i64, 2> ends, In<i64, 3> maps) const {
        require(ends.shape(0) == 2 && ends.shape(1) == 4 && maps.shape(1) == 4 && maps.shape(2) == 4, "the shapes differ");
        check_neighbours();
        Path path;
        {
            nb::gil_scoped_release released;
            const Row first = row_at(&ends(0, 0)), last = row_at(&ends(1, 0));
            path.entries.reserve(16 * 6 * maps.shape(0));
            for (size_t i = 0; i < maps.shape(0); i++) {
                const Cone* cone = &cones[0];
                Square b = square_at(&maps(i, 0, 0));
                const size_t ray = descend(cone, b, first, NONE, nullptr);
                descend(cone, b, last, ray, &path);
            }
        }
        const size_t count = path.signs.size();
        return nb::make_tuple(to_array(std::move(path.cells)), to_array(std::move(path.entries), {count, 4, 4}),
                              to_array(std::move(path.signs)));
    }
};

}  // namespace

void bind_descent(nb::module_& m) {
    nb::class_<Tessellation>(m, "Tessellation")
        .def(nb::init<In<i64, 3>>())
        .def("add_cone", &Tessellation::add_cone)
        .def("add_facet", &Tessellation::add_facet)
        .def("paths", &Tessellation::paths);
}
