/* Elimination orders that keep a Cholesky factor sparse and its elimination tree shallow. */
#ifndef XCMG_SPARSE_ORDERING_ORDERING_H
#define XCMG_SPARSE_ORDERING_ORDERING_H

#include "sparse/ordering/graph.h"

typedef enum {
    XCMG_LEAST_FILL, /* small pieces are left to minimum degree */
    XCMG_LEAST_DEPTH /* dissection goes on as far as it can */
} xcmg_order_goal;

/* Lists the nodes in `order`: first those left to minimum degree, then the separators of nested
 * dissection, then the nodes that are adjacent to a large share of all others. */
xcmg_status xcmg_order(const xcmg_graph *graph, xcmg_order_goal goal, int32_t *order);

/* Gives each node of a separator a positive `stage`, higher than those of the separators that
 * divide its two sides, and all other nodes stage 0. */
xcmg_status xcmg_dissect(const xcmg_graph *graph, xcmg_order_goal goal, int32_t *stage);

/* Lists the nodes of stage 0 in `order`. The others count in the degrees, but stay. */
xcmg_status xcmg_minimum_degree(const xcmg_graph *graph, const int32_t *stage, int32_t *order);

enum {
    XCMG_TOP_STAGE = 128
};

#endif
