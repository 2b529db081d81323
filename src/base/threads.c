#include "base/threads.h"

#include <stdio.h>

#ifdef _OPENMP
#include <omp.h>
#endif

int xcmg_threads(int64_t requested)
{
#ifdef _OPENMP
    if (requested == 0)
        requested = omp_in_parallel() ? 1 : omp_get_max_threads();
#endif
    if (requested < 1)
        return 1;
    return requested < XCMG_MAX_THREADS ? (int)requested : XCMG_MAX_THREADS;
}

int xcmg_threads_for(int threads, int64_t work)
{
    const int64_t worthwhile = 1 + work / 30000;
    return worthwhile < threads ? (int)worthwhile : threads;
}

xcmg_status xcmg_run_parts(int parts, xcmg_status (*job)(void *context, int part), void *context)
{
    xcmg_status status[XCMG_MAX_THREADS];
    char message[XCMG_MAX_THREADS][XCMG_MESSAGE_SIZE];
    XCMG_PARALLEL_FOR(parts)
    for (int part = 0; part < parts; part++) {
        status[part] = job(context, part);
        if (status[part] != XCMG_OK)
            (void)snprintf(message[part], XCMG_MESSAGE_SIZE, "%s", xcmg_last_error());
    }
    for (int part = 0; part < parts; part++)
        if (status[part] != XCMG_OK)
            return XCMG_FAIL(status[part], "%s", message[part]);
    return XCMG_OK;
}
