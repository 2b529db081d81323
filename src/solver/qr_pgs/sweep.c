#include "solver/qr_pgs/sweep.h"

#include <math.h>

#include "sparse/ordering/graph.h"

/* Sets `place` to each local unknown's place in the sweep. */
static void order_unknowns(const xcmg_basis *basis, int32_t *place, xcmg_projected_sweep *sweep)
{
    int32_t placed = 0;
    xcmg_fill_indices(place, sweep->count, -1);
    for (int32_t k = 0; k < basis->qr.R.rows; k++)
        if (basis->qr.pivot[k] >= 0)
            place[basis->qr.pivot[k]] = placed++;
    for (int32_t u = 0; u < sweep->count; u++) {
        place[u] = place[u] < 0 ? placed++ : place[u];
        sweep->unknown[place[u]] = xcmg_basis_unknown(basis, u);
    }
}

/* Cuts the round-off from the end of each row of R', and gives the row to its last pivot. */
static void attach_rows(const xcmg_basis *basis, const int32_t *place, xcmg_projected_sweep *sweep)
{
    xcmg_csr *rows = &sweep->rows;
    int64_t used = 0, first = 0;
    xcmg_fill_indices(sweep->first_row, sweep->count, -1);
    for (int32_t k = 0; k < rows->rows; k++) {
        int64_t end = rows->start[k + 1];
        while (end > first && fabs(rows->value[end - 1]) < XCMG_DEPENDENT_DISTANCE)
            end--;
        if (end > first) {
            int32_t *head = &sweep->first_row[place[basis->qr.pivot[rows->column[end - 1]]]];
            sweep->next_row[k] = *head;
            *head = k;
        }
        for (int64_t e = first; e < end; e++) {
            rows->column[used] = xcmg_basis_unknown(basis, basis->qr.pivot[rows->column[e]]);
            rows->value[used++] = rows->value[e];
        }
        first = rows->start[k + 1];
        rows->start[k + 1] = used;
    }
}

xcmg_status xcmg_projected_sweep_create(xcmg_pool *pool, const xcmg_basis *basis,
                                        const xcmg_blocks *A, int threads,
                                        xcmg_projected_sweep *sweep)
{
    XCMG_SCRATCH(scratch);
    int32_t *place;
    bool *touched;
    *sweep =
        (xcmg_projected_sweep){.count = basis->reflections.rows.columns, .A = A, .qr = &basis->qr};
    XCMG_NEW(&scratch, place, sweep->count);
    XCMG_NEW(&scratch, touched, A->rows);
    XCMG_NEW(pool, sweep->unknown, sweep->count);
    XCMG_NEW(pool, sweep->active, sweep->count);
    XCMG_NEW(pool, sweep->first_row, sweep->count);
    XCMG_NEW(pool, sweep->next_row, basis->qr.R.rows);
    XCMG_TRY(xcmg_csr_transpose(pool, &basis->qr.R, &sweep->rows));
    order_unknowns(basis, place, sweep);
    attach_rows(basis, place, sweep);
    for (int32_t p = 0; p < basis->reflections.count; p++)
        touched[basis->reflections.node[p]] = true;
    return xcmg_smoother_create(pool, A, touched, threads, &sweep->elsewhere);
}

/* Element u of A x. The rows are long, so two blocks at a time are summed side by side. */
XCMG_BLOCK_KERNEL double row_product(int block, const xcmg_blocks *A, int32_t u, const double *x)
{
    const xcmg_row row = xcmg_blocks_row(A, u / block);
    const double *line = row.value + u % block * block, *from = x + (int64_t)row.base * block;
    double even[XCMG_MAX_BLOCK] = {0}, odd[XCMG_MAX_BLOCK] = {0}, sum = 0;
    for (int64_t k = row.count % 2; k < row.count; k += 2)
        for (int c = 0; c < block; c++) {
            even[c] += line[k * block * block + c] * from[row.offset[k] * block + c];
            odd[c] += line[(k + 1) * block * block + c] * from[row.offset[k + 1] * block + c];
        }
    for (int c = 0; c < block; c++)
        sum += even[c] + odd[c] + (row.count % 2 ? line[c] * from[c] : 0);
    return sum;
}

/* The value of unknown u that minimises J, which is infinite if J is linear in it. */
static double unconstrained_value(const xcmg_blocks *A, int32_t u, const double *b, const double *x)
{
    const double residual = b[u] - XCMG_FOR_BLOCK(A->block, row_product, A, u, x);
    const double *own = xcmg_blocks_find(A, u / A->block, u / A->block);
    const double diagonal = own ? own[u % A->block * (A->block + 1)] : 0;
    if (diagonal > 0)
        return x[u] + residual / diagonal;
    return residual == 0 ? x[u] : copysign(INFINITY, residual);
}

/* Moves `*value` into the interval that position k allows. Returns whether it is at a bound. */
static bool clamp(const xcmg_projected_sweep *sweep, const xcmg_qp *qp, int32_t k, const double *x,
                  double *value)
{
    const xcmg_csr *rows = &sweep->rows;
    const int64_t last = rows->start[k + 1] - 1;
    double earlier = 0;
    for (int64_t e = rows->start[k]; e < last; e++)
        earlier += rows->value[e] * x[rows->column[e]];
    const double at_lower = (qp->lower[sweep->qr->order[k]] - earlier) / rows->value[last];
    const double at_upper = (qp->upper[sweep->qr->order[k]] - earlier) / rows->value[last];
    const double low = fmin(at_lower, at_upper), high = fmax(at_lower, at_upper);
    const bool stopped = *value <= low || *value >= high;
    *value = fmax(low, fmin(*value, high));
    return stopped && isfinite(*value);
}

void xcmg_projected_sweep_run(xcmg_projected_sweep *sweep, const xcmg_qp *qp, int sweeps,
                              const double *b, double *x)
{
    for (int pass = 0; pass < sweeps; pass++) {
        for (int32_t i = 0; i < sweep->count; i++) {
            double value = unconstrained_value(sweep->A, sweep->unknown[i], b, x);
            sweep->active[i] = -1;
            for (int32_t k = sweep->first_row[i]; k >= 0; k = sweep->next_row[k])
                if (clamp(sweep, qp, k, x, &value))
                    sweep->active[i] = sweep->qr->order[k];
            if (isfinite(value))
                x[sweep->unknown[i]] = value;
        }
        xcmg_smoother_sweep(sweep->elsewhere, XCMG_FORWARD, 1, b, x);
    }
}
