#include "base/pages.h"

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* AddressSanitizer can only guard memory that comes from the C library. */
#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__)

static const size_t huge = (size_t)2 << 20U;

/* Arrays that all began on a huge page would compete for the same cache sets. */
static const size_t stagger_step = 1088, staggers = 61;

/* A last huge page is worth having if the array fills most of it. */
static size_t mapped_length(size_t bytes)
{
    const size_t length = bytes + stagger_step * staggers;
    const size_t unit = length % huge >= huge / 4 * 3 ? huge : (size_t)sysconf(_SC_PAGESIZE);
    return (length + unit - 1) / unit * unit;
}

void *xcmg_pages_map(size_t bytes)
{
    if (bytes < huge / 4 * 3)
        return NULL;
    const size_t length = mapped_length(bytes);
    char *region =
        mmap(NULL, length + huge, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (region == MAP_FAILED)
        return NULL;
    const size_t skipped = (huge - (uintptr_t)region % huge) % huge;
    char *first = region + skipped;
    if (skipped > 0)
        (void)munmap(region, skipped);
    (void)munmap(first + length, huge - skipped);
    (void)madvise(first, length, MADV_HUGEPAGE);
    return first + (uintptr_t)first / huge % staggers * stagger_step;
}

void xcmg_pages_unmap(void *memory, size_t bytes)
{
    (void)munmap((char *)memory - (uintptr_t)memory % huge, mapped_length(bytes));
}

#else

void *xcmg_pages_map(size_t bytes)
{
    (void)bytes;
    return NULL;
}

void xcmg_pages_unmap(void *memory, size_t bytes)
{
    (void)memory, (void)bytes;
}

#endif
