/* Solves L y = b from the leaves up, and L'x = y from the roots down. Each supernode gathers the
 * unknowns of its rows in a short dense vector, the front. */
#include <string.h>

#include "sparse/cholesky/factor.h"
#include "sparse/cholesky/lanes.h"

/* Solves for the unknowns j to j + count - 1, and subtracts their columns from the rows below. */
XCMG_BLOCK_KERNEL void forward_group(const xcmg_panel *panel, int32_t j, int count, double *x)
{
    const int64_t height = panel->height;
    const double *column = panel->value + j * height;
    double y[XCMG_LANES];
    XCMG_UNROLLED
    for (int r = 0; r < XCMG_LANES; r++) {
        y[r] = x[j + r];
        XCMG_UNROLLED
        for (int c = 0; c < r; c++)
            if (c < count)
                y[r] -= column[c * height + j + r] * y[c];
        if (r < count)
            y[r] *= panel->inverse[j + r];
        x[j + r] = y[r];
    }
    for (int32_t i = j + XCMG_LANES; i < height; i += XCMG_LANES) {
        xcmg_lanes rest = XCMG_LANES_AT(x + i);
        XCMG_UNROLLED
        for (int c = 0; c < count; c++)
            rest -= XCMG_LANES_AT(column + c * height + i) * y[c];
        XCMG_LANES_AT(x + i) = rest;
    }
}

XCMG_BLOCK_KERNEL void backward_group(const xcmg_panel *panel, int32_t j, int count, double *x)
{
    const int64_t height = panel->height;
    const double *column = panel->value + j * height;
    xcmg_lanes sum[XCMG_LANES] = {0};
    for (int64_t i = height - XCMG_LANES; i > j; i -= XCMG_LANES) {
        XCMG_UNROLLED
        for (int c = 0; c < count; c++)
            sum[c] += XCMG_LANES_AT(column + c * height + i) * XCMG_LANES_AT(x + i);
    }
    double y[XCMG_LANES];
    XCMG_UNROLLED
    for (int c = XCMG_LANES - 1; c >= 0; c--) {
        y[c] = x[j + c];
        if (c >= count)
            continue;
        y[c] -= (sum[c][0] + sum[c][2]) + (sum[c][1] + sum[c][3]);
        XCMG_UNROLLED
        for (int r = XCMG_LANES - 1; r > c; r--)
            y[c] -= column[c * height + j + r] * y[r];
        y[c] *= panel->inverse[j + c];
    }
    XCMG_LANES_AT(x + j) = (xcmg_lanes){y[0], y[1], y[2], y[3]};
}

/* With the panel as [L1; L2]: x1 = inv(L1) x1, and x2 -= L2 x1. */
XCMG_BLOCK_KERNEL void forward_panel(const xcmg_panel *panel, double *x)
{
    int32_t j = 0;
    for (; j + XCMG_LANES <= panel->width; j += XCMG_LANES)
        forward_group(panel, j, XCMG_LANES, x);
    if (panel->width - j == 1)
        forward_group(panel, j, 1, x);
    else if (panel->width - j == 2)
        forward_group(panel, j, 2, x);
    else if (panel->width - j == 3)
        forward_group(panel, j, 3, x);
}

/* x1 = inv(L1') (x1 - L2' x2) */
XCMG_BLOCK_KERNEL void backward_panel(const xcmg_panel *panel, double *x)
{
    int32_t j = panel->width - panel->width % XCMG_LANES;
    if (panel->width - j == 1)
        backward_group(panel, j, 1, x);
    else if (panel->width - j == 2)
        backward_group(panel, j, 2, x);
    else if (panel->width - j == 3)
        backward_group(panel, j, 3, x);
    for (j -= XCMG_LANES; j >= 0; j -= XCMG_LANES)
        backward_group(panel, j, XCMG_LANES, x);
}

/* Going up, a part leaves its updates of later unknowns in its own `pending` vector. This adds
 * those that are meant for a supernode to its front. */
XCMG_BLOCK_KERNEL void collect(double *pending, int32_t count, double *front)
{
    for (int32_t j = 0; j < count; j++) {
        front[j] += pending[j];
        pending[j] = 0;
    }
}

