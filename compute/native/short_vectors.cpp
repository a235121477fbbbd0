// The short vectors and the reduced basis of one lattice.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include "reduced_form.hpp"

namespace {

std::optional<std::vector<Ints>> short_vectors(nb::sequence gram, In<i64, 2> lattice, nb::handle bound, size_t limit) {
    ReducedForm form(gram, lattice);
    if (!form.definite) return {};
    std::vector<Ints> found;
    form.enumerate(lattice.shape(0), 0, from_python(bound), limit, found);
    return found;
}

Out<i64> reduced_basis(nb::sequence gram, In<i64, 2> lattice) {
    ReducedForm form(gram, lattice);
    require(form.definite, "the form is not positive definite");
    Ints entries;
    for (const auto& row : form.basis)
        for (const Big& x : row) entries.push_back(to_word(x));
    return to_array(std::move(entries), {lattice.shape(0), lattice.shape(0)});
}

}  // namespace

void bind_short_vectors(nb::module_& m) {
    m.def("short_vectors", short_vectors);
    m.def("reduced_basis", reduced_basis);
}
