/* Each thread owns a range of nodes. A node that touches a lower range waits for a later stage than
 * its neighbours there, so no two threads ever work on neighbours at once: the sweep is a true
 * Gauss-Seidel sweep in a fixed order, and gives the same bits every time. */
#include "sparse/smoother.h"

#include <string.h>

#include "base/threads.h"
#include "sparse/kernels.h"

enum {
    LONGEST_RUN = 256 /* both halves of a run should find it in the first-level cache */
};

/* One thread's runs, sorted by stage. */
typedef struct {
    xcmg_pool pool;
    xcmg_run *run;
    double *inverse;
    int32_t stage_start[XCMG_MAX_THREADS + 1];
} share;

struct xcmg_smoother {
    const xcmg_blocks *matrix;
    int parts, stages;
    share *share;
};

typedef struct {
    xcmg_smoother *smoother;
    const bool *skipped;
    int32_t start[XCMG_MAX_THREADS + 1];
    uint8_t *stage;
} plan;

static bool is_swept(const plan *plan, int32_t node)
{
    return !plan->skipped || !plan->skipped[node];
}

static void delay(plan *plan, int32_t node, int32_t neighbour)
{
    if (is_swept(plan, neighbour) && plan->stage[node] <= plan->stage[neighbour])
        plan->stage[node] = (uint8_t)(plan->stage[neighbour] + 1);
    if (plan->stage[node] >= plan->smoother->stages)
        plan->smoother->stages = plan->stage[node] + 1;
}

/* Looks both ways, because round-off may leave an entry without its mirror image. */
static void assign_stages(plan *plan, int32_t first, int32_t end)
{
    for (int32_t node = first; node < end; node++) {
        const xcmg_row row = xcmg_blocks_row(plan->smoother->matrix, node);
        for (int32_t k = 0; k < row.count && row.base + row.offset[k] < first; k++)
            delay(plan, node, row.base + row.offset[k]);
        for (int32_t k = row.count - 1; k >= 0 && row.base + row.offset[k] >= end; k--)
            delay(plan, row.base + row.offset[k], node);
    }
}

static bool tiles_are_independent(const xcmg_blocks *matrix, int32_t node)
{
    const xcmg_row row = xcmg_blocks_row(matrix, node);
    for (int32_t k = 0; k < row.count; k++) {
        const int32_t distance = row.base + row.offset[k] - node;
        if (distance != 0 && distance % 2 == 0 && distance >= -6 && distance <= 6)
            return false;
    }
    return true;
}

static xcmg_run run_from(const plan *plan, int32_t first, int32_t end)
{
    const xcmg_blocks *matrix = plan->smoother->matrix;
    int32_t next = first + 1;
    while (next < end && next - first < LONGEST_RUN &&
           xcmg_blocks_repeats(matrix, next, next - 1, 1) && is_swept(plan, next) &&
           plan->stage[next] == plan->stage[first])
        next++;
    return (xcmg_run){first,
                      next > first + 1 && tiles_are_independent(matrix, first) ? next - first : 1};
}

static xcmg_status plan_share(void *context, int part)
{
    const plan *plan = context;
    const xcmg_smoother *smoother = plan->smoother;
    share *own = &smoother->share[part];
    const int32_t end = plan->start[part + 1];
    int64_t capacity = 0;
    int32_t count = 0;
    for (int stage = 0; stage < smoother->stages; stage++) {
        for (int32_t node = plan->start[part]; node < end; node++) {
            if (plan->stage[node] != stage || !is_swept(plan, node))
                continue;
            XCMG_RESERVE(&own->pool, own->run, capacity, count + 1);
            own->run[count] = run_from(plan, node, end);
            node += own->run[count++].count - 1;
        }
        own->stage_start[stage + 1] = count;
    }
    const int64_t block = smoother->matrix->block;
    XCMG_NEW(&own->pool, own->inverse, count * block * block + 1);
    return XCMG_OK;
}

