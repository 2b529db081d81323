/* The method of Kothari and Krause, "A Generalized Multigrid Method for Solving Contact Problems in
 * Lagrange Multiplier based Unfitted Finite Element Method": in the basis V, projected sweeps
 * before and after a coarse correction that leaves the active unknowns alone.
 *
 * A sweep bounds each pivot by its own row only, and ignores its share in later active rows. So the
 * cycles come to rest at a feasible point that in general is not the minimiser. */
#include <math.h>

#include "constraint/certificates.h"
#include "constraint/penalised.h"
#include "solver/qr_pgs/correction.h"
#include "solver/qr_pgs/sweep.h"
#include "sparse/galerkin.h"
#include "sparse/product.h"
#include "sparse/select_rows.h"
#include "sparse/vector.h"

enum {
    PATIENCE = 20 /* cycles in a row whose correction is no smaller than an earlier one */
};

typedef struct {
    xcmg_basis basis;
    xcmg_blocks A; /* V'AV */
    xcmg_projected_sweep sweep;
    xcmg_correction *correction;
    double *b, *x, *step, *product; /* in the basis V */
    double *values;                 /* Bx */
    int32_t fixed_count, *fixed;    /* the unknowns of the last truncation; -1 before the first */
} qr_pgs;

/* A stationary point of an indefinite problem would pass for a solution. The coarsest level shows
 * smooth directions of negative energy; the sweeps run away along the others. */
static xcmg_status check_convexity(const xcmg_levels *levels, int threads)
{
    XCMG_SCRATCH(scratch);
    const xcmg_blocks *A = &levels->level[levels->count - 1].A;
    xcmg_csr no_rows;
    xcmg_penalised *system;
    double *diagonal;
    bool singular;
    XCMG_NEW(&scratch, diagonal, xcmg_blocks_size(A));
    xcmg_qp_diagonal(A, diagonal);
    XCMG_TRY(xcmg_csr_create(&scratch, 0, xcmg_blocks_size(A), 0, &no_rows));
    XCMG_TRY(xcmg_penalised_create(&scratch, A, &no_rows, diagonal, threads, &system));
    return xcmg_penalised_inspect(system, &singular);
}

static xcmg_status set_up(xcmg_pool *pool, xcmg_task *task, void **state)
{
    const xcmg_blocks *A = task->qp.A;
    const int32_t n = xcmg_blocks_size(A);
    const int threads = task->settings.threads;
    qr_pgs *method;
    XCMG_TRY(check_convexity(task->levels, threads));
    XCMG_NEW(pool, method, 1);
    const xcmg_basis *basis = &method->basis;
    XCMG_TRY(xcmg_basis_create(pool, &task->qp, threads, &method->basis));
    XCMG_TRY(xcmg_galerkin(pool, &basis->inverse, A, &basis->V, threads, &method->A));
    XCMG_TRY(xcmg_projected_sweep_create(pool, basis, &method->A, threads, &method->sweep));
    XCMG_TRY(xcmg_correction_create(pool, task->levels, basis, threads, &method->correction));
    XCMG_NEW(pool, method->b, n);
    XCMG_NEW(pool, method->x, n);
    XCMG_NEW(pool, method->step, n);
    XCMG_NEW(pool, method->product, n);
    XCMG_NEW(pool, method->values, task->qp.B->rows);
    XCMG_NEW(pool, method->fixed, basis->qr.rank);
    *state = method;
    return XCMG_OK;
}

/* Lists the active unknowns, and returns whether the list has changed. */
static bool update_fixed(qr_pgs *method)
{
    const xcmg_projected_sweep *sweep = &method->sweep;
    int32_t count = 0;
    bool changed = false;
    for (int32_t i = 0; i < sweep->count; i++)
        if (sweep->active[i] >= 0) {
            changed = changed || method->fixed[count] != sweep->unknown[i];
            method->fixed[count++] = sweep->unknown[i];
        }
    changed = changed || count != method->fixed_count;
    method->fixed_count = count;
    return changed;
}

/* Only the sweeps see the bounds, so there is at least one on each side of the correction. */
static xcmg_status run_cycle(qr_pgs *method, xcmg_task *task, xcmg_pool *coarse_memory)
{
    const xcmg_settings *settings = &task->settings;
    const int before = settings->pre_sweeps > 0 ? settings->pre_sweeps : 1;
    const int after = settings->post_sweeps > 0 ? settings->post_sweeps : 1;
    xcmg_projected_sweep_run(&method->sweep, &task->qp, before, method->b, method->x);
    if (update_fixed(method)) {
        xcmg_pool_release(coarse_memory);
        XCMG_TRY(xcmg_correction_truncate(method->correction, coarse_memory, method->fixed_count,
                                          method->fixed));
        task->counts.factorisations++;
    }
    xcmg_blocks_residual(&method->A, method->b, method->x, method->product, settings->threads);
    xcmg_correction_apply(method->correction, settings, method->product, method->x);
    xcmg_projected_sweep_run(&method->sweep, &task->qp, after, method->b, method->x);
    return XCMG_OK;
}

static double energy_of(qr_pgs *method, const double *vector, int threads)
{
    xcmg_blocks_multiply(&method->A, vector, method->product, threads);
    return xcmg_vector_dot(xcmg_blocks_size(&method->A), vector, method->product, threads);
}

