/* Threads. Work is cut into parts that depend on the thread count alone, and partial results are
 * combined in order, so the same input and count give the same bits. */
#ifndef XCMG_BASE_THREADS_H
#define XCMG_BASE_THREADS_H

#include <stdint.h>

#include "base/error.h"

enum {
    XCMG_MAX_THREADS = 64
};

/* Runs the `for` loop that follows on `threads` threads, or on one inside another parallel loop. */
#ifdef _OPENMP
#include <omp.h>
#define XCMG_PRAGMA(text) _Pragma(#text)
#define XCMG_PARALLEL_FOR(threads)                                                                 \
    XCMG_PRAGMA(omp parallel for schedule(static) num_threads(threads) if ((threads) > 1 && !omp_in_parallel()))
#else
#define XCMG_PARALLEL_FOR(threads) (void)(threads);
#endif

/* The count to use when the caller asked for `requested`. 0 means the host's OpenMP setting, or
 * one thread inside a parallel region of the host. */
int xcmg_threads(int64_t requested);

/* How many of `threads` are worth waking for about `work` multiply-adds. */
int xcmg_threads_for(int threads, int64_t work);

/* Where part `part` begins when `count` items are cut into `parts` even parts. */
static inline int32_t xcmg_part_start(int32_t count, int part, int parts)
{
    return (int32_t)((int64_t)count * part / parts);
}

/* Runs job(context, part) for each part at once, for work that can fail. Returns the failure of the
 * lowest part, with its message moved to the calling thread. */
xcmg_status xcmg_run_parts(int parts, xcmg_status (*job)(void *context, int part), void *context);

/* The same for up to XCMG_MAX_THREADS parts of unequal size, which `threads` threads take in turn.
 * The result of a part must not depend on the thread that runs it. */
xcmg_status xcmg_share_parts(int parts, int threads, xcmg_status (*job)(void *context, int part),
                             void *context);

#endif
