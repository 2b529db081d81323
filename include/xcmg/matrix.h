/* Sparse matrices. A matrix never changes once created, so any threads may share it. */
#ifndef XCMG_MATRIX_H
#define XCMG_MATRIX_H

#include <stdint.h>

#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct xcmg_matrix xcmg_matrix;

/* The most rows or columns that a matrix can have. The number of entries is limited by memory. */
#define XCMG_MAX_SIZE 2000000000

/* How to read the caller's arrays. Combine with |. */
enum xcmg_matrix_flag {
    XCMG_MATRIX_GENERAL = 0,  /* every entry is given, and indices start at 0 */
    XCMG_MATRIX_TRIANGLE = 1, /* symmetric; only the upper or only the lower triangle is given */
    XCMG_MATRIX_ONE_BASED = 2 /* indices and row starts begin at 1 */
};

/* Copies a matrix in compressed sparse rows. row_start has rows + 1 elements; column and value have
 * row_start[rows] - row_start[0]. Columns may come in any order, and repeated entries are summed.
 * The caller destroys *matrix.
 * Errors: XCMG_INVALID_INPUT (a size or index out of range, a value that is not finite, flags that
 * contradict the arrays), XCMG_OUT_OF_MEMORY. */
XCMG_API xcmg_status xcmg_matrix_create_csr(int64_t rows, int64_t columns, const int64_t *row_start,
                                            const int64_t *column, const double *value, int flags,
                                            xcmg_matrix **matrix);

/* As xcmg_matrix_create_csr, from 32-bit arrays. */
XCMG_API xcmg_status xcmg_matrix_create_csr32(int64_t rows, int64_t columns,
                                              const int32_t *row_start, const int32_t *column,
                                              const double *value, int flags, xcmg_matrix **matrix);

/* As xcmg_matrix_create_csr, from triplets in any order. row, column and value each have `entries`
 * elements. */
XCMG_API xcmg_status xcmg_matrix_create_coo(int64_t rows, int64_t columns, int64_t entries,
                                            const int64_t *row, const int64_t *column,
                                            const double *value, int flags, xcmg_matrix **matrix);

/* As xcmg_matrix_create_coo, from 32-bit arrays. */
XCMG_API xcmg_status xcmg_matrix_create_coo32(int64_t rows, int64_t columns, int64_t entries,
                                              const int32_t *row, const int32_t *column,
                                              const double *value, int flags, xcmg_matrix **matrix);

/* Gives up the caller's reference. Problems and hierarchies keep their own. Accepts NULL. */
XCMG_API void xcmg_matrix_destroy(xcmg_matrix *matrix);

/* The sizes, and the number of non-zero entries in both triangles. Each is 0 for NULL. */
XCMG_API int64_t xcmg_matrix_rows(const xcmg_matrix *matrix);
XCMG_API int64_t xcmg_matrix_columns(const xcmg_matrix *matrix);
XCMG_API int64_t xcmg_matrix_entries(const xcmg_matrix *matrix);

/* Copies the non-zero entries to the caller's arrays: 0-based, both triangles, columns ascending.
 * row_start takes rows + 1 elements, column and value xcmg_matrix_entries() each.
 * Errors: XCMG_INVALID_INPUT (NULL). */
XCMG_API xcmg_status xcmg_matrix_get_csr(const xcmg_matrix *matrix, int64_t *row_start,
                                         int64_t *column, double *value);

/* y = matrix * x. x has one element per column and y one per row; they must not overlap.
 * Errors: XCMG_INVALID_INPUT (NULL). */
XCMG_API xcmg_status xcmg_matrix_multiply(const xcmg_matrix *matrix, const double *x, double *y);

#ifdef __cplusplus
}
#endif
#endif
