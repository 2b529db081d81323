#include "sparse/blocks.h"

#include "base/threads.h"

double *xcmg_blocks_find(const xcmg_blocks *matrix, int32_t row, int32_t column)
{
    const xcmg_row entries = xcmg_blocks_row(matrix, row);
    const int32_t offset = column - entries.base;
    int32_t low = 0;
    for (int32_t width = entries.count; width > 1; width -= width / 2)
        low += entries.offset[low + width / 2] <= offset ? width / 2 : 0;
    if (entries.count == 0 || entries.offset[low] != offset)
        return NULL;
    return entries.value + (int64_t)low * matrix->block * matrix->block;
}

void xcmg_blocks_diagonal(const xcmg_blocks *matrix, double *diagonal)
{
    const int64_t block = matrix->block;
    const double *own = NULL;
    for (int32_t i = 0; i < matrix->rows; i++) {
        if (i == 0 || !xcmg_blocks_repeats(matrix, i, i - 1, 1))
            own = xcmg_blocks_find(matrix, i, i);
        for (int64_t c = 0; c < block; c++)
            diagonal[i * block + c] = own ? own[c * block + c] : 0;
    }
}

/* A row with its own stencil streams it from memory, which takes a few times longer. */
static int64_t row_work(const xcmg_blocks *matrix, int32_t row)
{
    const int32_t stencil = matrix->placement[row].stencil;
    const bool shared = row >= 2 && (matrix->placement[row - 1].stencil == stencil ||
                                     matrix->placement[row - 2].stencil == stencil);
    return 2 + (int64_t)matrix->stencil[stencil].count * (shared ? 1 : 3);
}

static int64_t work_at(const xcmg_blocks *matrix, xcmg_row_sample sample, int32_t place)
{
    const int32_t row = sample.order ? sample.order[place] : place;
    return sample.skipped && sample.skipped[row] ? 0 : row_work(matrix, row);
}

void xcmg_blocks_slice(const xcmg_blocks *matrix, xcmg_row_sample sample, int parts, int32_t *start)
{
    /* A sample is enough. The stride is odd so that it meets both kinds of alternating rows. */
    const int32_t stride = matrix->rows / (2 * sample.per_part * parts) * 2 + 1;
    int64_t total = 0;
    for (int32_t place = 0; parts > 1 && place < matrix->rows; place += stride)
        total += work_at(matrix, sample, place);
    int64_t done = 0;
    int32_t place = 0;
    for (int part = 0; part < parts; part++) {
        for (; place < matrix->rows && done < total * part / parts; place += stride)
            done += work_at(matrix, sample, place);
        start[part] = place < matrix->rows ? place : matrix->rows;
    }
    start[parts] = matrix->rows;
}

void xcmg_blocks_partition(const xcmg_blocks *matrix, int parts, int32_t *start)
{
    xcmg_blocks_slice(matrix, (xcmg_row_sample){.per_part = 64}, parts, start);
}

int xcmg_blocks_threads(const xcmg_blocks *matrix, int threads)
{
    return xcmg_threads_for(threads, matrix->entries * matrix->block * matrix->block);
}
