/* Greedy aggregation. A point whose strong neighbours are all free founds an aggregate with them;
 * each point that is left joins the aggregate to which it is coupled most.
 *
 * Points are visited breadth first, one body after another. That packs the aggregates closely and
 * numbers them locally, whatever the caller's numbering. */
#include "solver/aggregation/coarsen.h"

/* A coupling is strong from this share of the point's strongest one. */
static const float strong_share = 0.08F;

enum {
    FREE = -1
};

typedef struct {
    const xcmg_graph *graph;
    xcmg_aggregates *aggregates;
    int32_t *choice; /* by point */
    float *pull;     /* by aggregate; zero between uses */
} grouping;

/* Lists the points that are connected to `seed`, and returns their number. */
static int32_t list_body(const xcmg_graph *graph, int32_t seed, bool *seen, int32_t *body)
{
    int32_t count = 0;
    body[count++] = seed;
    seen[seed] = true;
    for (int32_t next = 0; next < count; next++) {
        const int32_t *neighbour = graph->neighbour + graph->start[body[next]];
        for (int32_t k = 0; k < graph->count[body[next]]; k++)
            if (!seen[neighbour[k]]) {
                seen[neighbour[k]] = true;
                body[count++] = neighbour[k];
            }
    }
    return count;
}

static void found_if_free(const grouping *all, int32_t point)
{
    const xcmg_graph *graph = all->graph;
    int32_t *of_point = all->aggregates->of_point;
    const int64_t end = graph->start[point] + graph->count[point];
    const float strong = strong_share * graph->strongest[point];
    if (of_point[point] != FREE)
        return;
    for (int64_t k = graph->start[point]; k < end; k++)
        if (graph->strength[k] >= strong && of_point[graph->neighbour[k]] != FREE)
            return;
    of_point[point] = all->aggregates->count++;
    for (int64_t k = graph->start[point]; k < end; k++)
        if (graph->strength[k] >= strong)
            of_point[graph->neighbour[k]] = of_point[point];
}

/* A point that founded no aggregate has a neighbour in one. */
static int32_t most_coupled(const grouping *all, int32_t point)
{
    const xcmg_graph *graph = all->graph;
    const int32_t *of_point = all->aggregates->of_point;
    const int64_t end = graph->start[point] + graph->count[point];
    int32_t best = FREE;
    for (int64_t k = graph->start[point]; k < end; k++) {
        const int32_t other = of_point[graph->neighbour[k]];
        if (other == FREE)
            continue;
        all->pull[other] += graph->strength[k];
        if (best == FREE || all->pull[other] > all->pull[best])
            best = other;
    }
    for (int64_t k = graph->start[point]; k < end; k++)
        if (of_point[graph->neighbour[k]] != FREE)
            all->pull[of_point[graph->neighbour[k]]] = 0;
    return best;
}

static void aggregate_body(const grouping *all, const int32_t *body, int32_t count)
{
    xcmg_aggregates *aggregates = all->aggregates;
    const int32_t first = aggregates->count;
    for (int32_t k = 0; k < count; k++)
        found_if_free(all, body[k]);
    for (int32_t k = 0; k < count; k++) {
        const int32_t own = aggregates->of_point[body[k]];
        all->choice[k] = own == FREE ? most_coupled(all, body[k]) : own;
    }
    /* As one aggregate, a floating body would have a coarse diagonal of pure round-off. */
    const bool split = aggregates->count == first + 1;
    aggregates->count += split;
    for (int32_t k = 0; k < count; k++)
        aggregates->of_point[body[k]] = split ? first + (k >= count / 2) : all->choice[k];
}

static xcmg_status list_members(xcmg_pool *pool, int32_t points, xcmg_aggregates *aggregates)
{
    XCMG_NEW(pool, aggregates->start, (int64_t)aggregates->count + 2);
    XCMG_NEW(pool, aggregates->member, points);
    for (int32_t p = 0; p < points; p++)
        if (aggregates->of_point[p] != FREE)
            aggregates->start[aggregates->of_point[p] + 2]++;
    for (int32_t a = 0; a < aggregates->count; a++)
        aggregates->start[a + 2] += aggregates->start[a + 1];
    for (int32_t p = 0; p < points; p++)
        if (aggregates->of_point[p] != FREE)
            aggregates->member[aggregates->start[aggregates->of_point[p] + 1]++] = p;
    return XCMG_OK;
}

xcmg_status xcmg_aggregate(xcmg_pool *pool, const xcmg_graph *graph, xcmg_aggregates *aggregates)
{
    XCMG_SCRATCH(scratch);
    *aggregates = (xcmg_aggregates){0};
    grouping all = {graph, aggregates, NULL, NULL};
    bool *seen = NULL;
    int32_t *body = NULL;
    XCMG_NEW(pool, aggregates->of_point, graph->points);
    XCMG_NEW(&scratch, all.choice, graph->points);
    XCMG_NEW(&scratch, all.pull, graph->points);
    XCMG_NEW(&scratch, seen, graph->points);
    XCMG_NEW(&scratch, body, graph->points);
    for (int32_t p = 0; p < graph->points; p++)
        aggregates->of_point[p] = FREE;
    for (int32_t p = 0; p < graph->points; p++) {
        const int32_t count = seen[p] ? 0 : list_body(graph, p, seen, body);
        if (count > 1)
            aggregate_body(&all, body, count);
    }
    return list_members(pool, graph->points, aggregates);
}
