#include "base/threads.h"

#include <stdatomic.h>
#include <stdio.h>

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
    const int64_t worthwhile = 1 + work / 10000;
    return worthwhile < threads ? (int)worthwhile : threads;
}

xcmg_status xcmg_run_parts(int parts, xcmg_status (*job)(void *context, int part), void *context)
{
    return xcmg_share_parts(parts, parts, job, context);
}

xcmg_status xcmg_share_parts(int parts, int threads, xcmg_status (*job)(void *context, int part),
                             void *context)
{
    const int team = parts < threads ? parts : threads;
    if (team ==
        1) { /* inside even a region of one thread, the job's own loops would start new ones */
        for (int part = 0; part < parts; part++)
            XCMG_TRY(job(context, part));
        return XCMG_OK;
    }
    xcmg_status status[XCMG_MAX_THREADS] = {XCMG_OK};
    char message[XCMG_MAX_THREADS][XCMG_MESSAGE_SIZE];
    atomic_int next = team;
    XCMG_PARALLEL_FOR(team)
    for (int first = 0; first < team; first++)
        for (int part = first; part < parts; part = atomic_fetch_add(&next, 1)) {
            status[part] = job(context, part);
            if (status[part] != XCMG_OK)
                (void)snprintf(message[part], XCMG_MESSAGE_SIZE, "%s", xcmg_last_error());
        }
    for (int part = 0; part < parts; part++)
        if (status[part] != XCMG_OK)
            return XCMG_FAIL(status[part], "%s", message[part]);
    return XCMG_OK;
}
