/* Threads own slices of the breadth-first order, which keeps the two sides of an interface
 * together. As in the smoother, a node that shares anything with a lower slice waits for a later
 * stage, so the sweeps are true Gauss-Seidel sweeps in a fixed order. */
#include "constraint/relaxation.h"

#include "base/threads.h"
#include "sparse/kernels.h"

struct xcmg_relaxation {
    const xcmg_band *band;
    const xcmg_node_entries *rows_of; /* each node's rows of B */
    int parts, stages;
    int32_t *node;        /* sorted by stage, then by part */
    int32_t *group_start; /* at stage * parts + part */
    const xcmg_node_entries *nodes_of;
    double *weights;
    bool *stale;                /* nodes whose inverse is not for these weights */
    double *diagonal, *inverse; /* A's diagonal blocks, and the inverses of the penalised ones */
};

/* What the lower slices have claimed: one more than the last stage that uses each node and row. */
typedef struct {
    uint8_t *node, *row;
} claims;

static uint8_t later(uint8_t a, uint8_t b)
{
    return a > b ? a : b;
}

static uint8_t first_free_stage(const xcmg_relaxation *sweeps, claims lower, int32_t node)
{
    const xcmg_row row = xcmg_blocks_row(&sweeps->band->rows, node);
    uint8_t stage = 0;
    for (int32_t k = 0; k < row.count; k++) {
        const int32_t place = sweeps->band->place[row.base + row.offset[k]];
        stage = place > 0 ? later(stage, lower.node[place - 1]) : stage;
    }
    for (int64_t e = sweeps->rows_of->start[node]; e < sweeps->rows_of->start[node + 1]; e++)
        stage = later(stage, lower.row[sweeps->rows_of->index[e]]);
    return stage;
}

static void assign_groups(xcmg_relaxation *sweeps, const int32_t *order, claims lower,
                          int32_t *group)
{
    const xcmg_node_entries *rows_of = sweeps->rows_of;
    for (int part = 0; part < sweeps->parts; part++) {
        const int32_t first = xcmg_part_start(sweeps->band->count, part, sweeps->parts);
        const int32_t end = xcmg_part_start(sweeps->band->count, part + 1, sweeps->parts);
        for (int32_t k = first; k < end; k++)
            group[order[k]] =
                (part > 0 ? first_free_stage(sweeps, lower, order[k]) : 0) * sweeps->parts + part;
        for (int32_t k = first; k < end; k++) {
            const int32_t node = order[k];
            const uint8_t claim = lower.node[node] = (uint8_t)(group[node] / sweeps->parts + 1);
            sweeps->stages = claim > sweeps->stages ? claim : sweeps->stages;
            for (int64_t e = rows_of->start[node]; e < rows_of->start[node + 1]; e++)
                lower.row[rows_of->index[e]] = later(lower.row[rows_of->index[e]], claim);
        }
    }
}

static xcmg_status plan(xcmg_pool *pool, xcmg_relaxation *sweeps, const int32_t *order)
{
    XCMG_SCRATCH(scratch);
    const int32_t count = sweeps->band->count;
    claims lower;
    int32_t *group = NULL;
    XCMG_NEW(&scratch, lower.node, count);
    XCMG_NEW(&scratch, lower.row, sweeps->band->B.rows);
    XCMG_NEW(&scratch, group, count);
    assign_groups(sweeps, order, lower, group);
    const int groups = sweeps->stages * sweeps->parts;
    XCMG_NEW(pool, sweeps->node, count);
    XCMG_NEW(pool, sweeps->group_start, groups + 2);
    for (int32_t node = 0; node < count; node++)
        sweeps->group_start[group[node] + 2]++;
    for (int g = 0; g < groups; g++)
        sweeps->group_start[g + 2] += sweeps->group_start[g + 1];
    for (int32_t node = 0; node < count; node++)
        sweeps->node[sweeps->group_start[group[node] + 1]++] = node;
    return XCMG_OK;
}

xcmg_status xcmg_relaxation_create(xcmg_pool *pool, const xcmg_band *band,
                                   const xcmg_band_graph *graph, int threads,
                                   xcmg_relaxation **relaxation)
{
    const int64_t size = (int64_t)band->rows.block * band->rows.block;
    xcmg_relaxation *made = NULL;
    XCMG_NEW(pool, made, 1);
    made->band = band;
    made->rows_of = &graph->incidence.by_node;
    made->nodes_of = &graph->incidence.by_row;
    made->parts = xcmg_blocks_threads(&band->rows, threads);
    XCMG_TRY(plan(pool, made, graph->order));
    XCMG_NEW(pool, made->weights, band->B.rows);
    XCMG_NEW(pool, made->stale, band->count);
    XCMG_NEW(pool, made->diagonal, band->count * size);
    XCMG_NEW(pool, made->inverse, band->count * size);
    for (int32_t node = 0; node < band->count; node++) {
        made->stale[node] = true;
        const double *own = xcmg_blocks_find(&band->rows, node, band->node[node]);
        for (int64_t e = 0; own && e < size; e++)
            made->diagonal[node * size + e] = own[e];
    }
    *relaxation = made;
    return XCMG_OK;
}

