/* One cycle: sweeps outside the constrained nodes, the band's QP, a coarse correction on the active
 * face, the band's QP again, sweeps back, and an exact line search. Every iterate is feasible, and
 * one that the cycle leaves in place is the minimiser. */
#include "solver/multigrid/cycle.h"

#include <math.h>

#include "base/clock.h"
#include "solver/multigrid/contact.h"
#include "solver/multigrid/iterate.h"
#include "solver/multigrid/modes.h"
#include "solver/multigrid/start.h"
#include "sparse/product.h"
#include "sparse/vector.h"

struct xcmg_cycles {
    xcmg_task *task;
    xcmg_coarse coarse;
    xcmg_contact contact;
    xcmg_modes modes;
    xcmg_iterate iterate;
    xcmg_smoother *smoother;

    int8_t *side;    /* the active set: 1 at the upper bound, -1 at the lower */
    bool *supports;  /* rows that the last start found to carry a loose body */
    double *weights; /* for the coarse levels */
    double *lower, *upper;
    bool feasible;      /* whether x has come out of a band solve */
    bool weights_stale; /* whether the coarse levels have another active set */
    bool needs_start;
};

xcmg_status xcmg_cycles_create(xcmg_pool *pool, xcmg_task *task, xcmg_cycles **cycles)
{
    const int32_t m = task->qp.B->rows;
    xcmg_cycles *made = NULL;
    XCMG_NEW(pool, made, 1);
    made->task = task;
    XCMG_NEW(pool, made->side, m);
    XCMG_NEW(pool, made->supports, m);
    XCMG_NEW(pool, made->weights, m);
    XCMG_NEW(pool, made->lower, m);
    XCMG_NEW(pool, made->upper, m);
    XCMG_TRY(xcmg_coarse_create(pool, task, &made->coarse));
    XCMG_TRY(xcmg_modes_find(pool, &made->coarse, task->work, &made->modes));
    XCMG_TRY(xcmg_contact_create(pool, &made->coarse, &made->contact));
    XCMG_TRY(xcmg_contact_reset(&made->contact));
    XCMG_TRY(xcmg_smoother_create(pool, task->qp.A, made->contact.band.touched,
                                  task->settings.threads, &made->smoother));
    XCMG_TRY(xcmg_iterate_create(pool, task, &made->iterate));
    *cycles = made;
    return XCMG_OK;
}

/* Moves the iterate by a nested start from where it is. */
static xcmg_status start(xcmg_cycles *cycles)
{
    const double began = xcmg_clock();
    xcmg_iterate *iterate = &cycles->iterate;
    xcmg_qp qp = cycles->task->qp;
    for (int32_t i = 0; i < qp.B->rows; i++) {
        cycles->lower[i] = qp.lower[i] - iterate->values[i];
        cycles->upper[i] = qp.upper[i] - iterate->values[i];
    }
    xcmg_csr_add_transposed(qp.B, 1, iterate->multipliers, iterate->residual);
    qp.b = iterate->residual;
    qp.lower = cycles->lower;
    qp.upper = cycles->upper;
    XCMG_TRY(xcmg_nested_start(&cycles->coarse, &qp, cycles->modes.singular, iterate->step,
                               iterate->multipliers, iterate->product));
    xcmg_vector_combine(iterate->size, 1, iterate->step, 1, iterate->x,
                        cycles->task->settings.threads);
    for (int32_t i = 0; i < qp.B->rows; i++)
        cycles->supports[i] = iterate->multipliers[i] != 0;
    xcmg_iterate_refresh(iterate);
    cycles->feasible = cycles->needs_start = false;
    cycles->weights_stale = true;
    cycles->task->counts.start_seconds += xcmg_clock() - began;
    return XCMG_OK;
}

/* Solves the band's QP, and clears *on_face if that changes the active set. */
static xcmg_status solve_band(xcmg_cycles *cycles, xcmg_direction direction, bool *on_face)
{
    const xcmg_qp *qp = &cycles->task->qp;
    const xcmg_iterate *iterate = &cycles->iterate;
    XCMG_TRY(xcmg_contact_solve(&cycles->contact, iterate, direction));
    for (int32_t i = 0; i < qp->B->rows; i++) {
        const double multiplier = iterate->multipliers[i];
        const int side = qp->lower[i] == qp->upper[i] ? 1 : (multiplier > 0) - (multiplier < 0);
        if (side != cycles->side[i]) {
            cycles->side[i] = (int8_t)side;
            cycles->weights_stale = true;
            *on_face = false;
        }
    }
    return XCMG_OK;
}

static xcmg_status weigh_rows(xcmg_cycles *cycles, int first, bool with_supports)
{
    const xcmg_qp *qp = &cycles->task->qp;
    for (int32_t i = 0; i < qp->B->rows; i++)
        cycles->weights[i] =
            cycles->side[i] || (with_supports && cycles->supports[i]) ? qp->weight[i] : 0;
    return xcmg_coarse_set_weights(&cycles->coarse, first, cycles->weights);
}

