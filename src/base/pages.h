/* Large arrays in huge pages. First touching memory in 4 KiB pages costs as much as ten sweeps over
 * it, and the C library's heap grows in steps too small for the system to use huge ones. */
#ifndef XCMG_BASE_PAGES_H
#define XCMG_BASE_PAGES_H

#include <stddef.h>

/* Zeroed memory, or NULL if the array is small or the system has none: then use calloc. */
void *xcmg_pages_map(size_t bytes);

void xcmg_pages_unmap(void *memory, size_t bytes);

#endif
