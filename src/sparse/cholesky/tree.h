/* The elimination tree: column j's parent is the first row below the diagonal in L's column j. */
#ifndef XCMG_SPARSE_CHOLESKY_TREE_H
#define XCMG_SPARSE_CHOLESKY_TREE_H

#include "sparse/ordering/graph.h"

/* Columns are numbered so that each subtree is a range that ends at its root. */
typedef struct {
    int32_t *order;    /* the graph's node at each column */
    int32_t *position; /* the column of each node */
    int32_t *parent;   /* -1 at a root */
    int32_t *below;    /* the entries of each column below the diagonal */
} xcmg_tree;

/* The tree of an order with the same fill as `order`, in time almost linear in the graph's size. */
xcmg_status xcmg_tree_create(xcmg_pool *pool, const xcmg_graph *graph, const int32_t *order,
                             xcmg_tree *tree);

#endif
