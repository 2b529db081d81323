/* Reference counts of handles. Threads may take and drop references at once. */
#ifndef XCMG_BASE_REFERENCES_H
#define XCMG_BASE_REFERENCES_H

#include <stdatomic.h>
#include <stdbool.h>

/* The references beyond the creator's, so that a zeroed handle starts with one. */
typedef atomic_long xcmg_references;

/* Counting does not change what a handle stands for, so a const handle can be retained. */
static inline void xcmg_retain(const xcmg_references *references)
{
    atomic_fetch_add((xcmg_references *)references, 1);
}

/* Returns whether that was the last reference. */
static inline bool xcmg_drop(xcmg_references *references)
{
    return atomic_fetch_sub(references, 1) == 0;
}

#endif
