#include "solver/multigrid/modes.h"

#include <math.h>

#include "sparse/product.h"
#include "sparse/vector.h"

enum {
    MOST_MODES = 128 /* further ones do no harm, but stay in the solution and are not counted */
};

/* Whether the vector has lost all but round-off of its size one level up. Empty and dependent
 * columns of T give such null vectors, which are no motions. */
static bool vanishes(xcmg_coarse *coarse, const double *vector, double *work)
{
    const xcmg_coarse_level *coarsest = &coarse->level[coarse->last], *finer = coarsest - 1;
    xcmg_blocks_multiply(&finer->matrices->prolongation, vector, work, 1);
    return xcmg_vector_largest(finer->size, work, 1) <=
           1e-8 * xcmg_vector_largest(coarsest->size, vector, 1);
}

/* Prolongs to `work`, and returns the length there. */
static double fine_length(xcmg_coarse *coarse, const double *vector, double *work)
{
    xcmg_coarse_prolong_fully(coarse, vector, work);
    return sqrt(xcmg_vector_dot(coarse->level[0].size, work, work, coarse->task->settings.threads));
}

/* Subtracts from a coarsest vector the modes' share of a fine one. */
static void subtract_modes(const xcmg_modes *modes, xcmg_coarse *coarse, const double *fine,
                           double *vector)
{
    const xcmg_coarse_level *coarsest = &coarse->level[coarse->last];
    xcmg_coarse_restrict_fully(coarse, fine);
    for (int64_t k = 0; k < modes->count; k++) {
        const double *mode = modes->mode + k * coarsest->size;
        xcmg_vector_combine(coarsest->size, -xcmg_vector_dot(coarsest->size, mode, coarsest->b, 1),
                            mode, 1, vector, 1);
    }
}

/* A small pivot only suggests a mode: the finest level decides. */
static bool is_free(const xcmg_coarse *coarse, const double *fine)
{
    const xcmg_qp *qp = &coarse->task->qp;
    const double noise =
        1e-8 * xcmg_vector_largest(coarse->level[0].size, fine, coarse->task->settings.threads);
    for (int32_t i = 0; i < qp->B->rows; i++)
        if (fabs(xcmg_csr_row_dot(qp->B, i, fine)) > noise)
            return false;
    return true;
}

static void consider(xcmg_modes *modes, xcmg_coarse *coarse, int32_t pivot, double *work)
{
    const xcmg_coarse_level *coarsest = &coarse->level[coarse->last];
    double *mode = modes->mode + (int64_t)modes->count * coarsest->size;
    xcmg_cholesky_null_vector(xcmg_penalised_factor(coarsest->system), pivot, mode);
    if (vanishes(coarse, mode, work))
        return;
    double length = fine_length(coarse, mode, work);
    const double least = 1e-6 * fmax(length, xcmg_vector_largest(coarsest->size, mode, 1));
    if (!is_free(coarse, work))
        return;
    if (modes->count > 0) {
        subtract_modes(modes, coarse, work, mode);
        length = fine_length(coarse, mode, work);
    }
    if (length <= least)
        return;
    xcmg_vector_combine(coarsest->size, 0, mode, 1 / length, mode, 1);
    modes->count++;
}

xcmg_status xcmg_modes_find(xcmg_pool *pool, xcmg_coarse *coarse, double *work, xcmg_modes *modes)
{
    const xcmg_coarse_level *coarsest = &coarse->level[coarse->last];
    *modes = (xcmg_modes){0};
    XCMG_TRY(xcmg_penalised_inspect(coarsest->system, &modes->singular));
    if (!modes->singular)
        return XCMG_OK;
    XCMG_TRY(xcmg_coarse_set_weights(coarse, coarse->last, coarse->task->qp.weight));
    const int32_t nullity = xcmg_cholesky_nullity(xcmg_penalised_factor(coarsest->system));
    const int64_t most = nullity < MOST_MODES ? nullity : MOST_MODES;
    XCMG_NEW(pool, modes->mode, most * coarsest->size);
    XCMG_NEW(pool, modes->load, coarsest->size);
    XCMG_NEW(pool, modes->zeros, coarsest->B.rows);
    for (int32_t pivot = 0; pivot < nullity && modes->count < most; pivot++)
        consider(modes, coarse, pivot, work);
    return XCMG_OK;
}

void xcmg_modes_take_load(xcmg_modes *modes, xcmg_coarse *coarse)
{
    if (!modes->singular)
        return;
    const xcmg_coarse_level *coarsest = &coarse->level[coarse->last];
    xcmg_coarse_restrict_fully(coarse, coarse->task->qp.b);
    xcmg_vector_copy(coarsest->size, coarsest->b, modes->load, 1);
}

/* The load drives a null vector exactly if the penalised system has no solution for it. */
bool xcmg_modes_are_driven(const xcmg_modes *modes, xcmg_coarse *coarse)
{
    if (!modes->singular)
        return false;
    const xcmg_coarse_level *coarsest = &coarse->level[coarse->last];
    xcmg_vector_copy(coarsest->size, modes->load, coarsest->x, 1);
    xcmg_penalised_minimise(coarsest->system, modes->zeros, coarsest->x, coarse->forces);
    xcmg_blocks_residual(&coarsest->matrices->A, modes->load, coarsest->x, coarsest->work, 1);
    for (int32_t i = 0; i < coarsest->B.rows; i++)
        coarse->forces[i] *= coarse->weights[i];
    xcmg_csr_add_transposed(&coarsest->B, -1, coarse->forces, coarsest->work);
    double total = 0;
    for (int32_t j = 0; j < coarsest->size; j++)
        total += fabs(modes->load[j]);
    return xcmg_vector_largest(coarsest->size, coarsest->work, 1) > 1e-6 * total;
}

void xcmg_modes_remove(const xcmg_modes *modes, xcmg_coarse *coarse, double *x, double *work)
{
    if (modes->count == 0)
        return;
    const xcmg_coarse_level *coarsest = &coarse->level[coarse->last];
    xcmg_vector_zero(coarsest->size, coarsest->x, 1);
    subtract_modes(modes, coarse, x, coarsest->x);
    xcmg_coarse_prolong_fully(coarse, coarsest->x, work);
    xcmg_vector_combine(coarse->level[0].size, 1, work, 1, x, coarse->task->settings.threads);
}
