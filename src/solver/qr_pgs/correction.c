#include "solver/qr_pgs/correction.h"

#include <math.h>

#include "solver/qr_pgs/truncation.h"
#include "sparse/cholesky.h"
#include "sparse/galerkin.h"
#include "sparse/product.h"
#include "sparse/smoother.h"
#include "sparse/vector.h"

/* Truncation and bodies that only contact holds make the coarsest matrix singular. */
static const xcmg_pivot_limits singular_limits = {1e-9, INFINITY};

typedef struct {
    xcmg_blocks A, prolongation, restriction;
    xcmg_smoother *smoother;
    double *b, *x, *residual;
} level;

/* The finest level is in the problem's own basis, where A is narrow, and has no b and x. */
struct xcmg_correction {
    const xcmg_basis *basis;
    const xcmg_blocks *prolongation; /* to the finest level, before truncation */
    int count, threads;
    level *level; /* the finest comes first */
    xcmg_cholesky *coarsest;
    int32_t fixed_count;
    const int32_t *fixed;
};

/* A single level is its own coarse level, with V as the prolongation. */
xcmg_status xcmg_correction_create(xcmg_pool *pool, const xcmg_levels *levels,
                                   const xcmg_basis *basis, int threads,
                                   xcmg_correction **correction)
{
    const bool single = levels->count == 1;
    xcmg_correction *made;
    XCMG_NEW(pool, made, 1);
    *made = (xcmg_correction){.basis = basis,
                              .prolongation = single ? &basis->V : &levels->level[0].prolongation,
                              .count = single ? 2 : levels->count,
                              .threads = threads};
    XCMG_NEW(pool, made->level, made->count);
    for (int l = 0; l < made->count; l++) {
        const xcmg_level *given = &levels->level[single ? 0 : l];
        const int32_t size = xcmg_blocks_size(&given->A);
        level *at = &made->level[l];
        *at = (level){
            .A = given->A, .prolongation = given->prolongation, .restriction = given->restriction};
        XCMG_NEW(pool, at->b, l > 0 ? size : 0);
        XCMG_NEW(pool, at->x, l > 0 ? size : 0);
        XCMG_NEW(pool, at->residual, size);
    }
    *correction = made;
    return XCMG_OK;
}

xcmg_status xcmg_correction_truncate(xcmg_correction *correction, xcmg_pool *pool, int32_t count,
                                     const int32_t *fixed)
{
    const int threads = correction->threads;
    level *finest = correction->level, *last = &correction->level[correction->count - 1];
    correction->fixed_count = count;
    correction->fixed = fixed;
    XCMG_TRY(xcmg_truncate(pool, correction->basis, count, fixed, correction->prolongation, threads,
                           &finest->prolongation));
    XCMG_TRY(xcmg_blocks_transpose(pool, &finest->prolongation, threads, &finest->restriction));
    for (level *at = finest; at < last; at++) {
        XCMG_TRY(
            xcmg_galerkin(pool, &at->restriction, &at->A, &at->prolongation, threads, &at[1].A));
        if (at + 1 < last)
            XCMG_TRY(xcmg_smoother_create(pool, &at[1].A, NULL, threads, &at[1].smoother));
    }
    XCMG_TRY(xcmg_cholesky_analyse(pool, &last->A, threads, &correction->coarsest));
    return xcmg_cholesky_factorise(correction->coarsest, NULL, singular_limits);
}

static void smooth_symmetrically(const level *at, int sweeps)
{
    for (int pass = 0; pass < sweeps; pass++) {
        xcmg_smoother_sweep(at->smoother, XCMG_FORWARD, 1, at->b, at->x);
        xcmg_smoother_sweep(at->smoother, XCMG_BACKWARD, 1, at->b, at->x);
    }
}

/* Restricts a level's residual, and leaves the coarse solution in the next level's x. A further
 * visit continues from the one before, so it works on the updated residual. */
static void solve_below(const xcmg_correction *correction, const xcmg_settings *settings, int fine)
{
    const level *above = &correction->level[fine], *at = above + 1;
    const int threads = correction->threads;
    if (fine + 2 == correction->count) {
        xcmg_blocks_multiply(&above->restriction, above->residual, at->x, threads);
        xcmg_cholesky_solve(correction->coarsest, at->x);
        return;
    }
    xcmg_blocks_multiply(&above->restriction, above->residual, at->b, threads);
    xcmg_vector_zero(xcmg_blocks_size(&at->A), at->x, threads);
    for (int visit = 0; visit < settings->visits; visit++) {
        smooth_symmetrically(at, settings->pre_sweeps);
        xcmg_blocks_residual(&at->A, at->b, at->x, at->residual, threads);
        solve_below(correction, settings, fine + 1);
        xcmg_blocks_apply(&at->prolongation, 1, at[1].x, at->x, at->x, threads);
        smooth_symmetrically(at, settings->post_sweeps);
    }
}

static void clear_fixed(const xcmg_correction *correction, double *vector)
{
    for (int32_t k = 0; k < correction->fixed_count; k++)
        vector[correction->fixed[k]] = 0;
}

void xcmg_correction_apply(xcmg_correction *correction, const xcmg_settings *settings,
                           double *residual, double *x)
{
    const level *finest = correction->level;
    const int threads = correction->threads;
    clear_fixed(correction, residual);
    xcmg_blocks_multiply(&correction->basis->V, residual, finest->residual, threads);
    solve_below(correction, settings, 0);
    xcmg_blocks_multiply(&finest->prolongation, finest[1].x, finest->residual, threads);
    xcmg_blocks_multiply(&correction->basis->inverse, finest->residual, residual, threads);
    clear_fixed(correction, residual);
    xcmg_vector_combine(xcmg_blocks_size(&finest->A), 1, residual, 1, x, threads);
}
