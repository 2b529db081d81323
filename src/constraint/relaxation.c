/* Threads own slices of the breadth-first order, which keeps the two sides of an interface
 * together. As in the smoother, a node that shares anything with a lower slice waits for a later
 * stage, so the sweeps are true Gauss-Seidel sweeps in a fixed order. */
#include "constraint/relaxation.h"

#include "base/threads.h"
#include "sparse/kernels.h"

/* Arrays that go by turn follow the order of the sweep, so that it reads them from end to end. */
struct xcmg_relaxation {
    const xcmg_band *band;
    const xcmg_node_entries *rows_of, *nodes_of;
    int parts, stages;
    int32_t *group_start; /* the first turn of a part in a stage, at stage * parts + part */
    double *weights;
    bool *stale; /* by node: whether the weights of its rows have changed */

    int32_t *node, *large_node; /* by turn */
    xcmg_packed rows;
    double *inverse;          /* of the penalised diagonal block */
    xcmg_node_entries active; /* the rows with weight; there is room for all */
    int32_t *active_count;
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

static xcmg_status copy_rows(xcmg_pool *pool, const xcmg_blocks *A, xcmg_relaxation *sweeps)
{
    const int32_t count = sweeps->band->count;
    const int64_t block = A->block, *start = sweeps->rows_of->start;
    XCMG_NEW(pool, sweeps->large_node, count);
    XCMG_NEW(pool, sweeps->active.start, (int64_t)count + 1);
    XCMG_NEW(pool, sweeps->active.index, start[count]);
    XCMG_NEW(pool, sweeps->active.value, start[count] * block);
    XCMG_NEW(pool, sweeps->active_count, count);
    XCMG_NEW(pool, sweeps->inverse, count * block * block);
    for (int32_t turn = 0; turn < count; turn++) {
        const int32_t node = sweeps->node[turn];
        sweeps->large_node[turn] = sweeps->band->node[node];
        sweeps->active.start[turn + 1] = sweeps->active.start[turn] + start[node + 1] - start[node];
        sweeps->stale[node] = true;
    }
    return xcmg_pack_rows(pool, A, count, sweeps->large_node, sweeps->parts, &sweeps->rows);
}

xcmg_status xcmg_relaxation_create(xcmg_pool *pool, const xcmg_blocks *A, const xcmg_band *band,
                                   const xcmg_band_graph *graph, int threads,
                                   xcmg_relaxation **relaxation)
{
    xcmg_relaxation *made = NULL;
    XCMG_NEW(pool, made, 1);
    made->band = band;
    made->rows_of = &graph->incidence.by_node;
    made->nodes_of = &graph->incidence.by_row;
    made->parts = xcmg_blocks_threads(&band->rows, threads);
    XCMG_NEW(pool, made->weights, band->B.rows);
    XCMG_NEW(pool, made->stale, band->count);
    XCMG_TRY(plan(pool, made, graph->order));
    XCMG_TRY(copy_rows(pool, A, made));
    *relaxation = made;
    return XCMG_OK;
}

/* Lists the node's rows with weight, and inverts its block with their penalties. */
XCMG_BLOCK_KERNEL void refresh_node(int64_t block, const xcmg_relaxation *sweeps, int64_t turn)
{
    const xcmg_node_entries *rows_of = sweeps->rows_of;
    const int32_t node = sweeps->node[turn];
    const double *own = xcmg_blocks_find(&sweeps->band->rows, node, sweeps->large_node[turn]);
    double sum[XCMG_MAX_BLOCK * XCMG_MAX_BLOCK];
    for (int64_t e = 0; e < block * block; e++)
        sum[e] = own ? own[e] : 0;
    int64_t next = sweeps->active.start[turn];
    for (int64_t k = rows_of->start[node]; k < rows_of->start[node + 1]; k++) {
        const double weight = sweeps->weights[rows_of->index[k]],
                     *value = rows_of->value + k * block;
        if (weight == 0)
            continue;
        for (int64_t r = 0; r < block; r++) {
            sweeps->active.value[next * block + r] = value[r];
            for (int64_t c = 0; c < block; c++)
                sum[r * block + c] += weight * value[r] * value[c];
        }
        sweeps->active.index[next++] = rows_of->index[k];
    }
    sweeps->active_count[turn] = (int32_t)(next - sweeps->active.start[turn]);
    sweeps->stale[node] = false;
    xcmg_invert_block(block, sum, sweeps->inverse + turn * block * block);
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
    for (int32_t turn = 0; turn < relaxation->band->count; turn++)
        if (relaxation->stale[relaxation->node[turn]])
            XCMG_FOR_BLOCK(relaxation->band->rows.block, refresh_node, relaxation, turn);
}

typedef struct {
    const xcmg_kernels *kernels;
    xcmg_direction direction;
    bool only_active;
    const double *b;
    double *x, *forces;
} operands;

XCMG_BLOCK_KERNEL void relax_node(int64_t block, const xcmg_relaxation *sweeps, int32_t turn,
                                  const operands *with)
{
    const xcmg_node_entries *active = &sweeps->active;
    const int64_t first = active->start[turn], end = first + sweeps->active_count[turn];
    const int64_t at = sweeps->large_node[turn] * block;
    double sum[XCMG_MAX_BLOCK + 1], residual[XCMG_MAX_BLOCK], change[XCMG_MAX_BLOCK] = {0};
    with->kernels->packed_sum(&sweeps->rows, turn, with->direction, with->x, sum);
    for (int64_t c = 0; c < block; c++)
        residual[c] = with->b[at + c];
    for (int64_t k = first; k < end; k++)
        for (int64_t c = 0; c < block; c++)
            residual[c] -= with->forces[active->index[k]] * active->value[k * block + c];
    for (int64_t r = 0; r < block; r++) {
        for (int64_t c = 0; c < block; c++)
            change[r] += sweeps->inverse[(turn * block + r) * block + c] * (residual[c] - sum[c]);
        with->x[at + r] += change[r];
    }
    for (int64_t k = first; k < end; k++) {
        double moved = 0;
        for (int64_t c = 0; c < block; c++)
            moved += active->value[k * block + c] * change[c];
        with->forces[active->index[k]] += sweeps->weights[active->index[k]] * moved;
    }
}

XCMG_BLOCK_KERNEL void sweep_group(int64_t block, const xcmg_relaxation *sweeps, int group,
                                   const operands *with)
{
    const int32_t first = sweeps->group_start[group], end = sweeps->group_start[group + 1];
    for (int32_t k = first; k < end; k++) {
        const int32_t turn = with->direction == XCMG_FORWARD ? k : first + end - 1 - k;
        if (!with->only_active || sweeps->active_count[turn] > 0)
            relax_node(block, sweeps, turn, with);
    }
}

static void sweep(const xcmg_relaxation *sweeps, operands with)
{
    with.kernels = xcmg_best_kernels(sweeps->rows.block);
    for (int k = 0; k < sweeps->stages; k++) {
        const int stage = with.direction == XCMG_FORWARD ? k : sweeps->stages - 1 - k;
        XCMG_PARALLEL_FOR(sweeps->parts)
        for (int part = 0; part < sweeps->parts; part++)
            XCMG_FOR_BLOCK(sweeps->rows.block, sweep_group, sweeps, stage * sweeps->parts + part,
                           &with);
    }
}

void xcmg_relaxation_sweep(const xcmg_relaxation *relaxation, xcmg_direction direction,
                           const double *b, double *x, double *forces)
{
    sweep(relaxation, (operands){NULL, direction, false, b, x, forces});
}

void xcmg_relaxation_sweep_active(const xcmg_relaxation *relaxation, xcmg_direction direction,
                                  const double *b, double *x, double *forces)
{
    sweep(relaxation, (operands){NULL, direction, true, b, x, forces});
}