/* Given the iterate before the cycle in `step`, moves x and reports. */
static xcmg_status conclude_cycle(qr_pgs *method, xcmg_task *task, double *x, double *correction)
{
    const int32_t n = xcmg_blocks_size(&method->A);
    const int threads = task->settings.threads;
    xcmg_vector_combine(n, 1, method->x, -1, method->step, threads);
    const double step_energy = energy_of(method, method->step, threads);
    const double energy = energy_of(method, method->x, threads);
    if (!isfinite(step_energy + energy))
        return XCMG_FAIL(XCMG_INACCURATE, "the cycles of qr-pgs diverge");
    xcmg_blocks_multiply(&method->basis.V, method->x, x, threads);
    xcmg_csr_multiply(task->qp.B, x, method->values);
    xcmg_progress progress = {
        .correction = sqrt(fmax(step_energy, 0)),
        .norm = fmax(sqrt(fmax(energy, 0)), xcmg_qp_least_norm(&task->qp, method->values)),
        .objective = energy / 2 - xcmg_vector_dot(n, method->b, method->x, threads)};
    for (int32_t i = 0; i < method->sweep.count; i++)
        progress.active += method->sweep.active[i] >= 0;
    *correction = progress.correction;
    XCMG_TRY(xcmg_task_report(task, progress));
    xcmg_blocks_multiply(&method->basis.V, method->step, method->product, threads);
    return xcmg_check_ray(&task->qp, method->product, step_energy, progress.norm);
}

static xcmg_status iterate(qr_pgs *method, xcmg_task *task, double *x)
{
    XCMG_SCRATCH(coarse_memory);
    double correction, smallest = INFINITY;
    for (int idle = 0; idle < PATIENCE;) {
        XCMG_TRY(xcmg_task_may_iterate(task));
        xcmg_vector_copy(xcmg_blocks_size(&method->A), method->x, method->step,
                         task->settings.threads);
        XCMG_TRY(run_cycle(method, task, &coarse_memory));
        XCMG_TRY(conclude_cycle(method, task, x, &correction));
        if (xcmg_task_has_settled(task))
            return XCMG_OK;
        idle = correction < 0.999 * smallest ? 0 : idle + 1;
        smallest = fmin(smallest, correction);
    }
    return XCMG_FAIL(XCMG_INACCURATE,
                     "the corrections of qr-pgs have stopped falling; the rows of B may be too "
                     "strongly coupled for it, or the problem may have no solution");
}

/* Away from the minimiser a force may pull towards the bound that its row is not at. */
static bool has_wrong_sign(const xcmg_qp *qp, int32_t row, double value, double force)
{
    const double to_upper = fabs(qp->upper[row] - value), to_lower = fabs(value - qp->lower[row]);
    return force > 0 ? to_upper > to_lower || isinf(to_upper)
                     : to_lower > to_upper || isinf(to_lower);
}

/* The multipliers of the active rows that balance b - Ax best. */
static xcmg_status recover_multipliers(qr_pgs *method, const xcmg_task *task, const double *x,
                                       double *multipliers)
{
    XCMG_SCRATCH(scratch);
    const xcmg_qp *qp = &task->qp;
    int32_t count = 0, *rows;
    double *forces;
    XCMG_NEW(&scratch, rows, method->basis.qr.rank);
    XCMG_NEW(&scratch, forces, method->basis.qr.rank);
    for (int32_t i = 0; i < method->sweep.count; i++)
        if (method->sweep.active[i] >= 0)
            rows[count++] = method->sweep.active[i];
    xcmg_csr active;
    xcmg_givens qr;
    XCMG_TRY(xcmg_csr_select_rows(&scratch, qp->B, count, rows, &active));
    XCMG_TRY(xcmg_givens_factorise(&scratch, &active, NULL, INT64_MAX, &qr));
    xcmg_blocks_residual(qp->A, qp->b, x, method->product, task->settings.threads);
    xcmg_givens_split(&qr, method->product, forces);
    xcmg_vector_zero(qp->B->rows, multipliers, 1);
    for (int32_t k = 0; k < count; k++)
        if (!has_wrong_sign(qp, rows[k], xcmg_csr_row_dot(qp->B, rows[k], x), forces[k]))
            multipliers[rows[k]] = forces[k];
    return XCMG_OK;
}

static xcmg_status solve(void *state, xcmg_task *task, double *x, double *multipliers)
{
    qr_pgs *method = state;
    const int threads = task->settings.threads;
    xcmg_blocks_multiply(&method->basis.inverse, task->qp.b, method->b, threads);
    xcmg_blocks_multiply(&method->basis.inverse, x, method->x, threads);
    method->fixed_count = -1;
    task->counts.dependent_rows = task->qp.B->rows - method->basis.qr.rank;
    const xcmg_status status = iterate(method, task, x);
    if (status != XCMG_OUT_OF_MEMORY && method->fixed_count >= 0)
        XCMG_TRY(recover_multipliers(method, task, x, multipliers));
    return status;
}

const xcmg_method *xcmg_qr_pgs_method(void)
{
    static const xcmg_method method = {
        .uses_levels = true, .sweeps = 5, .visits = 2, .set_up = set_up, .solve = solve};
    return &method;
}