/* The band cannot move a whole body. If its active rows leave one loose under load, the rows that
 * the start found hold it for this correction; if they do not either, a new start moves it. */
static xcmg_status update_coarse_levels(xcmg_cycles *cycles)
{
    XCMG_TRY(weigh_rows(cycles, 1, false));
    cycles->weights_stale = xcmg_modes_are_driven(&cycles->modes, &cycles->coarse);
    if (!cycles->weights_stale)
        return XCMG_OK;
    if (cycles->feasible) {
        cycles->needs_start = true;
        return XCMG_OK;
    }
    return weigh_rows(cycles, 1, true);
}

static xcmg_status cycle(xcmg_cycles *cycles, double *correction)
{
    const xcmg_task *task = cycles->task;
    xcmg_iterate *iterate = &cycles->iterate;
    bool on_face = cycles->feasible;
    xcmg_smoother_sweep(cycles->smoother, XCMG_FORWARD, task->settings.pre_sweeps,
                        iterate->residual, iterate->step);
    XCMG_TRY(solve_band(cycles, XCMG_FORWARD, &on_face));
 if (cycles->weights_stale)
        XCMG_TRY(update_coarse_levels(cycles));
    xcmg_blocks_residual(task->qp.A, iterate->residual, iterate->step, iterate->product,
                         task->settings.threads);
    /* The line search starts from the first point that lies on the new face. */
    const double first_part = on_face ? 0 : xcmg_iterate_take_step(iterate);
    cycles->feasible = on_face = true;
    xcmg_coarse_correct(&cycles->coarse, 0, iterate->product, iterate->step);
    XCMG_TRY(solve_band(cycles, XCMG_BACKWARD, &on_face));
    xcmg_smoother_sweep(cycles->smoother, XCMG_BACKWARD, task->settings.post_sweeps,
                        iterate->residual, iterate->step);
    if (cycles->coarse.wide.count > 0) /* the sweeps have disturbed the wide rows */
        XCMG_TRY(solve_band(cycles, XCMG_BACKWARD, &on_face));
    XCMG_TRY(xcmg_iterate_search(iterate, on_face, correction));
    *correction = hypot(*correction, first_part);
    return XCMG_OK;
}

/* Counts the cycles since a quantity last halved. */
typedef struct {
    double least;
    int idle;
} watch;

static bool has_stalled(watch *watch, double value, int patience)
{
    if (value < watch->least / 2) {
        watch->least = value;
        watch->idle = 0;
    }
    return ++watch->idle > patience;
}

static xcmg_status iterate_to_rest(xcmg_cycles *cycles)
{
    xcmg_task *task = cycles->task;
    xcmg_iterate *iterate = &cycles->iterate;
    watch corrections = {INFINITY, 0}, residuals = {INFINITY, 0};
    for (;;) {
        XCMG_TRY(xcmg_task_may_iterate(task));
        if (cycles->needs_start)
            XCMG_TRY(start(cycles));
        double correction = 0;
        XCMG_TRY(cycle(cycles, &correction));
        XCMG_TRY(xcmg_task_report(
            task, (xcmg_progress){correction, iterate->norm, iterate->objective,
                                  xcmg_qp_count_active(&task->qp, iterate->multipliers)}));
        bool stalled = has_stalled(&corrections, correction, 40);
        if (xcmg_task_has_settled(task)) {
            xcmg_modes_remove(&cycles->modes, &cycles->coarse, iterate->x, iterate->product);
            const double residual = xcmg_task_optimality(task, iterate->x, iterate->multipliers);
            if (residual <= 1)
                return XCMG_OK;
            stalled = has_stalled(&residuals, residual, 8);
            if (residuals.idle > 1) /* the updated residual may have drifted from the true one */
                xcmg_iterate_refresh(iterate);
        }
        if (stalled)
            return XCMG_FAIL(XCMG_INACCURATE, "the multigrid cycles have stalled");
    }
}

xcmg_status xcmg_cycles_solve(xcmg_cycles *cycles, double *x, double *multipliers)
{
    xcmg_task *task = cycles->task;
    const int64_t before =
        xcmg_coarse_factorisations(&cycles->coarse) + xcmg_contact_factorisations(&cycles->contact);
    XCMG_TRY(xcmg_contact_reset(&cycles->contact));
    cycles->iterate.x = x;
    cycles->iterate.multipliers = multipliers;
    cycles->feasible = false;
    cycles->weights_stale = true;
    cycles->needs_start = !task->settings.warm_start;
    for (int32_t i = 0; i < task->qp.B->rows; i++)
        cycles->supports[i] = multipliers[i] != 0;
    xcmg_iterate_refresh(&cycles->iterate);
    xcmg_modes_take_load(&cycles->modes, &cycles->coarse);
    task->counts.free_modes = cycles->modes.count;
    task->counts.band_unknowns = (int64_t)cycles->contact.band.count * task->qp.A->block;
    const xcmg_status status = iterate_to_rest(cycles);
    task->counts.factorisations += xcmg_coarse_factorisations(&cycles->coarse) +
                                   xcmg_contact_factorisations(&cycles->contact) - before;
    return status;
}
