/* The transpose of a block matrix. Each thread lists the rows that reach its own columns, which
 * takes 4 bytes a block, and copies values only for columns that do not repeat the one before. */
#include "base/threads.h"
#include "sparse/builder.h"
#include "sparse/galerkin.h"

/* For each of the columns first to end - 1, the rows that reach it, ascending. */
typedef struct {
    const xcmg_blocks *matrix;
    int32_t first, end;
    int64_t *start;
    int32_t *row;
} column_lists;

/* Advances next[column - first] for each block, and notes its row there once there is room. */
static void deal_rows(const column_lists *lists, int64_t *next)
{
    const int32_t first = lists->first;
    const int32_t end = lists->end;
    for (int32_t i = 0; i < lists->matrix->rows; i++) {
        const xcmg_row row = xcmg_blocks_row(lists->matrix, i);
        if (row.base >= end)
            continue;
        for (int32_t k = row.count - 1; k >= 0 && row.base + row.offset[k] >= first; k--) {
            const int32_t column = row.base + row.offset[k];
            if (column >= end)
                continue;
            const int64_t place = next[column - first]++;
            if (lists->row)
                lists->row[place] = i;
        }
    }
}

static xcmg_status list_columns(xcmg_pool *pool, column_lists *lists)
{
    const int32_t count = lists->end - lists->first;
    XCMG_NEW(pool, lists->start, (int64_t)count + 2);
    deal_rows(lists, lists->start + 2);
    for (int32_t j = 0; j < count; j++)
        lists->start[j + 2] += lists->start[j + 1];
    XCMG_NEW(pool, lists->row, lists->start[count + 1]);
    deal_rows(lists, lists->start + 1);
    return XCMG_OK;
}

/* By how many rows column `local` is the one before moved down, or -1 if it is no copy. */
static int32_t shift_from_previous(const column_lists *lists, int32_t local)
{
    const int64_t count = lists->start[local + 1] - lists->start[local];
    if (local == 0 || count == 0 || count != lists->start[local] - lists->start[local - 1])
        return -1;
    const int32_t *own = lists->row + lists->start[local];
    const int32_t *before = own - count;
    for (int64_t k = 0; k < count; k++)
        if (own[k] - before[k] != own[0] - before[0] ||
            !xcmg_blocks_repeats(lists->matrix, own[k], before[k], 1))
            return -1;
    return own[0] - before[0];
}

static void gather_column(const xcmg_blocks *matrix, int32_t column, int32_t count,
                          const int32_t *rows, double *values)
{
    const int64_t block = matrix->block;
    for (int64_t k = 0; k < count; k++) {
        const double *from = xcmg_blocks_find(matrix, rows[k], column);
        for (int64_t r = 0; r < block; r++)
            for (int64_t c = 0; c < block; c++)
                values[(k * block + r) * block + c] = from[c * block + r];
    }
}

static xcmg_status add_columns(void *context, int32_t first, int32_t end, xcmg_builder *builder)
{
    XCMG_SCRATCH(scratch);
    column_lists lists = {.matrix = context, .first = first, .end = end};
    XCMG_TRY(list_columns(&scratch, &lists));
    const int64_t block = lists.matrix->block;
    double *values = NULL;
    int64_t capacity = 0;
    for (int32_t local = 0; local < end - first; local++) {
        const int32_t shift = shift_from_previous(&lists, local);
        if (shift >= 0) {
            xcmg_builder_repeat(builder, 1, 1, shift);
            continue;
        }
        const int32_t count = (int32_t)(lists.start[local + 1] - lists.start[local]);
        const int32_t *rows = lists.row + lists.start[local];
        XCMG_RESERVE(&scratch, values, capacity, count * block * block);
        gather_column(lists.matrix, first + local, count, rows, values);
        XCMG_TRY(xcmg_builder_add(builder, count, rows, values));
    }
    return XCMG_OK;
}

xcmg_status xcmg_blocks_transpose(xcmg_pool *pool, const xcmg_blocks *matrix, int threads,
                                  xcmg_blocks *transpose)
{
    const xcmg_blocks_shape shape = {matrix->block, matrix->columns, matrix->rows,
                                     xcmg_blocks_threads(matrix, threads), NULL};
    return xcmg_blocks_build(pool, shape, add_columns, (void *)matrix, transpose);
}
