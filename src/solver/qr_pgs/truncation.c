#include "solver/qr_pgs/truncation.h"

#include <math.h>

#include "sparse/accumulator.h"
#include "sparse/galerkin.h"

/* Entries below this share of their row are left out. That can change the rate of the cycles, but
 * not their limit. Its square must pass for a zero pivot, so that rigid motions stay singular. */
static const double negligible = 1e-9;

typedef struct {
    const xcmg_blocks *T;
    xcmg_csr shares;     /* F' */
    xcmg_csr components; /* F T */
} factors;

static xcmg_status fixed_columns(xcmg_pool *pool, const xcmg_blocks *inverse, int32_t count,
                                 const int32_t *fixed, xcmg_csr *F)
{
    const int block = inverse->block;
    int64_t used = 0;
    for (int32_t i = 0; i < count; i++)
        used += (int64_t)xcmg_blocks_row(inverse, fixed[i] / block).count * block;
    XCMG_TRY(xcmg_csr_create(pool, count, xcmg_blocks_size(inverse), used, F));
    used = 0;
    for (int32_t i = 0; i < count; i++) {
        const xcmg_row row = xcmg_blocks_row(inverse, fixed[i] / block);
        for (int64_t k = 0; k < row.count; k++)
            for (int c = 0; c < block; c++) {
                F->column[used] = (row.base + row.offset[k]) * block + c;
                F->value[used] = row.value[(k * block + fixed[i] % block) * block + c];
                used += fabs(F->value[used]) > 0.01 * negligible;
            }
        F->start[i + 1] = used;
    }
    return XCMG_OK;
}

static bool is_affected(const factors *source, int32_t node)
{
    const int64_t *start = source->shares.start + (int64_t)node * source->T->block;
    return start[source->T->block] > start[0];
}

/* Subtracts row `unknown` of F'(F T) from its line of the block row. */
static xcmg_status subtract_fixed(const factors *source, int32_t unknown, xcmg_accumulator *sum)
{
    const xcmg_csr *shares = &source->shares, *components = &source->components;
    const int block = source->T->block;
    for (int64_t k = shares->start[unknown]; k < shares->start[unknown + 1]; k++) {
        const int64_t *range = components->start + shares->column[k];
        XCMG_TRY(xcmg_accumulator_reserve(sum, range[1] - range[0]));
        for (int64_t e = range[0]; e < range[1]; e++) {
            double *to = xcmg_accumulator_at(sum, components->column[e] / block, sum->area);
            to[unknown % block * block + components->column[e] % block] -=
                shares->value[k] * components->value[e];
        }
    }
    return XCMG_OK;
}

static xcmg_status add_row(const factors *source, int32_t node, xcmg_accumulator *sum,
                           xcmg_builder *builder)
{
    const xcmg_row row = xcmg_blocks_row(source->T, node);
    double largest = 0;
    XCMG_TRY(xcmg_accumulator_reserve(sum, row.count));
    for (int64_t k = 0; k < row.count; k++) {
        double *to = xcmg_accumulator_at(sum, row.base + row.offset[k], sum->area);
        for (int e = 0; e < sum->area; e++) {
            to[e] = row.value[k * sum->area + e];
            largest = fmax(largest, fabs(to[e]));
        }
    }
    for (int r = 0; r < source->T->block; r++)
        XCMG_TRY(subtract_fixed(source, node * source->T->block + r, sum));
    for (int64_t e = 0; e < (int64_t)sum->count * sum->area; e++)
        sum->value[e] = fabs(sum->value[e]) > negligible * largest ? sum->value[e] : 0;
    xcmg_accumulator_drop_zeros(sum);
    return xcmg_accumulator_emit(sum, builder);
}

static xcmg_status add_rows(void *context, int32_t first, int32_t end, xcmg_builder *builder)
{
    const factors *source = context;
    const xcmg_blocks *T = source->T;
    XCMG_SCRATCH(scratch);
    xcmg_accumulator sum;
    XCMG_TRY(xcmg_accumulator_create(&scratch, T->columns, T->block * T->block, &sum));
    for (int32_t node = first; node < end; node++) {
        const xcmg_placement *here = &T->placement[node];
        if (node >= first + 2 && here->stencil == here[-2].stencil && !is_affected(source, node) &&
            !is_affected(source, node - 2))
            xcmg_builder_repeat(builder, 1, 2, here->base - here[-2].base);
        else
            XCMG_TRY(add_row(source, node, &sum, builder));
    }
    return XCMG_OK;
}

xcmg_status xcmg_truncate(xcmg_pool *pool, const xcmg_basis *basis, int32_t count,
                          const int32_t *fixed, const xcmg_blocks *T, int threads,
                          xcmg_blocks *truncated)
{
    XCMG_SCRATCH(scratch);
    xcmg_csr F;
    factors source = {.T = T};
    XCMG_TRY(fixed_columns(&scratch, &basis->inverse, count, fixed, &F));
    XCMG_TRY(xcmg_csr_transpose(&scratch, &F, &source.shares));
    XCMG_TRY(xcmg_restrict_rows(&scratch, &F, T, threads, &source.components));
    const xcmg_blocks_shape shape = {T->block, T->rows, T->columns, xcmg_blocks_threads(T, threads),
                                     NULL};
    return xcmg_blocks_build(pool, shape, add_rows, &source, truncated);
}
