/* The kernels for AVX2 with FMA, for 2 x 2 and 3 x 3 blocks.
 *
 * A node's values sit in the low lanes of one register. Rows that share a stencil are taken a tile
 * of four at a time, so that each block is loaded once for all of them. */
#include "sparse/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define XCMG_AVX2 __attribute__((target("avx2,fma")))
#define XCMG_AVX2_KERNEL XCMG_BLOCK_KERNEL XCMG_AVX2
#define XCMG_UNROLL _Pragma("GCC unroll 9")

enum {
    TILE = 4,
    PLANE = 9 /* the blocks in a row of a plane grid */
};

/* Reads the node's values and no more: the next ones may be another thread's, or not exist. Two
 * values are repeated in the upper lanes, to meet both rows of a block. */
XCMG_AVX2_KERNEL __m256d load_node(int64_t block, const double *from)
{
    const __m128d pair = _mm_loadu_pd(from);
    if (block == 2)
        return _mm256_set_m128d(pair, pair);
    return _mm256_maskload_pd(from, _mm256_setr_epi64x(-1, -1, -1, 0));
}

XCMG_AVX2_KERNEL void store_node(int64_t block, double *to, __m256d node)
{
    _mm_storeu_pd(to, _mm256_castpd256_pd128(node));
    if (block == 3)
        _mm_store_sd(to + 2, _mm256_extractf128_pd(node, 1));
}

/* Products whose lanes are still to be summed: one register for a whole 2 x 2 block, or one for
 * each row of a 3 x 3 block. */
typedef struct {
    __m256d part[3];
} products;

XCMG_AVX2_KERNEL products add_product(int64_t block, const double *entry, __m256d node,
                                      products sum)
{
    const int64_t parts = block == 2 ? 1 : 3;
    XCMG_UNROLL
    for (int64_t r = 0; r < parts; r++)
        sum.part[r] = _mm256_fmadd_pd(_mm256_loadu_pd(entry + 3 * r), node, sum.part[r]);
    return sum;
}

/* Sums the lanes into the layout of load_node. */
XCMG_AVX2_KERNEL __m256d finish(int64_t block, products sum)
{
    if (block == 2) {
        const __m256d rows = sum.part[0] + _mm256_permute_pd(sum.part[0], 0x5);
        return _mm256_permute4x64_pd(rows, 0x88);
    }
    const __m256d upper = _mm256_hadd_pd(sum.part[0], sum.part[1]);
    const __m256d lower = _mm256_hadd_pd(sum.part[2], _mm256_setzero_pd());
    return _mm256_permute2f128_pd(upper, lower, 0x21) + _mm256_blend_pd(upper, lower, 0xC);
}

/* sums[t] = (M x) at node first + t stride, for `tile` nodes with one stencil. */
XCMG_AVX2_KERNEL void row_sums(int64_t block, int tile, const xcmg_blocks *matrix, int64_t first,
                               int64_t stride, const double *x, __m256d *sums)
{
    const xcmg_stencil stencil = matrix->stencil[matrix->placement[first].stencil];
    const double *base[TILE];
    products sum[TILE];
    XCMG_UNROLL
    for (int t = 0; t < tile; t++) {
        base[t] = x + matrix->placement[first + t * stride].base * block;
        sum[t].part[0] = sum[t].part[1] = sum[t].part[2] = _mm256_setzero_pd();
    }
    for (int64_t k = 0; k < stencil.count; k++) {
        const double *entry = stencil.value + k * block * block;
        const int64_t offset = stencil.offset[k] * block;
        XCMG_UNROLL
        for (int t = 0; t < tile; t++)
            sum[t] = add_product(block, entry, load_node(block, base[t] + offset), sum[t]);
    }
    XCMG_UNROLL
    for (int t = 0; t < tile; t++)
        sums[t] = finish(block, sum[t]);
}

typedef struct {
    double factor;
    const double *x, *z;
    double *y;
} operands;

XCMG_AVX2_KERNEL void apply_tile(int64_t block, int tile, const xcmg_blocks *matrix, int64_t first,
                                 int64_t stride, operands with)
{
    __m256d sums[TILE];
    row_sums(block, tile, matrix, first, stride, with.x, sums);
    XCMG_UNROLL
    for (int t = 0; t < tile; t++) {
        const int64_t at = (first + t * stride) * block;
        const __m256d start = with.z ? load_node(block, with.z + at) : _mm256_setzero_pd();
        store_node(block, with.y + at,
                   _mm256_fmadd_pd(_mm256_set1_pd(with.factor), sums[t], start));
    }
}

static inline bool is_tile(const xcmg_placement *row, int64_t stride)
{
    return row[0].stencil == row[stride].stencil && row[0].stencil == row[2 * stride].stencil &&
           row[0].stencil == row[3 * stride].stencil;
}

