#include "solver/multigrid/contact.h"

#include <math.h>

#include "base/clock.h"
#include "sparse/vector.h"

/* Each solve only has to be much more accurate than a cycle. */
static const double reduction = 1e-4;

/* Two directions for each wide row c: the coarsest level's response to it, which is the cheap way
 * to change c'x if c is smooth, and c over the diagonal, which is the cheap way if it is rough. */
static xcmg_status extend_for_wide_rows(xcmg_pool *pool, xcmg_coarse *coarse, xcmg_band *band)
{
    const xcmg_qp *qp = &coarse->task->qp;
    const int64_t n = xcmg_blocks_size(qp->A);
    const int threads = coarse->task->settings.threads;
    double *directions = NULL;
    XCMG_NEW(pool, directions, 2 * n * coarse->wide.count);
    XCMG_TRY(xcmg_coarse_set_weights(coarse, coarse->last, qp->weight));
    for (int32_t w = 0; w < coarse->wide.count; w++) {
        const int32_t i = coarse->wide.row[w];
        double *rough = directions + 2 * n * w, *smooth = rough + n;
        for (int64_t k = qp->B->start[i]; k < qp->B->start[i + 1]; k++) {
            smooth[qp->B->column[k]] = qp->B->value[k];
            rough[qp->B->column[k]] =
                qp->weight[i] * qp->B->value[k] / qp->diagonal[qp->B->column[k]];
        }
        xcmg_coarse_restrict_fully(coarse, smooth);
        xcmg_coarse_cycle(coarse, coarse->last);
        xcmg_coarse_prolong_fully(coarse, coarse->level[coarse->last].x, smooth);
        const double length = sqrt(xcmg_vector_dot((int32_t)n, smooth, smooth, threads));
        xcmg_vector_combine((int32_t)n, 0, rough, length > 0 ? 1 / length : 0, smooth, threads);
    }
    return xcmg_band_extend(pool, band, qp->A, 2 * coarse->wide.count, directions, threads);
}

static xcmg_status create_problem(xcmg_pool *pool, xcmg_contact *contact)
{
    const xcmg_band *band = &contact->band;
    const int32_t size = xcmg_blocks_size(&band->A), m = band->B.rows;
    XCMG_NEW(pool, contact->load, size);
    XCMG_NEW(pool, contact->change, size);
    XCMG_NEW(pool, contact->lower, m);
    XCMG_NEW(pool, contact->upper, m);
    XCMG_NEW(pool, contact->weight, m);
    XCMG_NEW(pool, contact->former, m);
    xcmg_qp_weights(&band->B, band->diagonal, contact->weight);
    contact->qp = (xcmg_qp){&band->A,       contact->load,  &band->B,       contact->lower,
                            contact->upper, band->diagonal, contact->weight};
    return XCMG_OK;
}

xcmg_status xcmg_contact_create(xcmg_pool *pool, xcmg_coarse *coarse, xcmg_contact *contact)
{
    const xcmg_qp *qp = &coarse->task->qp;
    const int threads = coarse->task->settings.threads;
    *contact = (xcmg_contact){.task = coarse->task};
    xcmg_band *band = &contact->band;
    XCMG_TRY(xcmg_band_select(pool, qp->A, qp->B, coarse->wide.is_wide, band));
    if (coarse->wide.count > 0)
        XCMG_TRY(extend_for_wide_rows(pool, coarse, band));
    XCMG_TRY(xcmg_band_extract(pool, band, qp->B, coarse->wide.is_wide, threads));
    XCMG_TRY(create_problem(pool, contact));
    xcmg_penalised *system = NULL;
    XCMG_TRY(xcmg_penalised_create(pool, &band->A, &band->B, band->diagonal, threads, &system));
    return xcmg_lagrangian_create(pool, &contact->qp, system, threads, &contact->solver);
}

xcmg_status xcmg_contact_reset(xcmg_contact *contact)
{
    return xcmg_lagrangian_reset(&contact->solver);
}

/* Sets the bounds of the change, and returns the energy norm of their round-off. */
static double shift_bounds(xcmg_contact *contact, const double *values, const double *step)
{
    const xcmg_qp *qp = &contact->task->qp;
    double energy = 0;
    for (int32_t i = 0; i < qp->B->rows; i++) {
        const double moved = xcmg_csr_row_dot(qp->B, i, step);
        contact->lower[i] = qp->lower[i] - values[i] - moved;
        contact->upper[i] = qp->upper[i] - values[i] - moved;
        energy += contact->weight[i] * values[i] * values[i];
    }
    return 1e-15 * sqrt(energy);
}

xcmg_status xcmg_contact_solve(xcmg_contact *contact, const xcmg_iterate *iterate)
{
    const double *values = iterate->values;
    double *step = iterate->step, *multipliers = iterate->multipliers,
           *residual = iterate->residual;
    const double began = xcmg_clock();
    const xcmg_band *band = &contact->band;
    const int32_t m = band->B.rows;
    const int threads = contact->task->settings.threads;
    xcmg_band_residual(band, residual, step, contact->load, threads);
    xcmg_csr_add_transposed(&band->B, 1, multipliers, contact->load);
    const double noise = shift_bounds(contact, values, step);
    xcmg_vector_zero(xcmg_blocks_size(&band->A), contact->change, threads);
    xcmg_vector_copy(m, multipliers, contact->former, 1);
    xcmg_lagrangian_start(&contact->solver, contact->change, multipliers,
                          (xcmg_magnitude){xcmg_vector_largest(m, values, 1), iterate->norm});
    const xcmg_status status = xcmg_lagrangian_reduce(&contact->solver, reduction, noise);
    xcmg_band_add(band, contact->change, step, threads);
    xcmg_vector_combine(m, -1, multipliers, 1, contact->former, 1);
    xcmg_csr_add_transposed(contact->task->qp.B, 1, contact->former, residual);
    contact->task->counts.band_seconds += xcmg_clock() - began;
    return status;
}

int64_t xcmg_contact_factorisations(const xcmg_contact *contact)
{
    return xcmg_penalised_factorisations(contact->solver.newton.system);
}
