/* Separators: small sets of nodes whose removal leaves two sides of similar size. */
#ifndef XCMG_SPARSE_ORDERING_SEPARATOR_H
#define XCMG_SPARSE_ORDERING_SEPARATOR_H

#include <math.h>

#include "sparse/ordering/graph.h"

/* A node's side is 0, 1 or this. */
enum {
    XCMG_SEPARATOR = 2
};

/* What a separator should minimise, from the sizes of the two sides and its own. */
static inline double xcmg_separator_cost(const int32_t size[3])
{
    if (size[0] == 0 || size[1] == 0)
        return INFINITY;
    return size[XCMG_SEPARATOR] / ((double)size[0] * size[1]);
}

/* Lowers the cost by moving the separator. */
xcmg_status xcmg_separator_refine(const xcmg_graph *graph, int8_t *side, int32_t size[3]);

#endif