/* The rows of A come in runs of one stencil; those of a prolongation alternate between two. */
XCMG_AVX2_KERNEL void apply_rows(int64_t block, const xcmg_blocks *matrix, int32_t node,
                                 int32_t end, operands with)
{
    while (node < end) {
        const xcmg_placement *row = matrix->placement + node;
        if (end - node >= TILE && is_tile(row, 1)) {
            apply_tile(block, TILE, matrix, node, 1, with);
            node += TILE;
        } else if (end - node >= 2 * TILE && is_tile(row, 2) && is_tile(row + 1, 2)) {
            apply_tile(block, TILE, matrix, node, 2, with);
            apply_tile(block, TILE, matrix, node + 1, 2, with);
            node += 2 * TILE;
        } else {
            apply_tile(block, 1, matrix, node, 1, with);
            node++;
        }
    }
}

/* x_node += inverse (b_node - sum) */
XCMG_AVX2_KERNEL void correct(int64_t block, int64_t node, const double *inverse, __m256d sum,
                              const double *b, double *x)
{
    const __m256d zero = _mm256_setzero_pd();
    const products step = add_product(block, inverse, load_node(block, b + node * block) - sum,
                                      (products){{zero, zero, zero}});
    store_node(block, x + node * block, load_node(block, x + node * block) + finish(block, step));
}

XCMG_AVX2_KERNEL void relax_tile(int64_t block, int tile, const xcmg_blocks *matrix, int64_t first,
                                 int64_t stride, const double *inverse, const double *b, double *x)
{
    __m256d sums[TILE];
    row_sums(block, tile, matrix, first, stride, x, sums);
    XCMG_UNROLL
    for (int t = 0; t < tile; t++)
        correct(block, first + t * stride, inverse, sums[t], b, x);
}

/* Relaxes every second node of the run, beginning or ending at place `parity`. */
XCMG_AVX2_KERNEL void relax_half(int64_t block, const xcmg_blocks *matrix, xcmg_node_run run,
                                 int parity, bool forward, const double *inverse, const double *b,
                                 double *x)
{
    int64_t left = (run.count + 1 - parity) / 2;
    const int64_t stride = forward ? 2 : -2;
    int64_t node = run.first + parity + (forward ? 0 : 2 * (left - 1));
    for (; left >= TILE; left -= TILE, node += TILE * stride)
        relax_tile(block, TILE, matrix, node, stride, inverse, b, x);
    for (; left > 0; left--, node += stride)
        relax_tile(block, 1, matrix, node, stride, inverse, b, x);
}

/* x_i = sum_k block[k] from[k][i], for every second node from `place` on, upwards or downwards. */
static XCMG_AVX2 __attribute__((noinline)) void stream_half(const __m256d *given_block,
                                                            const double *const *given_from,
                                                            int64_t place, int64_t stride,
                                                            int64_t nodes, double *x)
{
    __m256d block[PLANE];
    const double *from[PLANE];
    XCMG_UNROLL
    for (int k = 0; k < PLANE; k++) {
        block[k] = given_block[k];
        from[k] = given_from[k];
    }
    for (int64_t at = 2 * place; at != 2 * (place + nodes * stride); at += 2 * stride) {
        __m256d sum = _mm256_setzero_pd();
        XCMG_UNROLL
        for (int k = 0; k < PLANE; k++)
            sum = _mm256_fmadd_pd(block[k], load_node(2, from[k] + at), sum);
        const __m128d upper = _mm256_castpd256_pd128(sum), lower = _mm256_extractf128_pd(sum, 1);
        _mm_storeu_pd(x + at, _mm_unpacklo_pd(upper, lower) + _mm_unpackhi_pd(upper, lower));
    }
}

/* Relaxes a run of a plane grid as x_i = inverse b_i - sum_(j != i) inverse M_ij x_j. The nine
 * products stay in registers, which halves the instructions for a node. That form needs an inverse
 * without dropped pivots. Returns whether it could be used. */
XCMG_AVX2_KERNEL bool relax_plane_run(const xcmg_blocks *matrix, xcmg_node_run run, bool forward,
                                      const double *inverse, const double *b, double *x)
{
    const xcmg_row row = xcmg_blocks_row(matrix, run.first);
    if (run.count < 2 * TILE || row.count != PLANE || inverse[0] == 0 || inverse[3] == 0)
        return false;
    const __m256d both = _mm256_loadu_pd(inverse);
    __m256d block[PLANE];
    const double *from[PLANE];
    for (int64_t k = 0; k < PLANE; k++) {
        const int64_t column = row.base + row.offset[k];
        const __m256d product = _mm256_movedup_pd(both) * load_node(2, row.value + 4 * k) +
                                _mm256_permute_pd(both, 0xF) * load_node(2, row.value + 4 * k + 2);
        block[k] = column == run.first ? both : -product;
        from[k] = (column == run.first ? b : x) + 2 * column;
    }
    for (int half = 0; half < 2; half++) {
        const int parity = forward ? half : 1 - half;
        const int64_t nodes = (run.count + 1 - parity) / 2;
        stream_half(block, from, parity + (forward ? 0 : 2 * (nodes - 1)), forward ? 2 : -2, nodes,
                    x + 2 * (int64_t)run.first);
    }
    return true;
}