XCMG_BLOCK_KERNEL void forward_supernode(int block, const xcmg_cholesky *factor,
                                         const xcmg_supernode *node, const xcmg_factor_part *part,
                                         const double *b)
{
    const xcmg_panel panel = xcmg_panel_of(factor, node);
    const int32_t first = node->first * block;
    double *front = part->front;
    memset(front, 0, sizeof(double) * (size_t)panel.height);
    for (int32_t j = 0; j < node->columns; j++)
        memcpy(front + j * block, b + factor->order[node->first + j] * block,
               sizeof(double) * (size_t)block);
    for (int p = 0; p < (node->shared ? factor->parts : 1); p++)
        collect(part[p].pending + first, panel.width, front);
    for (int32_t j = 0; node->parent < 0 && j < panel.width; j++)
        xcmg_exchange(&front[j], &front[factor->swap[first + j]]);
    forward_panel(&panel, front);
    memcpy(factor->solution + first, front, sizeof(double) * (size_t)panel.width);
    for (int32_t i = node->columns; i < node->rows; i++) {
        double *pending = part->pending + node->row[i] * block;
        XCMG_UNROLLED
        for (int c = 0; c < block; c++)
            pending[c] += front[i * block + c];
    }
}

XCMG_BLOCK_KERNEL void backward_supernode(int block, const xcmg_cholesky *factor,
                                          const xcmg_supernode *node, double *front, double *x)
{
    const xcmg_panel panel = xcmg_panel_of(factor, node);
    const int32_t first = node->first * block;
    const size_t bytes = sizeof(double) * (size_t)block;
    XCMG_LANES_AT(front + panel.height - XCMG_LANES) = (xcmg_lanes){0};
    for (int32_t i = 0; i < node->rows; i++)
        memcpy(front + i * block, factor->solution + node->row[i] * block, bytes);
    backward_panel(&panel, front);
    for (int32_t j = panel.width - 1; node->parent < 0 && j >= 0; j--)
        xcmg_exchange(&front[j], &front[factor->swap[first + j]]);
    for (int32_t j = 0; j < node->columns; j++) {
        memcpy(factor->solution + first + j * block, front + j * block, bytes);
        memcpy(x + factor->order[node->first + j] * block, front + j * block, bytes);
    }
}

XCMG_DISPATCHED(forward,
                (const xcmg_cholesky *factor, int32_t s, const xcmg_factor_part *part,
                 const double *b),
                (factor, s, part, b),
                XCMG_FOR_BLOCK(factor->matrix->block, forward_supernode, factor,
                               &factor->supernode[s], part, b))

XCMG_DISPATCHED(backward,
                (const xcmg_cholesky *factor, int32_t s, const xcmg_factor_part *part, double *x),
                (factor, s, part, x),
                XCMG_FOR_BLOCK(factor->matrix->block, backward_supernode, factor,
                               &factor->supernode[s], part->front, x))

void xcmg_cholesky_solve(xcmg_cholesky *factor, double *x)
{
    XCMG_PARALLEL_FOR(factor->parts)
    for (int p = 0; p < factor->parts; p++)
        for (int32_t s = factor->part[p].first; s < factor->part[p].end; s++)
            if (!factor->supernode[s].shared)
                forward(factor, s, &factor->part[p], x);
    for (int32_t k = 0; k < factor->shared_count; k++)
        forward(factor, factor->shared[k], factor->part, x);
    for (int32_t k = factor->shared_count - 1; k >= 0; k--)
        backward(factor, factor->shared[k], factor->part, x);
    XCMG_PARALLEL_FOR(factor->parts)
    for (int p = 0; p < factor->parts; p++)
        for (int32_t s = factor->part[p].end - 1; s >= factor->part[p].first; s--)
            if (!factor->supernode[s].shared)
                backward(factor, s, &factor->part[p], x);
}

int32_t xcmg_cholesky_nullity(const xcmg_cholesky *factor)
{
    return factor->nullity;
}

/* A dropped column k of L is zero. With a 1 on its diagonal, L'v = e_k gives a null vector, which
 * vanishes outside the subtree of k. */
void xcmg_cholesky_null_vector(xcmg_cholesky *factor, int32_t index, double *vector)
{
    const size_t bytes = sizeof(double) * (size_t)xcmg_blocks_size(factor->matrix);
    const int32_t column = factor->dropped[index];
    const int32_t top = factor->supernode_of[column / factor->matrix->block];
    memset(vector, 0, bytes);
    memset(factor->solution, 0, bytes);
    factor->solution[column] = factor->inverse[column] = 1;
    for (int32_t s = top; s >= factor->supernode[top].subtree; s--)
        backward(factor, s, factor->part, vector);
    factor->inverse[column] = 0;
}
