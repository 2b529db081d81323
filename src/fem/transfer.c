/* A coarse grid takes every second node, and overhangs the box where a count is odd, so the grids
 * are always nested. There the pseudo-L2 projection is multilinear interpolation, restricted to
 * each island's nodes. Islands keep their own coarse nodes, and so their own rigid motions. */
#include "fem/transfer.h"

#include "base/threads.h"
#include "sparse/builder.h"
#include "sparse/matrix.h"

enum {
    COARSEST_UNKNOWNS = 1200
};

typedef struct {
    xcmg_grid grid;
    int32_t islands, size;
    xcmg_runs *nodes; /* by island */
    int scale[3];     /* 1 or 2: the spacing over that of the next finer level */
} level;

typedef struct {
    const level *fine, *coarse;
} level_pair;

/* Only the axes with the smallest spacing are coarsened, since the smoother fails along others. */
static void coarsen_grid(const xcmg_grid *fine, level *coarse)
{
    double smallest = INFINITY;
    for (int axis = 0; axis < 3; axis++)
        if (fine->cells[axis] > 1)
            smallest = fmin(smallest, fine->spacing[axis]);
    coarse->grid = *fine;
    for (int axis = 0; axis < 3; axis++) {
        const bool halved = fine->cells[axis] > 1 && fine->spacing[axis] < 1.45 * smallest;
        coarse->scale[axis] = halved ? 2 : 1;
        if (halved) {
            coarse->grid.cells[axis] = (fine->cells[axis] + 1) / 2;
            coarse->grid.nodes[axis] = coarse->grid.cells[axis] + 1;
            coarse->grid.spacing[axis] *= 2;
        }
    }
}

static xcmg_status coarsen(xcmg_pool *pool, const level *fine, level *coarse)
{
    *coarse = (level){.islands = fine->islands};
    coarsen_grid(&fine->grid, coarse);
    xcmg_reach reach[3];
    for (int axis = 0; axis < 3; axis++) {
        const int scale = coarse->scale[axis];
        reach[axis] = (xcmg_reach){scale, 1 - scale, scale - 1, coarse->grid.nodes[axis]};
    }
    XCMG_NEW(pool, coarse->nodes, fine->islands);
    for (int32_t k = 0; k < fine->islands; k++) {
        XCMG_TRY(xcmg_runs_spread(pool, &fine->nodes[k], reach, &coarse->nodes[k]));
        coarse->size += coarse->nodes[k].size;
    }
    return XCMG_OK;
}

static xcmg_status add_row(const level *coarse, const xcmg_runs *parents, int32_t first_parent,
                           xcmg_index node, xcmg_builder *builder)
{
    const int dimension = coarse->grid.dimension;
    int between = 0; /* the axes along which the node lies between two coarse ones */
    double weight = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int odd = node.at[axis] % coarse->scale[axis];
        between |= odd << axis;
        weight /= 1 + odd;
        node.at[axis] /= coarse->scale[axis];
    }
    int32_t count = 0, columns[XCMG_CORNERS];
    double values[XCMG_CORNERS * 9] = {0};
    for (int corner = 0; corner < XCMG_CORNERS; corner++) {
        if (corner & ~between)
            continue;
        for (int p = 0; p < dimension; p++)
            values[dimension * (dimension * count + p) + p] = weight;
        columns[count++] = first_parent + xcmg_runs_rank(parents, xcmg_corner(node, corner));
    }
    return xcmg_builder_add(builder, count, columns, values);
}

static xcmg_status add_run(const level *coarse, const xcmg_runs *parents, int32_t first_parent,
                           xcmg_run run, xcmg_builder *builder)
{
    const int period = coarse->scale[0];
    for (int32_t x = run.begin; x < run.end && x < run.begin + period; x++)
        XCMG_TRY(add_row(coarse, parents, first_parent, xcmg_run_index(&run, x), builder));
    if (run.end - run.begin > period)
        xcmg_builder_repeat(builder, run.end - run.begin - period, period, 1);
    return XCMG_OK;
}

static xcmg_status add_rows(void *context, int32_t first, int32_t end, xcmg_builder *builder)
{
    const level_pair *pair = context;
    int32_t first_node = 0, first_parent = 0;
    for (int32_t k = 0; k < pair->fine->islands; k++) {
        const xcmg_runs *nodes = &pair->fine->nodes[k], *parents = &pair->coarse->nodes[k];
        for (int32_t r = 0; r < nodes->count; r++)
            XCMG_TRY(add_run(pair->coarse, parents, first_parent,
                             xcmg_run_part(nodes->run[r], first - first_node, end - first_node),
                             builder));
        first_node += nodes->size;
        first_parent += parents->size;
    }
    return XCMG_OK;
}

static xcmg_status add_level(level_pair pair, int threads, xcmg_hierarchy *hierarchy)
{
    const xcmg_blocks_shape shape = {pair.fine->grid.dimension, pair.fine->size, pair.coarse->size,
                                     xcmg_threads_for(threads, pair.fine->size), NULL};
    XCMG_SCRATCH(pool);
    xcmg_blocks blocks;
    xcmg_matrix *T;
    XCMG_TRY(xcmg_blocks_build(&pool, shape, add_rows, &pair, &blocks));
    XCMG_TRY(xcmg_matrix_adopt(&pool, &blocks, false, &T));
    const xcmg_status status = xcmg_hierarchy_add_level(hierarchy, T);
    xcmg_matrix_destroy(T);
    return status;
}

xcmg_status xcmg_transfer_build(const xcmg_geometry *geometry, int threads,
                                xcmg_hierarchy *hierarchy)
{
    XCMG_SCRATCH(scratch);
    level levels[XCMG_MAX_LEVELS + 1];
    levels[0] = (level){geometry->grid, geometry->islands, geometry->nodes, NULL, {1, 1, 1}};
    XCMG_NEW(&scratch, levels[0].nodes, geometry->islands);
    for (int32_t k = 0; k < geometry->islands; k++)
        levels[0].nodes[k] = geometry->island[k].nodes;
    int depth = 0;
    while (depth < XCMG_MAX_LEVELS &&
           geometry->grid.dimension * levels[depth].size > COARSEST_UNKNOWNS) {
        XCMG_TRY(coarsen(&scratch, &levels[depth], &levels[depth + 1]));
        if (levels[depth + 1].size > 0.85 * levels[depth].size)
            break; /* many small islands cannot shrink further */
        depth++;
    }
    for (; depth > 0; depth--)
        XCMG_TRY(add_level((level_pair){&levels[depth - 1], &levels[depth]}, threads, hierarchy));
    return XCMG_OK;
}
