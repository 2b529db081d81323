/* Multiplies out the rotations. Along an interface the entries of Q decay exponentially, so leaving
 * out the negligible ones keeps its size linear. V remains a basis, and only B V = R' is
 * inexact by that much. */
#include "solver/qr_pgs/basis.h"

#include <math.h>
#include <string.h>

#include "sparse/accumulator.h"
#include "sparse/galerkin.h"

typedef struct {
    int32_t index;
    double value;
} entry;

/* A row of Q', by ascending index. */
typedef struct {
    int64_t count, capacity;
    entry *entry;
} line;

static void append(line *to, int32_t index, double value)
{
    to->entry[to->count] = (entry){index, value};
    to->count += fabs(value) > XCMG_NEGLIGIBLE;
}

static void merge(xcmg_rotation rotation, const line *a, const line *b, line *kept, line *other)
{
    kept->count = other->count = 0;
    for (int64_t i = 0, j = 0; i < a->count || j < b->count;) {
        const int32_t in_a = i < a->count ? a->entry[i].index : INT32_MAX;
        const int32_t in_b = j < b->count ? b->entry[j].index : INT32_MAX;
        const int32_t index = in_a < in_b ? in_a : in_b;
        const double first = in_a == index ? a->entry[i++].value : 0;
        const double second = in_b == index ? b->entry[j++].value : 0;
        append(kept, index, rotation.cosine * first + rotation.sine * second);
        append(other, index, rotation.cosine * second - rotation.sine * first);
    }
}

static xcmg_status assign(xcmg_pool *pool, line *to, const line *from)
{
    XCMG_RESERVE(pool, to->entry, to->capacity, from->count);
    memcpy(to->entry, from->entry, (size_t)from->count * sizeof(entry));
    to->count = from->count;
    return XCMG_OK;
}

static xcmg_status multiply_out(xcmg_pool *pool, const xcmg_basis *basis, line **result)
{
    const int32_t unknowns = basis->reflections.rows.columns;
    line *lines, kept = {0}, other = {0};
    XCMG_NEW(pool, lines, unknowns);
    XCMG_NEW(pool, kept.entry, unknowns);
    XCMG_NEW(pool, other.entry, unknowns);
    for (int32_t u = 0; u < unknowns; u++)
        XCMG_TRY(assign(pool, &lines[u], &(line){1, 1, &(entry){u, 1}}));
    int64_t entries = unknowns;
    for (int64_t k = 0; k < basis->qr.rotation_count; k++) {
        const xcmg_rotation rotation = basis->qr.rotation[k];
        line *a = &lines[rotation.kept], *b = &lines[rotation.other];
        merge(rotation, a, b, &kept, &other);
        entries += kept.count + other.count - a->count - b->count;
        if (entries > basis->budget)
            return xcmg_givens_too_dense();
        XCMG_TRY(assign(pool, a, &kept));
        XCMG_TRY(assign(pool, b, &other));
    }
    *result = lines;
    return XCMG_OK;
}

/* The source of V' = Q'O. */
typedef struct {
    const xcmg_householder *reflections;
    const line *lines;
} factors;

static xcmg_status add_touched_row(const factors *source, int32_t place, xcmg_accumulator *sum,
                                   xcmg_builder *builder)
{
    const xcmg_householder *reflections = source->reflections;
    const int block = reflections->block;
    for (int r = 0; r < block; r++) {
        const line *row = &source->lines[place * block + r];
        XCMG_TRY(xcmg_accumulator_reserve(sum, row->count));
        for (const entry *at = row->entry; at < row->entry + row->count; at++) {
            double part[XCMG_MAX_BLOCK] = {0};
            part[at->index % block] = at->value;
            xcmg_householder_apply(reflections, at->index / block, part);
            double *to = xcmg_accumulator_at(sum, reflections->node[at->index / block], sum->area);
            for (int c = 0; c < block; c++)
                to[r * block + c] += part[c];
        }
    }
    return xcmg_accumulator_emit(sum, builder);
}

static xcmg_status add_rows(void *context, int32_t first, int32_t end, xcmg_builder *builder)
{
    const factors *source = context;
    const xcmg_householder *reflections = source->reflections;
    const int block = reflections->block;
    XCMG_SCRATCH(scratch);
    xcmg_accumulator sum;
    XCMG_TRY(xcmg_accumulator_create(&scratch, end, block * block, &sum));
    double identity[XCMG_MAX_BLOCK * XCMG_MAX_BLOCK] = {0};
    for (int c = 0; c < block; c++)
        identity[c * block + c] = 1;
    for (int32_t node = first, place = 0; node < end; node++) {
        if (place < reflections->count && reflections->node[place] == node)
            XCMG_TRY(add_touched_row(source, place++, &sum, builder));
        else
            XCMG_TRY(xcmg_builder_add(builder, 1, &node, identity));
    }
    return XCMG_OK;
}

/* A point sweep cannot smooth the error at a soft node, such as one that a body barely reaches, if
 * the basis blends it with stiff ones. So nodes are sorted into kinds by decades of stiffness. */
static void sort_by_stiffness(const xcmg_basis *basis, const double *diagonal, double *stiffness,
                              uint8_t *kind)
{
    const int block = basis->reflections.block;
    const int32_t unknowns = basis->reflections.rows.columns;
    double stiffest = 0;
    for (int32_t u = 0; u < unknowns; u++) {
        stiffness[u / block] = fmax(stiffness[u / block], diagonal[xcmg_basis_unknown(basis, u)]);
        stiffest = fmax(stiffest, stiffness[u / block]);
    }
    for (int32_t u = 0; u < unknowns; u++)
        kind[u] = (uint8_t)fmin(log10(stiffest / stiffness[u / block]), XCMG_KINDS - 1);
}

static xcmg_status factorise(xcmg_pool *pool, const double *diagonal, xcmg_basis *basis)
{
    XCMG_SCRATCH(scratch);
    const xcmg_csr *rows = &basis->reflections.rows;
    double *stiffness;
    uint8_t *kind;
    XCMG_NEW(&scratch, stiffness, basis->reflections.count);
    XCMG_NEW(&scratch, kind, rows->columns);
    sort_by_stiffness(basis, diagonal, stiffness, kind);
    return xcmg_givens_factorise(pool, rows, kind, basis->budget, &basis->qr);
}

xcmg_status xcmg_basis_create(xcmg_pool *pool, const xcmg_qp *qp, int threads, xcmg_basis *basis)
{
    XCMG_SCRATCH(scratch);
    const xcmg_csr *B = qp->B;
    line *lines = NULL;
    basis->budget = 4000000 + 256 * B->start[B->rows] + 16 * (int64_t)B->columns;
    XCMG_TRY(xcmg_householder_create(pool, B, qp->A->block, &basis->reflections));
    XCMG_TRY(factorise(pool, qp->diagonal, basis));
    XCMG_TRY(multiply_out(&scratch, basis, &lines));
    factors source = {&basis->reflections, lines};
    const xcmg_blocks_shape shape = {qp->A->block, qp->A->rows, qp->A->rows, 1, NULL};
    XCMG_TRY(xcmg_blocks_build(pool, shape, add_rows, &source, &basis->inverse));
    return xcmg_blocks_transpose(pool, &basis->inverse, threads, &basis->V);
}