XCMG_AVX2_KERNEL void relax_runs(int64_t block, const xcmg_blocks *matrix, xcmg_run_list runs,
                                 bool forward, const double *b, double *x)
{
    for (int32_t k = 0; k < runs.count; k++) {
        const int32_t index = forward ? k : runs.count - 1 - k;
        const xcmg_node_run run = runs.run[index];
        const double *inverse = runs.inverse + index * block * block;
        if (run.count == 1)
            relax_tile(block, 1, matrix, run.first, 1, inverse, b, x);
        else if (block != 2 || !relax_plane_run(matrix, run, forward, inverse, b, x))
            for (int half = 0; half < 2; half++)
                relax_half(block, matrix, run, forward ? half : 1 - half, forward, inverse, b, x);
    }
}

XCMG_AVX2_KERNEL products add_packed(int64_t block, const xcmg_packed *rows, int64_t k,
                                     const double *x, products sum)
{
    const float *entry = rows->value + k * block * block;
    const __m256d node = load_node(block, x + rows->column[k]);
    const int64_t parts = block == 2 ? 1 : 3;
    XCMG_UNROLL
    for (int64_t r = 0; r < parts; r++)
        sum.part[r] =
            _mm256_fmadd_pd(_mm256_cvtps_pd(_mm_loadu_ps(entry + 3 * r)), node, sum.part[r]);
    return sum;
}

/* Two sums in turn hide the latency of the additions. */
XCMG_AVX2_KERNEL __m256d sum_packed_row(int64_t block, const xcmg_packed *rows, int64_t row,
                                        bool forward, const double *x)
{
    const __m256d zero = _mm256_setzero_pd();
    products one = {{zero, zero, zero}}, other = one;
    const int64_t stride = forward ? 1 : -1;
    int64_t left = rows->start[row + 1] - rows->start[row];
    int64_t k = forward ? rows->start[row] : rows->start[row + 1] - 1;
    for (; left >= 2; left -= 2, k += 2 * stride) {
        one = add_packed(block, rows, k, x, one);
        other = add_packed(block, rows, k + stride, x, other);
    }
    if (left > 0)
        one = add_packed(block, rows, k, x, one);
    XCMG_UNROLL
    for (int r = 0; r < 3; r++)
        one.part[r] += other.part[r];
    return finish(block, one) * load_node(block, rows->scale + row * block);
}

static XCMG_AVX2 void packed_sum(const xcmg_packed *rows, int32_t row, xcmg_direction direction,
                                 const double *x, double *sum)
{
    const bool forward = direction == XCMG_FORWARD;
    _mm256_storeu_pd(sum, rows->block == 2 ? sum_packed_row(2, rows, row, forward, x)
                                           : sum_packed_row(3, rows, row, forward, x));
}

XCMG_AVX2_KERNEL void relax_packed_rows(int64_t block, xcmg_packed rows, int32_t first,
                                        xcmg_run_list runs, bool forward, const double *b,
                                        double *x)
{
    for (int32_t k = 0; k < runs.count; k++) {
        const int32_t index = forward ? k : runs.count - 1 - k;
        correct(block, runs.run[index].first, runs.inverse + index * block * block,
                sum_packed_row(block, &rows, first + index, forward, x), b, x);
    }
}

static XCMG_AVX2 void relax_packed(const xcmg_packed *rows, int32_t first, xcmg_run_list runs,
                                   xcmg_direction direction, const double *b, double *x)
{
    if (rows->block == 2)
        relax_packed_rows(2, *rows, first, runs, direction == XCMG_FORWARD, b, x);
    else
        relax_packed_rows(3, *rows, first, runs, direction == XCMG_FORWARD, b, x);
}

/* The kernels work on a copy of the matrix's header, which no store to a vector can alias. */
static XCMG_AVX2 void apply(const xcmg_blocks *matrix, int32_t first, int32_t end, double factor,
                            const double *x, const double *z, double *y)
{
    const xcmg_blocks header = *matrix;
    if (header.block == 2)
        apply_rows(2, &header, first, end, (operands){factor, x, z, y});
    else
        apply_rows(3, &header, first, end, (operands){factor, x, z, y});
}

static XCMG_AVX2 void relax(const xcmg_blocks *matrix, xcmg_run_list runs, xcmg_direction direction,
                            const double *b, double *x)
{
    const xcmg_blocks header = *matrix;
    if (header.block == 2)
        relax_runs(2, &header, runs, direction == XCMG_FORWARD, b, x);
    else
        relax_runs(3, &header, runs, direction == XCMG_FORWARD, b, x);
}

const xcmg_kernels *xcmg_avx2_kernels(int block)
{
    static const xcmg_kernels kernels = {apply, relax, packed_sum, relax_packed};
    const bool supported = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    return supported && block > 1 ? &kernels : NULL;
}

#else

const xcmg_kernels *xcmg_avx2_kernels(int block)
{
    (void)block;
    return NULL;
}

#endif
