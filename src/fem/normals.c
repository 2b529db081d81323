/* The normal and the gap of a contact, node by node.
 *
 * Between bodies, a node's normal is that of the level set, since facet normals make the pressure
 * oscillate where the bodies slide. Near a corner the level set has no gradient to speak of; there
 * a node takes the mean of the facet normals under its shape function, with which a uniform
 * pressure is still exact. A rigid obstacle gives its own normal and distance. */
#include <string.h>

#include "fem/trace.h"

/* A nodal normal this far from the cell's mean normal marks a corner. */
static const double sharp_turn = 0.35;

static bool is_sharp(const xcmg_grid *grid, const xcmg_surface *surface, const xcmg_patch *patch,
                     const xcmg_cut_cell *cell)
{
    double mean[3] = {0};
    for (int64_t k = patch->first; k < patch->end; k++)
        xcmg_add3(1, surface->facet[k].area, mean);
    xcmg_normalise(mean);
    for (int corner = 0; corner < grid->corners; corner++)
        if (xcmg_dot3(mean, cell->normal[corner]) < 1 - sharp_turn * sharp_turn / 2)
            return true;
    return false;
}

/* Takes the level set's normals, and marks the nodes of sharp cells and their neighbours. */
static void take_gradients(const xcmg_geometry *geometry, xcmg_trace *trace, bool *rough)
{
    for (int64_t k = 0; k < trace->surface.patches; k++) {
        const xcmg_patch *patch = &trace->surface.patch[k];
        const xcmg_cut_cell *cell =
            xcmg_island_cut_cell(&geometry->island[patch->island], patch->cell);
        const bool sharp = cell->kinked || is_sharp(&geometry->grid, &trace->surface, patch, cell);
        for (int corner = 0; corner < geometry->grid.corners; corner++) {
            const int32_t node = trace->corner[k][corner];
            memcpy(trace->node[node].normal, cell->normal[corner], sizeof cell->normal[corner]);
            for (int slot = 0; sharp && slot < XCMG_NEIGHBOURS; slot++)
                if (trace->coupling[node].neighbour[slot] >= 0)
                    rough[trace->coupling[node].neighbour[slot]] = true;
        }
    }
}

static xcmg_status average_facets(const xcmg_grid *grid, int64_t patch, const bool *rough,
                                  xcmg_trace *trace)
{
    static const xcmg_quantity one = {.constant = {1}};
    const int32_t *node = trace->corner[patch];
    bool needed = false;
    for (int corner = 0; corner < grid->corners; corner++)
        needed |= rough[node[corner]];
    if (!needed)
        return XCMG_OK;
    double integral[XCMG_CORNERS][3];
    XCMG_TRY(xcmg_patch_integrate(grid, &trace->surface, &trace->surface.patch[patch], &one, true,
                                  integral));
    for (int corner = 0; corner < grid->corners; corner++) {
        xcmg_trace_node *target = &trace->node[node[corner]];
        if (rough[node[corner]] && target->area > 0)
            xcmg_add3(1 / target->area, integral[corner], target->normal);
    }
    return XCMG_OK;
}

static xcmg_status orient_by_level_set(const xcmg_geometry *geometry, xcmg_trace *trace)
{
    XCMG_SCRATCH(scratch);
    bool *rough;
    XCMG_NEW(&scratch, rough, trace->size);
    take_gradients(geometry, trace, rough);
    for (int32_t k = 0; k < trace->size; k++)
        if (rough[k])
            memset(trace->node[k].normal, 0, sizeof trace->node[k].normal);
    for (int64_t k = 0; k < trace->surface.patches; k++)
        XCMG_TRY(average_facets(&geometry->grid, k, rough, trace));
    return XCMG_OK;
}

/* The obstacle's distance at `steps` cells from a node along an axis. */
static xcmg_status distance_at(const xcmg_grid *grid, const xcmg_quantity *obstacle,
                               xcmg_index node, int axis, double steps, double *distance)
{
    double local[3] = {0}, point[3], value[3];
    local[axis] = steps;
    xcmg_grid_point(grid, node, local, point);
    XCMG_TRY(xcmg_quantity_evaluate(obstacle, grid, point, value));
    *distance = value[0];
    return XCMG_OK;
}

/* A difference of second order that stays inside the box. */
static xcmg_status slope_along(const xcmg_grid *grid, const xcmg_quantity *obstacle,
                               xcmg_index node, int axis, double here, double *slope)
{
    const bool low = node.at[axis] == 0, high = node.at[axis] == grid->cells[axis];
    const double step = high ? -1.0 / 64 : 1.0 / 64;
    double near, other;
    XCMG_TRY(distance_at(grid, obstacle, node, axis, step, &near));
    XCMG_TRY(distance_at(grid, obstacle, node, axis, low || high ? 2 * step : -step, &other));
    const double rise = low || high ? 4 * (near - here) - (other - here) : near - other;
    *slope = rise / (2 * step * grid->spacing[axis]);
    return XCMG_OK;
}

static xcmg_status face_obstacle(const xcmg_grid *grid, const xcmg_quantity *obstacle,
                                 xcmg_trace_node *node, double *distance)
{
    XCMG_TRY(distance_at(grid, obstacle, node->index, 0, 0, distance));
    double gradient[3] = {0};
    for (int axis = 0; axis < grid->dimension; axis++)
        XCMG_TRY(slope_along(grid, obstacle, node->index, axis, *distance, &gradient[axis]));
    const double steepness = xcmg_normalise(gradient);
    xcmg_add3(-1, gradient, node->normal);
    if (steepness > 0)
        *distance /= steepness; /* right to first order also if it is not quite a distance */
    return XCMG_OK;
}

static double face_plane(const xcmg_grid *grid, const xcmg_condition *plane, xcmg_trace_node *node)
{
    double offset[3];
    xcmg_grid_node_point(grid, node->index, offset);
    xcmg_add3(-1, plane->point, offset);
    xcmg_add3(-1, plane->quantity.constant, node->normal);
    return xcmg_dot3(plane->quantity.constant, offset);
}

/* The distance is interpolated as the level set is, so a body that fills a hole has no gap. */
static xcmg_status orient_by_obstacle(const xcmg_grid *grid, const xcmg_condition *contact,
                                      xcmg_trace *trace)
{
    for (int32_t k = 0; k < trace->size; k++) {
        double distance = 0;
        if (contact->kind == XCMG_PLANE_CONTACT)
            distance = face_plane(grid, contact, &trace->node[k]);
        else if (trace->node[k].area > 0)
            XCMG_TRY(face_obstacle(grid, &contact->quantity, &trace->node[k], &distance));
        const xcmg_trace_coupling *coupling = &trace->coupling[k];
        for (int slot = 0; slot < XCMG_NEIGHBOURS; slot++)
            if (coupling->neighbour[slot] >= 0)
                trace->node[coupling->neighbour[slot]].bound[0] += coupling->mass[slot] * distance;
    }
    return XCMG_OK;
}

xcmg_status xcmg_trace_orient(const xcmg_geometry *geometry, const xcmg_condition *condition,
                              xcmg_trace *trace)
{
    if (condition->kind != XCMG_BODY_CONTACT)
        return orient_by_obstacle(&geometry->grid, condition, trace);
    XCMG_TRY(orient_by_level_set(geometry, trace));
    return xcmg_trace_integrate(&geometry->grid, &condition->quantity, trace);
}
