#include "base/pool.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>

/* The header before each array: a link in the pool's list. */
typedef struct xcmg_allocation {
    _Alignas(max_align_t) struct xcmg_allocation *older;
    struct xcmg_allocation *newer;
} xcmg_allocation;

static bool fits(int64_t count, size_t size)
{
    return count >= 0 && (uint64_t)count <= (PTRDIFF_MAX - sizeof(xcmg_allocation)) / size;
}

static void *refuse(int64_t count, size_t size)
{
    xcmg_set_error("out of memory: could not allocate %" PRId64 " elements of %zu bytes", count,
                   size);
    return NULL;
}

/* First touching an array in 4 KiB pages costs more than a sweep over it. */
static void prefer_huge_pages(char *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t huge = (size_t)2 << 20U;
    const size_t skipped = (huge - (uintptr_t)memory % huge) % huge;
    if (bytes >= skipped + huge)
        (void)madvise(memory + skipped, (bytes - skipped) / huge * huge, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}

static void *attach(xcmg_pool *pool, xcmg_allocation *allocation)
{
    *allocation = (xcmg_allocation){.older = pool->newest};
    if (pool->newest)
        pool->newest->newer = allocation;
    pool->newest = allocation;
    return allocation + 1;
}

static xcmg_allocation *detach(xcmg_pool *pool, void *array)
{
    xcmg_allocation *allocation = (xcmg_allocation *)array - 1;
    if (allocation->older)
        allocation->older->newer = allocation->newer;
    if (allocation->newer)
        allocation->newer->older = allocation->older;
    else
        pool->newest = allocation->older;
    return allocation;
}

void *xcmg_pool_allocate(xcmg_pool *pool, int64_t count, size_t size)
{
    if (!fits(count, size))
        return refuse(count, size);
    const size_t bytes = sizeof(xcmg_allocation) + (size_t)count * size;
    xcmg_allocation *allocation = calloc(1, bytes);
    if (!allocation)
        return refuse(count, size);
    prefer_huge_pages((char *)allocation, bytes);
    return attach(pool, allocation);
}

void *xcmg_pool_reserve(xcmg_pool *pool, void *array, int64_t *capacity, int64_t count, size_t size)
{
    if (array && count <= *capacity)
        return array;
    const int64_t wanted = count < INT64_MAX / 2 ? count + count / 2 + 16 : count;
    if (count < 0 || !fits(wanted, size))
        return refuse(count, size);
    xcmg_allocation *old = array ? detach(pool, array) : NULL;
    xcmg_allocation *grown = realloc(old, sizeof *grown + (size_t)wanted * size);
    if (!grown) {
        if (old)
            attach(pool, old);
        return refuse(wanted, size);
    }
    *capacity = wanted;
    return attach(pool, grown);
}

void xcmg_pool_free(xcmg_pool *pool, void *array)
{
    if (array)
        free(detach(pool, array));
}

void xcmg_pool_adopt(xcmg_pool *pool, xcmg_pool *donor)
{
    while (donor->newest)
        attach(pool, detach(donor, donor->newest + 1));
}

void xcmg_pool_release(xcmg_pool *pool)
{
    xcmg_allocation *allocation = pool->newest;
    pool->newest = NULL;
    while (allocation) {
        xcmg_allocation *older = allocation->older;
        free(allocation);
        allocation = older;
    }
}
