/* Approximate minimum degree, after Amestoy, Davis and Duff.
 *
 * An eliminated node becomes an element: the clique of its neighbours, kept as a list of members.
 * A variable lists its elements and its remaining direct neighbours. After the pivot p has formed
 * the element L_p, each member i has
 *
 *     degree(i) <= |neighbours of i| + |L_p \ i| + sum over its other elements e of |L_e \ L_p|.
 *
 * Variables with equal lists merge into one, whose weight is their number. */
#include <string.h>

#include "sparse/ordering/ordering.h"

typedef struct {
    int64_t start;    /* of the list: in `lists` for a variable, in `members` for an element */
    int32_t length;   /* of the list */
    int32_t elements; /* how many at the head of a variable's list are elements */
    int32_t weight;   /* 0 unless this is a variable that stands for itself */
    int32_t degree;   /* of an element: its members' weight, or 0 once it is absorbed */
    int32_t pivot;    /* the last pivot that met this node */
    int32_t outside;  /* of an element: |L_e \ L_pivot|; of a variable: its hash bucket */
    int32_t previous, next; /* among the variables of one degree, or of one hash bucket */
    int32_t twin;           /* the next on the ring of variables merged with this one */
} vertex;

typedef struct {
    xcmg_pool *pool;
    const int32_t *stage;
    vertex *node;
    int32_t *lists, *members;
    int64_t used, capacity; /* of `members` */
    int32_t *by_degree, *by_hash;
    int64_t *seen, stamp;
    int32_t nodes, lowest;
    int32_t *order, ordered;
} quotient_graph;

static void enqueue(quotient_graph *graph, int32_t i)
{
    vertex *node = &graph->node[i];
    if (graph->stage[i] > 0)
        return;
    node->previous = -1;
    node->next = graph->by_degree[node->degree];
    if (node->next >= 0)
        graph->node[node->next].previous = i;
    graph->by_degree[node->degree] = i;
    if (node->degree < graph->lowest)
        graph->lowest = node->degree;
}

static void dequeue(quotient_graph *graph, int32_t i)
{
    const vertex *node = &graph->node[i];
    if (graph->stage[i] > 0)
        return;
    if (node->next >= 0)
        graph->node[node->next].previous = node->previous;
    if (node->previous >= 0)
        graph->node[node->previous].next = node->next;
    else
        graph->by_degree[node->degree] = node->next;
}

/* Appends a variable and its twins to the order. */
static void emit(quotient_graph *graph, int32_t i)
{
    for (; graph->node[i].weight > 0; graph->node[i].weight--) {
        const int32_t twin = graph->node[i].twin;
        graph->order[graph->ordered++] = twin;
        graph->node[i].twin = graph->node[twin].twin;
    }
}

static void add_members(quotient_graph *graph, int32_t pivot, const int32_t *list, int32_t count)
{
    for (int32_t k = 0; k < count; k++) {
        vertex *node = &graph->node[list[k]];
        if (node->weight > 0 && node->pivot != pivot) {
            node->pivot = pivot;
            dequeue(graph, list[k]);
            graph->members[graph->used++] = list[k];
        }
    }
}

/* L_p is the union of the pivot's neighbours and elements, and absorbs the latter. */
static void form_element(quotient_graph *graph, int32_t pivot)
{
    vertex *node = &graph->node[pivot];
    const int32_t *list = graph->lists + node->start;
    node->start = graph->used;
    for (int32_t k = 0; k < node->elements; k++) {
        vertex *element = &graph->node[list[k]];
        if (element->degree > 0)
            add_members(graph, pivot, graph->members + element->start, element->length);
        element->degree = 0;
    }
    add_members(graph, pivot, list + node->elements, node->length - node->elements);
    node->length = (int32_t)(graph->used - node->start);
}

static void subtract_from_elements(quotient_graph *graph, int32_t pivot, const vertex *member)
{
    for (int32_t k = 0; k < member->elements; k++) {
        vertex *element = &graph->node[graph->lists[member->start + k]];
        const int32_t before = element->pivot == pivot ? element->outside : element->degree;
        element->outside = before - member->weight;
        element->pivot = pivot;
    }
}

/* Drops from a member's list all that L_p covers, and enters the pivot, for which that always makes
 * room. Returns the weight that the member reaches outside L_p. */
static int64_t prune(quotient_graph *graph, int32_t pivot, vertex *member)
{
    int32_t *list = graph->lists + member->start;
    int64_t reach = 0;
    uint32_t hash = 0;
    int32_t elements = 0;
    for (int32_t k = 0; k < member->elements; k++) {
        vertex *element = &graph->node[list[k]];
        if (element->outside <= 0) {
            element->degree = 0;
            continue;
        }
        reach += element->outside;
        hash += (uint32_t)list[k];
        list[elements++] = list[k];
    }
    int32_t length = elements;
    for (int32_t k = member->elements; k < member->length; k++) {
        const vertex *other = &graph->node[list[k]];
        if (other->weight == 0 || other->pivot == pivot)
            continue;
        reach += other->weight;
        hash += (uint32_t)list[k];
        list[length++] = list[k];
    }
    list[length] = list[elements];
    list[elements] = pivot;
    member->elements = elements + 1;
    member->length = length + 1;
    member->outside = (int32_t)(hash % (uint32_t)graph->nodes);
    return reach;
}

