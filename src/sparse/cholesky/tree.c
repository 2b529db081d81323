/* The tree is Liu's; the column counts are those of Gilbert, Ng and Peyton. */
#include "sparse/cholesky/tree.h"

static void find_parents(const xcmg_graph *graph, const int32_t *order, const int32_t *position,
                         int32_t *ancestor, int32_t *parent)
{
    for (int32_t row = 0; row < graph->nodes; row++) {
        parent[row] = ancestor[row] = -1;
        for (int64_t k = graph->start[order[row]]; k < graph->start[order[row] + 1]; k++)
            for (int32_t j = position[graph->neighbour[k]]; j >= 0 && j < row;) {
                const int32_t next = ancestor[j];
                ancestor[j] = row;
                if (next < 0)
                    parent[j] = row;
                j = next;
            }
    }
}

/* Each subtree takes the highest free numbers in its parent's range. `room` holds a subtree's size
 * until it is placed, and then the end of what is still free in it. */
static void postorder(int32_t nodes, const int32_t *parent, int32_t *room, int32_t *number)
{
    xcmg_fill_indices(room, nodes, 1);
    for (int32_t j = 0; j < nodes; j++)
        if (parent[j] >= 0)
            room[parent[j]] += room[j];
    int32_t roots_end = nodes;
    for (int32_t j = nodes - 1; j >= 0; j--) {
        int32_t *end = parent[j] >= 0 ? &room[parent[j]] : &roots_end;
        number[j] = *end - 1;
        *end -= room[j];
        room[j] = number[j];
    }
}

static int32_t find_set(int32_t *set, int32_t j)
{
    while (set[j] != j)
        j = set[j] = set[set[j]];
    return j;
}

/* Row i of L is the union of the tree's paths from row i's entries in A up to i. Adding 1 at each
 * entry, and -1 where its path joins that of the entry before (at i for the first), makes the sum
 * over any subtree 1 if its root lies on those paths below i, and 0 otherwise. */
static void count_columns(const xcmg_graph *graph, xcmg_tree *tree, int32_t *set, int32_t *latest)
{
    for (int32_t j = 0; j < graph->nodes; j++)
        set[j] = latest[j] = j;
    for (int32_t j = 0; j < graph->nodes; j++) {
        const int32_t node = tree->order[j];
        for (int64_t k = graph->start[node]; k < graph->start[node + 1]; k++) {
            const int32_t row = tree->position[graph->neighbour[k]];
            if (row > j) {
                tree->below[j]++;
                tree->below[find_set(set, latest[row])]--;
                latest[row] = j;
            }
        }
        if (tree->parent[j] >= 0) {
            set[j] = tree->parent[j];
            tree->below[tree->parent[j]] += tree->below[j];
        }
    }
}

xcmg_status xcmg_tree_create(xcmg_pool *pool, const xcmg_graph *graph, const int32_t *order,
                             xcmg_tree *tree)
{
    XCMG_SCRATCH(scratch);
    const int32_t nodes = graph->nodes;
    int32_t *parent, *number, *work;
    XCMG_NEW(&scratch, parent, nodes);
    XCMG_NEW(&scratch, number, nodes);
    XCMG_NEW(&scratch, work, nodes);
    XCMG_NEW(pool, tree->order, nodes);
    XCMG_NEW(pool, tree->position, nodes);
    XCMG_NEW(pool, tree->parent, nodes);
    XCMG_NEW(pool, tree->below, nodes);
    for (int32_t j = 0; j < nodes; j++)
        tree->position[order[j]] = j;
    find_parents(graph, order, tree->position, work, parent);
    postorder(nodes, parent, work, number);
    for (int32_t j = 0; j < nodes; j++) {
        tree->order[number[j]] = order[j];
        tree->position[order[j]] = number[j];
        tree->parent[number[j]] = parent[j] < 0 ? -1 : number[parent[j]];
    }
    count_columns(graph, tree, work, number);
    return XCMG_OK;
}
