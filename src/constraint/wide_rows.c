#include "constraint/wide_rows.h"

#include <math.h>

static int32_t count_longer(const xcmg_csr *B, double length)
{
    int32_t count = 0;
    for (int32_t i = 0; i < B->rows; i++)
        count += (double)(B->start[i + 1] - B->start[i]) > length;
    return count;
}

/* A row is wide if its square would outweigh A. Each wide row costs a dense vector, so among very
 * many long rows only the longest are set apart. */
xcmg_status xcmg_find_wide_rows(xcmg_pool *pool, const xcmg_blocks *A, const xcmg_csr *B,
                                xcmg_wide_rows *wide)
{
    double length = fmax(200, A->block * sqrt((double)A->entries));
    while (4.0 * count_longer(B, length) > length)
        length *= 2;
    *wide = (xcmg_wide_rows){0};
    XCMG_NEW(pool, wide->row, count_longer(B, length));
    XCMG_NEW(pool, wide->is_wide, B->rows);
    for (int32_t i = 0; i < B->rows; i++)
        if ((double)(B->start[i + 1] - B->start[i]) > length) {
            wide->is_wide[i] = true;
            wide->row[wide->count++] = i;
        }
    return XCMG_OK;
}