static bool same_lists(quotient_graph *graph, const vertex *a, const vertex *b)
{
    if (a->length != b->length || a->elements != b->elements)
        return false;
    graph->stamp++;
    for (int32_t k = 0; k < a->length; k++)
        graph->seen[graph->lists[a->start + k]] = graph->stamp;
    for (int32_t k = 0; k < b->length; k++)
        if (graph->seen[graph->lists[b->start + k]] != graph->stamp)
            return false;
    return true;
}

/* Merges a member into an earlier one with the same list, or else enters it in its bucket. */
static void merge_or_remember(quotient_graph *graph, int32_t i)
{
    vertex *member = &graph->node[i];
    for (int32_t j = graph->by_hash[member->outside]; j >= 0; j = graph->node[j].next) {
        vertex *other = &graph->node[j];
        if ((graph->stage[i] > 0) == (graph->stage[j] > 0) && same_lists(graph, member, other)) {
            const int32_t twin = other->twin;
            other->twin = member->twin;
            member->twin = twin;
            other->weight += member->weight;
            member->weight = 0;
            return;
        }
    }
    member->next = graph->by_hash[member->outside];
    graph->by_hash[member->outside] = i;
}

/* Leaves in each member's degree its part outside L_p, and returns the weight of L_p. A member with
 * no such part follows the pivot at once, since it causes no fill. */
static int32_t update_members(quotient_graph *graph, int32_t pivot)
{
    const int32_t *members = graph->members + graph->node[pivot].start;
    const int32_t count = graph->node[pivot].length;
    int32_t weight = 0;
    for (int32_t k = 0; k < count; k++)
        subtract_from_elements(graph, pivot, &graph->node[members[k]]);
    for (int32_t k = 0; k < count; k++) {
        vertex *member = &graph->node[members[k]];
        const int64_t reach = prune(graph, pivot, member);
        if (reach == 0 && graph->stage[members[k]] == 0) {
            emit(graph, members[k]);
            continue;
        }
        member->degree = reach < member->degree ? (int32_t)reach : member->degree;
        weight += member->weight;
        merge_or_remember(graph, members[k]);
    }
    return weight;
}

static void requeue_members(quotient_graph *graph, vertex *element)
{
    int32_t *members = graph->members + element->start;
    int32_t kept = 0;
    for (int32_t k = 0; k < element->length; k++) {
        vertex *member = &graph->node[members[k]];
        graph->by_hash[member->outside] = -1;
        if (member->weight == 0)
            continue;
        const int64_t bound = (int64_t)member->degree + element->degree;
        const int32_t left = graph->nodes - graph->ordered;
        member->degree = (bound < left ? (int32_t)bound : left) - member->weight;
        enqueue(graph, members[k]);
        members[kept++] = members[k];
    }
    element->length = kept;
    graph->used = element->start + kept;
}

static xcmg_status eliminate(quotient_graph *graph, int32_t pivot)
{
    XCMG_RESERVE(graph->pool, graph->members, graph->capacity, graph->used + graph->nodes);
    dequeue(graph, pivot);
    emit(graph, pivot);
    form_element(graph, pivot);
    graph->node[pivot].degree = update_members(graph, pivot);
    requeue_members(graph, &graph->node[pivot]);
    return XCMG_OK;
}

static xcmg_status set_up(quotient_graph *graph, const xcmg_graph *source)
{
    const int32_t nodes = source->nodes;
    XCMG_NEW(graph->pool, graph->node, nodes);
    XCMG_NEW(graph->pool, graph->lists, source->start[nodes]);
    XCMG_NEW(graph->pool, graph->by_degree, nodes);
    XCMG_NEW(graph->pool, graph->by_hash, nodes);
    XCMG_NEW(graph->pool, graph->seen, nodes);
    memcpy(graph->lists, source->neighbour, (size_t)source->start[nodes] * sizeof(int32_t));
    xcmg_fill_indices(graph->by_degree, nodes, -1);
    xcmg_fill_indices(graph->by_hash, nodes, -1);
    for (int32_t i = nodes - 1; i >= 0; i--) {
        const int32_t degree = xcmg_graph_degree(source, i);
        graph->node[i] = (vertex){.start = source->start[i],
                                  .length = degree,
                                  .weight = 1,
                                  .degree = degree,
                                  .pivot = -1,
                                  .twin = i};
        enqueue(graph, i);
    }
    return XCMG_OK;
}

xcmg_status xcmg_minimum_degree(const xcmg_graph *graph, const int32_t *stage, int32_t *order)
{
    XCMG_SCRATCH(scratch);
    quotient_graph quotient = {.pool = &scratch, .stage = stage, .nodes = graph->nodes};
    quotient.order = order;
    XCMG_TRY(set_up(&quotient, graph));
    int32_t wanted = 0;
    for (int32_t i = 0; i < graph->nodes; i++)
        wanted += stage[i] == 0;
    while (quotient.ordered < wanted) {
        while (quotient.by_degree[quotient.lowest] < 0)
            quotient.lowest++;
        XCMG_TRY(eliminate(&quotient, quotient.by_degree[quotient.lowest]));
    }
    return XCMG_OK;
}