void xcmg_invert_block(int64_t block, const double *entry, double *inverse)
{
    /* Gauss-Jordan elimination in place. */
    memcpy(inverse, entry, (size_t)(block * block) * sizeof *inverse);
    for (int64_t p = 0; p < block; p++) {
        const double pivot = inverse[p * block + p];
        const bool usable = pivot > 0 && pivot > 1e-10 * entry[p * block + p];
        const double reciprocal = usable ? 1 / pivot : 0;
        inverse[p * block + p] = 1;
        for (int64_t c = 0; c < block; c++)
            inverse[p * block + c] *= reciprocal;
        for (int64_t r = 0; r < block; r++) {
            const double factor = inverse[r * block + p];
            if (r == p)
                continue;
            inverse[r * block + p] = 0;
            for (int64_t c = 0; c < block; c++)
                inverse[r * block + c] -= factor * inverse[p * block + c];
        }
    }
}

void xcmg_smoother_refresh(xcmg_smoother *smoother)
{
    const int64_t block = smoother->matrix->block;
    XCMG_PARALLEL_FOR(smoother->parts)
    for (int part = 0; part < smoother->parts; part++) {
        const share *own = &smoother->share[part];
        for (int32_t k = 0; k < own->stage_start[smoother->stages]; k++) {
            const int32_t node = own->run[k].first;
            const double *diagonal = xcmg_blocks_find(smoother->matrix, node, node);
            if (diagonal)
                xcmg_invert_block(block, diagonal, own->inverse + k * block * block);
        }
    }
}

xcmg_status xcmg_smoother_create(xcmg_pool *pool, const xcmg_blocks *matrix, const bool *skipped,
                                 int threads, xcmg_smoother **smoother)
{
    XCMG_SCRATCH(scratch);
    plan plan = {.skipped = skipped};
    const int parts = xcmg_blocks_threads(matrix, threads);
    XCMG_NEW(pool, plan.smoother, 1);
    *plan.smoother = (xcmg_smoother){.matrix = matrix, .parts = parts, .stages = 1};
    XCMG_NEW(pool, plan.smoother->share, parts);
    XCMG_NEW(&scratch, plan.stage, matrix->rows);
    xcmg_blocks_partition(matrix, parts, plan.start);
    for (int part = 0; parts > 1 && part < parts; part++)
        assign_stages(&plan, plan.start[part], plan.start[part + 1]);
    const xcmg_status status = xcmg_run_parts(parts, plan_share, &plan);
    for (int part = 0; part < parts; part++)
        xcmg_pool_adopt(pool, &plan.smoother->share[part].pool);
    XCMG_TRY(status);
    xcmg_smoother_refresh(plan.smoother);
    *smoother = plan.smoother;
    return XCMG_OK;
}

static void sweep_stage(const xcmg_smoother *smoother, int stage, xcmg_direction direction,
                        const double *b, double *x)
{
    const int64_t block = smoother->matrix->block;
    const xcmg_kernels *kernels = xcmg_best_kernels(smoother->matrix->block);
    XCMG_PARALLEL_FOR(smoother->parts)
    for (int part = 0; part < smoother->parts; part++) {
        const share *own = &smoother->share[part];
        const int32_t first = own->stage_start[stage];
        const int32_t count = own->stage_start[stage + 1] - first;
        if (count > 0)
            kernels->relax(
                smoother->matrix,
                (xcmg_run_list){own->run + first, own->inverse + first * block * block, count},
                direction, b, x);
    }
}

void xcmg_smoother_sweep(const xcmg_smoother *smoother, xcmg_direction direction, int sweeps,
                         const double *b, double *x)
{
    for (int sweep = 0; sweep < sweeps; sweep++)
        for (int k = 0; k < smoother->stages; k++)
            sweep_stage(smoother, direction == XCMG_FORWARD ? k : smoother->stages - 1 - k,
                        direction, b, x);
}
