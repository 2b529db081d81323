/* Nested dissection by the levels of a breadth-first search. */
#include "sparse/ordering/ordering.h"

enum {
    LEAF = 48
};

static xcmg_status dissect(const xcmg_graph *graph, int32_t top, int32_t *stage)
{
    XCMG_SCRATCH(scratch);
    int32_t *level, *queue, *local, *inner;
    XCMG_NEW(&scratch, level, graph->nodes);
    XCMG_NEW(&scratch, queue, graph->nodes);
    XCMG_NEW(&scratch, local, graph->nodes);
    XCMG_NEW(&scratch, inner, graph->nodes);
    xcmg_fill_indices(level, graph->nodes, -1);
    xcmg_fill_indices(local, graph->nodes, -1);
    xcmg_fill_indices(stage, graph->nodes, 0);
    for (int32_t root = 0; root < graph->nodes && top > 0; root++) {
        if (level[root] >= 0)
            continue;
        const int32_t count = xcmg_graph_search(graph, root, level, queue);
        if (count <= LEAF)
            continue;
        for (int32_t i = 0; i < count; i++)
            level[queue[i]] = -1;
        xcmg_graph_search(graph, queue[count - 1], level, queue);
        const int32_t middle = level[queue[count / 2]];
        int32_t rest = 0;
        for (int32_t i = 0; i < count; i++)
            rest += level[queue[i]] != middle;
        if (rest < count - count / 4)
            continue;
        rest = 0;
        for (int32_t i = 0; i < count; i++)
            if (level[queue[i]] == middle)
                stage[queue[i]] = top;
            else
                queue[rest++] = queue[i];
        XCMG_SCRATCH(memory);
        xcmg_graph part;
        XCMG_TRY(xcmg_graph_induce(&memory, graph, rest, queue, local, &part));
        XCMG_TRY(dissect(&part, top - 1, inner));
        for (int32_t i = 0; i < rest; i++)
            stage[queue[i]] = inner[i];
    }
    return XCMG_OK;
}

xcmg_status xcmg_dissect(const xcmg_graph *graph, int threads, int32_t *stage)
{
    (void)threads;
    return dissect(graph, XCMG_TOP_STAGE, stage);
}
