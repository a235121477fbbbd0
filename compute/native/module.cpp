// The inner loops of welltempered. Each file binds its own kernels; _native.pyi documents them.
#include "arrays.hpp"

void bind_blocks(nb::module_&);
void bind_cones(nb::module_&);
void bind_cosets(nb::module_&);
void bind_descent(nb::module_&);
void bind_heights(nb::module_&);
void bind_local_spaces(nb::module_&);
void bind_manin(nb::module_&);
void bind_neighbours(nb::module_&);
void bind_ordered(nb::module_&);
void bind_peeling(nb::module_&);
void bind_products(nb::module_&);
void bind_programs(nb::module_&);
void bind_projective(nb::module_&);
void bind_resolutions(nb::module_&);
void bind_sharblies(nb::module_&);
void bind_short_vectors(nb::module_&);
void bind_sparse(nb::module_&);
void bind_spinning(nb::module_&);
void bind_superlattices(nb::module_&);
void bind_symbols(nb::module_&);
void bind_unipotent(nb::module_&);
void bind_unit_pivots(nb::module_&);
void bind_walk(nb::module_&);
void bind_watchdog(nb::module_&);

NB_MODULE(_native, m) {
    // Caches hold their objects until the interpreter has gone, which is no leak.
    nanobind::set_leak_warnings(false);
    bind_blocks(m);
    bind_cones(m);
    bind_cosets(m);
    bind_descent(m);
    bind_heights(m);
    bind_local_spaces(m);
    bind_manin(m);
    bind_neighbours(m);
    bind_ordered(m);
    bind_peeling(m);
    bind_products(m);
    bind_programs(m);
    bind_projective(m);
    bind_resolutions(m);
    bind_sharblies(m);
    bind_short_vectors(m);
    bind_sparse(m);
    bind_spinning(m);
    bind_superlattices(m);
    bind_symbols(m);
    bind_unipotent(m);
    bind_unit_pivots(m);
    bind_walk(m);
    bind_watchdog(m);
}