XCMG_BLOCK_KERNEL void invert_node(int64_t block, const xcmg_relaxation *sweeps, int32_t node)
{
    const xcmg_node_entries *rows_of = sweeps->rows_of;
    double sum[XCMG_MAX_BLOCK * XCMG_MAX_BLOCK];
    for (int64_t e = 0; e < block * block; e++)
        sum[e] = sweeps->diagonal[node * block * block + e];
    for (int64_t k = rows_of->start[node]; k < rows_of->start[node + 1]; k++) {
        const double weight = sweeps->weights[rows_of->index[k]],
                     *value = rows_of->value + k * block;
        for (int64_t e = 0; weight > 0 && e < block * block; e++)
            sum[e] += weight * value[e / block] * value[e % block];
    }
    xcmg_invert_block(block, sum, sweeps->inverse + node * block * block);
}

void xcmg_relaxation_set_weights(xcmg_relaxation *relaxation, const double *weights)
{
    const xcmg_node_entries *nodes_of = relaxation->nodes_of;
    for (int32_t i = 0; i < relaxation->band->B.rows; i++) {
        if (weights[i] == relaxation->weights[i])
            continue;
        relaxation->weights[i] = weights[i];
        for (int64_t k = nodes_of->start[i]; k < nodes_of->start[i + 1]; k++)
            relaxation->stale[nodes_of->index[k]] = true;
    }
    XCMG_PARALLEL_FOR(relaxation->parts)
    for (int32_t node = 0; node < relaxation->band->count; node++)
        if (relaxation->stale[node]) {
            XCMG_FOR_BLOCK(relaxation->band->rows.block, invert_node, relaxation, node);
            relaxation->stale[node] = false;
        }
}

typedef struct {
    const xcmg_kernels *kernels;
    const double *b;
    double *x, *forces;
} operands;

XCMG_BLOCK_KERNEL void relax_node(int64_t block, const xcmg_relaxation *sweeps, int32_t node,
                                  operands with)
{
    const xcmg_node_entries *rows_of = sweeps->rows_of;
    const int64_t at = sweeps->band->node[node] * block;
    xcmg_blocks row = sweeps->band->rows;
    row.placement += node;
    double residual[XCMG_MAX_BLOCK], change[XCMG_MAX_BLOCK] = {0};
    with.kernels->apply(&row, 0, 1, -1, with.x, with.b + at, residual);
    for (int64_t k = rows_of->start[node]; k < rows_of->start[node + 1]; k++)
        for (int64_t c = 0; c < block; c++)
            residual[c] -= with.forces[rows_of->index[k]] * rows_of->value[k * block + c];
    for (int64_t r = 0; r < block; r++) {
        for (int64_t c = 0; c < block; c++)
            change[r] += sweeps->inverse[(node * block + r) * block + c] * residual[c];
        with.x[at + r] += change[r];
    }
    for (int64_t k = rows_of->start[node]; k < rows_of->start[node + 1]; k++) {
        double moved = 0;
        for (int64_t c = 0; c < block; c++)
            moved += rows_of->value[k * block + c] * change[c];
        with.forces[rows_of->index[k]] += sweeps->weights[rows_of->index[k]] * moved;
    }
}

static void sweep_stage(const xcmg_relaxation *sweeps, int stage, bool forward, operands with)
{
    XCMG_PARALLEL_FOR(sweeps->parts)
    for (int part = 0; part < sweeps->parts; part++) {
        const int32_t first = sweeps->group_start[stage * sweeps->parts + part];
        const int32_t end = sweeps->group_start[stage * sweeps->parts + part + 1];
        for (int32_t k = first; k < end; k++)
            XCMG_FOR_BLOCK(sweeps->band->rows.block, relax_node, sweeps,
                           sweeps->node[forward ? k : first + end - 1 - k], with);
    }
}

void xcmg_relaxation_sweep(const xcmg_relaxation *relaxation, xcmg_direction direction, int sweeps,
                           const double *b, double *x, double *forces)
{
    const operands with = {xcmg_best_kernels(relaxation->band->rows.block), b, x, forces};
    const bool forward = direction == XCMG_FORWARD;
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (int k = 0; k < relaxation->stages; k++)
            sweep_stage(relaxation, forward ? k : relaxation->stages - 1 - k, forward, with);
}
