#include "solver/multigrid/contact.h"

#include <math.h>

#include "base/clock.h"
#include "sparse/vector.h"

/* Each solve only has to be much more accurate than a cycle. */
static const double reduction = 1e-4;

/* A band that is too wide to factorise is relaxed instead, in rounds of one sweep and one
 * projection. The sweep penalises the active rows softly, since stiff ones would stall it. The
 * projection is the band's QP for a diagonal matrix: it restores feasibility exactly, and updates
 * the active set and the multipliers. A sweep moves a row at most twice as far as the diagonal
 * predicts, so a share of the diagonal below 1 keeps the multipliers from overshooting. */
static const int rounds = 2;
static const double sweep_stiffness = 0.5, diagonal_share = 0.8;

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

static xcmg_status prepare_factorisation(xcmg_pool *pool, xcmg_contact *contact,
                                         xcmg_penalised **system)
{
    xcmg_band *band = &contact->band;
    const int threads = contact->task->settings.threads;
    XCMG_TRY(xcmg_band_extract_matrix(pool, band, threads));
    return xcmg_penalised_create(pool, &band->A, &band->B, band->diagonal, threads, system);
}

static xcmg_status prepare_relaxation(xcmg_pool *pool, xcmg_contact *contact,
                                      xcmg_penalised **system)
{
    xcmg_band *band = &contact->band;
    const int threads = contact->task->settings.threads;
    xcmg_band_claim(band);
    XCMG_NEW(pool, contact->penalty, band->B.rows);
    XCMG_NEW(pool, contact->forces, band->B.rows);
    XCMG_TRY(xcmg_relaxation_create(pool, band, &contact->graph, threads, &contact->relaxation));
    XCMG_TRY(xcmg_band_extract_diagonal(pool, band, contact->task->qp.diagonal, diagonal_share));
    return xcmg_penalised_create_dual(pool, &band->B, band->diagonal, threads, system);
}

xcmg_status xcmg_contact_create(xcmg_pool *pool, xcmg_coarse *coarse, xcmg_contact *contact)
{
    const xcmg_qp *qp = &coarse->task->qp;
    const xcmg_settings *settings = &coarse->task->settings;
    *contact = (xcmg_contact){.task = coarse->task, .wide = coarse->wide.is_wide};
    xcmg_band *band = &contact->band;
    XCMG_TRY(xcmg_band_select(pool, qp->A, qp->B, contact->wide, band));
    if (coarse->wide.count > 0)
        XCMG_TRY(extend_for_wide_rows(pool, coarse, band));
    XCMG_TRY(xcmg_band_extract_rows(pool, band, qp->B, contact->wide));
    XCMG_TRY(xcmg_band_graph_create(pool, band, contact->wide, &contact->graph));
    const bool relaxed = xcmg_band_is_wider(band, &contact->graph, settings->band_limit) &&
                         xcmg_band_has_sparse_dual(band, &contact->graph);
    xcmg_penalised *system = NULL;
    XCMG_TRY((relaxed ? prepare_relaxation : prepare_factorisation)(pool, contact, &system));
    XCMG_TRY(create_problem(pool, contact));
    return xcmg_lagrangian_create(pool, &contact->qp, system, settings->threads, &contact->solver);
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

/* Solves the small problem. `load` comes in without the forces of the present multipliers. */
static xcmg_status minimise(xcmg_contact *contact, const xcmg_iterate *iterate)
{
    const xcmg_band *band = &contact->band;
    const int32_t m = band->B.rows;
    const int threads = contact->task->settings.threads;
    xcmg_csr_add_transposed(&band->B, 1, iterate->multipliers, contact->load);
    const double noise = shift_bounds(contact, iterate->values, iterate->step);
    xcmg_vector_zero(band->B.columns, contact->change, threads);
    xcmg_vector_copy(m, iterate->multipliers, contact->former, 1);
    xcmg_lagrangian_start(
        &contact->solver, contact->change, iterate->multipliers,
        (xcmg_magnitude){xcmg_vector_largest(m, iterate->values, 1), iterate->norm});
    const xcmg_status status = xcmg_lagrangian_reduce(&contact->solver, reduction, noise);
    xcmg_band_add(band, contact->change, iterate->step, threads);
    xcmg_vector_combine(m, -1, iterate->multipliers, 1, contact->former, 1);
    xcmg_csr_add_transposed(contact->task->qp.B, 1, contact->former, iterate->residual);
    return status;
}

/* One sweep, which leaves the penalty's forces as all that is out of balance on the band. */
static void relax(xcmg_contact *contact, const xcmg_iterate *iterate, xcmg_direction direction)
{
    const xcmg_qp *qp = &contact->task->qp;
    for (int32_t i = 0; i < qp->B->rows; i++) {
        const double multiplier = iterate->multipliers[i];
        const bool active = (multiplier != 0 || qp->lower[i] == qp->upper[i]) && !contact->wide[i];
        const double gap = (multiplier > 0 ? qp->upper[i] : qp->lower[i]) - iterate->values[i];
        contact->penalty[i] = active ? sweep_stiffness * qp->weight[i] : 0;
        contact->forces[i] =
            active ? contact->penalty[i] * (xcmg_csr_row_dot(qp->B, i, iterate->step) - gap) : 0;
    }
    xcmg_relaxation_set_weights(contact->relaxation, contact->penalty);
    xcmg_relaxation_sweep(contact->relaxation, direction, 1, iterate->residual, iterate->step,
                          contact->forces);
    xcmg_vector_zero(contact->band.B.columns, contact->load, contact->task->settings.threads);
    xcmg_csr_add_transposed(&contact->band.B, 1, contact->forces, contact->load);
    xcmg_band_extra_residual(&contact->band, iterate->residual, iterate->step, contact->load,
                             contact->task->settings.threads);
}

xcmg_status xcmg_contact_solve(xcmg_contact *contact, const xcmg_iterate *iterate,
                               xcmg_direction direction)
{
    const double began = xcmg_clock();
    for (int round = 0; round < (contact->relaxation ? rounds : 1); round++) {
        if (contact->relaxation)
            relax(contact, iterate, direction);
        else
            xcmg_band_residual(&contact->band, iterate->residual, iterate->step, contact->load,
                               contact->task->settings.threads);
        XCMG_TRY(minimise(contact, iterate));
    }
    contact->task->counts.band_seconds += xcmg_clock() - began;
    return XCMG_OK;
}

int64_t xcmg_contact_factorisations(const xcmg_contact *contact)
{
    return xcmg_penalised_factorisations(contact->solver.newton.system);
}
