#include "fem/trace.h"

#include <string.h>

#include "base/threads.h"

/* Numbers the corners of the patches first to end - 1, which are all those of one island. */
static xcmg_status number_corners(const xcmg_grid *grid, int64_t first, int64_t end,
                                  xcmg_trace *trace)
{
    XCMG_SCRATCH(scratch);
    const xcmg_patch *patch = trace->surface.patch;
    xcmg_runs cells = {0}, nodes;
    for (int64_t k = first; k < end; k++) {
        const int32_t *at = patch[k].cell.at;
        XCMG_TRY(xcmg_runs_append(&scratch, &cells, at[0], at[0] + 1, at[1], at[2]));
    }
    XCMG_TRY(xcmg_runs_finish(&scratch, &cells));
    XCMG_TRY(xcmg_runs_corners(&scratch, grid, &cells, &nodes));
    for (int64_t k = first; k < end; k++)
        for (int corner = 0; corner < grid->corners; corner++)
            trace->corner[k][corner] =
                trace->size + xcmg_runs_rank(&nodes, xcmg_corner(patch[k].cell, corner));
    trace->size += nodes.size;
    return XCMG_OK;
}

static xcmg_status number_nodes(xcmg_pool *pool, const xcmg_grid *grid, xcmg_trace *trace)
{
    const xcmg_surface *surface = &trace->surface;
    XCMG_NEW(pool, trace->corner, surface->patches);
    for (int64_t first = 0, end = 0; first < surface->patches; first = end) {
        while (end < surface->patches && surface->patch[end].island == surface->patch[first].island)
            end++;
        XCMG_TRY(number_corners(grid, first, end, trace));
    }
    XCMG_NEW(pool, trace->node, trace->size);
    XCMG_NEW(pool, trace->coupling, trace->size);
    for (int32_t k = 0; k < trace->size; k++) {
        trace->node[k] = (xcmg_trace_node){.island = {-1, -1}, .node = {-1, -1}};
        memset(trace->coupling[k].neighbour, -1, sizeof trace->coupling[k].neighbour);
    }
    return XCMG_OK;
}

static void identify(const xcmg_geometry *geometry, const xcmg_patch *patch, int corner,
                     xcmg_trace_node *node)
{
    const int32_t islands[2] = {patch->island, patch->opposite};
    if (node->node[0] < 0) {
        node->index = xcmg_corner(patch->cell, corner);
        node->inside = xcmg_runs_locate(&geometry->island[patch->island].inside, node->index);
    }
    for (int side = 0; side < 2; side++)
        if (islands[side] >= 0 && node->node[side] < 0) {
            node->node[side] = xcmg_island_node(&geometry->island[islands[side]], node->index);
            node->island[side] = node->node[side] < 0 ? -1 : islands[side];
        }
}

static void add_patch(const xcmg_geometry *geometry, int64_t patch, const xcmg_moments *moments,
                      xcmg_trace *trace)
{
    const int32_t *corner = trace->corner[patch];
    for (int i = 0; i < geometry->grid.corners; i++) {
        xcmg_trace_node *node = &trace->node[corner[i]];
        xcmg_trace_coupling *coupling = &trace->coupling[corner[i]];
        identify(geometry, &trace->surface.patch[patch], i, node);
        for (int j = 0; j < geometry->grid.corners; j++) {
            const int slot = XCMG_ITSELF + xcmg_ternary(j) - xcmg_ternary(i);
            const double mass = moments->moment[xcmg_ternary(i) + xcmg_ternary(j)];
            coupling->neighbour[slot] = corner[j];
            coupling->mass[slot] += mass;
            node->area += mass;
        }
    }
}

static xcmg_status couple_nodes(const xcmg_geometry *geometry, int threads, xcmg_trace *trace)
{
    const xcmg_surface *surface = &trace->surface;
    XCMG_SCRATCH(scratch);
    xcmg_moments *moments;
    XCMG_NEW(&scratch, moments, surface->patches);
    const int parts = xcmg_threads_for(threads, 100 * surface->facets);
    XCMG_PARALLEL_FOR(parts)
    for (int64_t k = 0; k < surface->patches; k++)
        for (int64_t f = surface->patch[k].first; f < surface->patch[k].end; f++)
            xcmg_moments_add_facet(&surface->facet[f].simplex,
                                   xcmg_facet_measure(&surface->facet[f]), &moments[k]);
    for (int64_t k = 0; k < surface->patches; k++)
        add_patch(geometry, k, &moments[k], trace);
    return XCMG_OK;
}

xcmg_status xcmg_trace_integrate(const xcmg_grid *grid, const xcmg_quantity *quantity,
                                 xcmg_trace *trace)
{
    if (!quantity->scalar && !quantity->vector) {
        for (int32_t k = 0; k < trace->size; k++)
            xcmg_add3(trace->node[k].area, quantity->constant, trace->node[k].bound);
        return XCMG_OK;
    }
    for (int64_t k = 0; k < trace->surface.patches; k++) {
        double integral[XCMG_CORNERS][3];
        XCMG_TRY(xcmg_patch_integrate(grid, &trace->surface, &trace->surface.patch[k], quantity,
                                      false, integral));
        for (int corner = 0; corner < grid->corners; corner++)
            xcmg_add3(1, integral[corner], trace->node[trace->corner[k][corner]].bound);
    }
    return XCMG_OK;
}

xcmg_status xcmg_trace_build(xcmg_pool *pool, const xcmg_model *model,
                             const xcmg_geometry *geometry, const xcmg_condition *condition,
                             int threads, xcmg_trace *trace)
{
    *trace = (xcmg_trace){0};
    XCMG_TRY(xcmg_surface_build(pool, model, geometry, condition, &trace->surface));
    XCMG_TRY(number_nodes(pool, &geometry->grid, trace));
    XCMG_TRY(couple_nodes(geometry, threads, trace));
    return condition->kind == XCMG_SUPPORT
               ? xcmg_trace_integrate(&geometry->grid, &condition->quantity, trace)
               : xcmg_trace_orient(geometry, condition, trace);
}
