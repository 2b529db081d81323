/* Semismooth Newton on the complementarity conditions, also known as the primal-dual active set
 * method. Row i is taken to be at its upper bound if multiplier_i + c_i ((Bx)_i - upper_i) >= 0,
 * and likewise at the lower one. A step solves
 *
 *   [ A    B_a'  ] [ d           ]   [ b - Ax                              ]
 *   [ B_a  -1/W  ] [ multipliers ] = [ bound - B_a x - old multipliers / W ]
 *
 * on the active rows a. The small term 1/W admits dependent rows and lets Cholesky solve the system
 * on one pattern, so a change of the active set recomputes only part of the factor. */
#include <math.h>

#include "solver/baselines/baseline.h"

/* W over a row's weight. A step leaves about its inverse of the error in the rows. */
static const double stiffness = 1e5;

enum {
    PATIENCE = 5 /* steps in a row without progress */
};

static int8_t choose_side(const xcmg_baseline *baseline, int32_t i)
{
    const xcmg_qp *qp = &baseline->task->qp;
    if (qp->weight[i] == 0)
        return 0;
    const double pushed = baseline->values[i] + baseline->multipliers[i] / qp->weight[i];
    if (pushed >= qp->upper[i] || qp->lower[i] == qp->upper[i])
        return 1;
    return pushed <= qp->lower[i] ? -1 : 0;
}

/* Sets the weights and targets, and returns how many rows changed side. */
static int32_t select_rows(xcmg_baseline *baseline)
{
    const xcmg_qp *qp = &baseline->task->qp;
    int32_t changed = 0;
    for (int32_t i = 0; i < baseline->m; i++) {
        const int8_t side = choose_side(baseline, i);
        changed += side != baseline->side[i];
        baseline->side[i] = side;
        baseline->weights[i] = side ? stiffness * qp->weight[i] : 0;
        if (side)
            baseline->target[i] = (side > 0 ? qp->upper[i] : qp->lower[i]) - baseline->values[i] -
                                  baseline->multipliers[i] / baseline->weights[i];
    }
    return changed;
}

static xcmg_status take_step(xcmg_baseline *baseline, double *correction)
{
    XCMG_TRY(xcmg_baseline_factorise(baseline));
    xcmg_baseline_find_step(baseline);
    for (int32_t i = 0; i < baseline->m; i++)
        baseline->multipliers[i] =
            baseline->side[i] ? baseline->weights[i] * (baseline->change[i] - baseline->target[i])
                              : 0;
    return xcmg_baseline_advance(baseline, 1, correction);
}

/* `*passed` says whether the step before met the tolerances, if only narrowly. A row that merely
 * touches its bound may end with round-off of the wrong sign. */
static bool finish_if_done(xcmg_baseline *baseline, bool *passed)
{
    const xcmg_qp *qp = &baseline->task->qp;
    if (!xcmg_task_has_settled(baseline->task))
        return false;
    for (int32_t i = 0; i < baseline->m; i++)
        baseline->change[i] =
            baseline->side[i] * baseline->multipliers[i] < 0 && qp->lower[i] != qp->upper[i]
                ? 0
                : baseline->multipliers[i];
    const double limit = *passed ? 1 : XCMG_CLEAR_PASS;
    const double residual = xcmg_task_optimality(baseline->task, baseline->x, baseline->change);
    *passed = residual <= 1;
    if (residual > limit)
        return false;
    for (int32_t i = 0; i < baseline->m; i++)
        baseline->multipliers[i] = baseline->change[i];
    return true;
}

/* Full steps can cycle, so they go on only while the changes or the corrections reach new lows. */
xcmg_status xcmg_baseline_newton(xcmg_baseline *baseline)
{
    int32_t fewest = INT32_MAX;
    double smallest = INFINITY;
    bool passed = false;
    select_rows(baseline);
    for (int idle = 0; idle < PATIENCE;) {
        double correction;
        XCMG_TRY(xcmg_task_may_iterate(baseline->task));
        XCMG_TRY(take_step(baseline, &correction));
        if (finish_if_done(baseline, &passed))
            return XCMG_OK;
        const int32_t changed = select_rows(baseline);
        idle = changed < fewest || correction < 0.7 * smallest ? 0 : idle + 1;
        fewest = changed < fewest ? changed : fewest;
        smallest = fmin(smallest, correction);
    }
    return xcmg_baseline_fall_back(baseline);
}

static xcmg_status set_up(xcmg_pool *pool, xcmg_task *task, void **state)
{
    xcmg_baseline *baseline;
    XCMG_NEW(pool, baseline, 1);
    *state = baseline;
    return xcmg_baseline_create(pool, task, baseline);
}

static xcmg_status solve(void *state, xcmg_task *task, double *x, double *multipliers)
{
    (void)task;
    return xcmg_baseline_run(state, x, multipliers, xcmg_baseline_newton);
}

const xcmg_method *xcmg_semismooth_newton_method(void)
{
    static const xcmg_method method = {.set_up = set_up, .solve = solve};
    return &method;
}
