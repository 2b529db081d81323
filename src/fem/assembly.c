/* The steps from a model to its problem and hierarchy. */
#include "fem/assembly.h"

#include <string.h>

#include "base/clock.h"
#include "base/threads.h"
#include "fem/motions.h"
#include "fem/stiffness.h"
#include "fem/transfer.h"

void xcmg_assembly_drop(xcmg_assembly *assembly)
{
    if (assembly && xcmg_drop(&assembly->references))
        xcmg_pool_release(&assembly->pool);
}

static xcmg_status settle_rigid_motions(xcmg_assembly *assembly, const xcmg_loads *loads,
                                        int64_t *free_modes)
{
    XCMG_SCRATCH(scratch);
    xcmg_motions motions;
    XCMG_TRY(xcmg_motions_build(&scratch, &assembly->geometry, loads->fixed, &assembly->constraints,
                                &motions));
    XCMG_TRY(xcmg_motions_release(&motions));
    return xcmg_motions_balance(&motions, loads->force, free_modes);
}

static xcmg_status build_problem(const xcmg_model *model, int threads, xcmg_assembly *assembly,
                                 int64_t *free_modes, xcmg_problem **problem)
{
    XCMG_SCRATCH(scratch);
    const xcmg_geometry *geometry = &assembly->geometry;
    xcmg_loads loads;
    XCMG_TRY(xcmg_loads_build(&scratch, model, geometry, &loads));
    XCMG_TRY(xcmg_constraints_build(&assembly->pool, model, geometry, loads.fixed, threads,
                                    &assembly->constraints));
    XCMG_TRY(settle_rigid_motions(assembly, &loads, free_modes));
    xcmg_matrix *A;
    XCMG_TRY(xcmg_stiffness_build(geometry, model->values.ghost_penalty, threads, &loads, &A));
    const xcmg_status status = xcmg_problem_create(A, loads.force, problem);
    xcmg_matrix_destroy(A);
    XCMG_TRY(status);
    return xcmg_constraints_impose(&assembly->constraints, geometry, &loads, *problem);
}

static xcmg_status build_all(const xcmg_model *model, xcmg_assembly *assembly, int64_t *free_modes,
                             xcmg_problem **problem, xcmg_hierarchy **hierarchy)
{
    const int threads = xcmg_threads(model->values.threads);
    XCMG_TRY(xcmg_geometry_build(&assembly->pool, model, threads, &assembly->geometry));
    XCMG_TRY(xcmg_geometry_check(&assembly->geometry));
    XCMG_TRY(build_problem(model, threads, assembly, free_modes, problem));
    if (!hierarchy)
        return XCMG_OK;
    XCMG_TRY(xcmg_hierarchy_create(hierarchy));
    return xcmg_transfer_build(&assembly->geometry, threads, *hierarchy);
}

static void keep_assembly(xcmg_model *model, xcmg_assembly *assembly, int64_t free_modes)
{
    xcmg_assembly_drop(model->assembly);
    model->assembly = assembly;
    model->values.free_modes = free_modes;
    model->values.islands = assembly->geometry.islands;
    model->values.cut_cells = 0;
    for (int32_t k = 0; k < assembly->geometry.islands; k++)
        model->values.cut_cells += assembly->geometry.island[k].cut.size;
}

static xcmg_status assemble(xcmg_model *model, xcmg_problem **problem, xcmg_hierarchy **hierarchy)
{
    XCMG_REQUIRE(model->bodies > 0, "the model has no body");
    XCMG_REQUIRE(model->grid.dimension == 2 || !model->values.plane_stress,
                 "the option \"plane\" is \"stress\", but the model is not 2D");
    const double start = xcmg_clock();
    xcmg_pool pool = {0};
    xcmg_assembly *assembly;
    XCMG_NEW(&pool, assembly, 1);
    assembly->pool = pool;
    int64_t free_modes = 0;
    const xcmg_status status = build_all(model, assembly, &free_modes, problem, hierarchy);
    if (status != XCMG_OK) {
        xcmg_assembly_drop(assembly);
        return status;
    }
    keep_assembly(model, assembly, free_modes);
    model->values.assemble_seconds = xcmg_clock() - start;
    return XCMG_OK;
}

xcmg_status xcmg_model_assemble(xcmg_model *model, xcmg_problem **problem,
                                xcmg_hierarchy **hierarchy)
{
    if (hierarchy)
        *hierarchy = NULL;
    XCMG_REQUIRE_GIVEN(problem);
    *problem = NULL;
    XCMG_REQUIRE_GIVEN(model);
    const xcmg_status status = assemble(model, problem, hierarchy);
    if (status == XCMG_OK)
        return XCMG_OK;
    xcmg_problem_destroy(*problem);
    *problem = NULL;
    if (hierarchy) {
        xcmg_hierarchy_destroy(*hierarchy);
        *hierarchy = NULL;
    }
    return status;
}

xcmg_status xcmg_model_get_coordinates(const xcmg_model *model, double *coordinates)
{
    XCMG_REQUIRE_GIVEN(model);
    XCMG_REQUIRE_GIVEN(coordinates);
    XCMG_REQUIRE(model->assembly, "the model has not been assembled");
    const xcmg_geometry *geometry = &model->assembly->geometry;
    const size_t dimension = (size_t)geometry->grid.dimension;
    for (int32_t k = 0; k < geometry->islands; k++)
        for (xcmg_walk walk = {0}; xcmg_runs_next(&geometry->island[k].nodes, &walk);) {
            double point[3];
            xcmg_grid_node_point(&geometry->grid, walk.index, point);
            memcpy(coordinates, point, dimension * sizeof(double));
            coordinates += dimension;
        }
    return XCMG_OK;
}
