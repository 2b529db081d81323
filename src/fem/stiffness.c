/* Rows are formed node by node. A row that is far from any cut cell, face or support repeats the
 * one before it, and is not computed.
 *
 * The ghost penalty is the sum of weight h (2 mu + lambda) |jump of du/dn|^2 over the faces between
 * two cells of which one is cut. At a face's nodes the jump is a second difference along its
 * normal, and the trapezoidal rule integrates it; so a row gains at most two nodes per axis. */
#include "fem/stiffness.h"

#include <string.h>

#include "base/threads.h"
#include "fem/element.h"
#include "sparse/builder.h"
#include "sparse/matrix.h"

/* A row's slots are the 27 neighbours, then the nodes two steps down and up each axis. */
enum {
    SLOTS = XCMG_NEIGHBOURS + 6
};

static const int ascending_slots[SLOTS] = {31, 0,  1,  2,  3,  4,  5,  6,  7,  8,  29,
                                           9,  10, 11, 27, 12, 13, 14, 28, 15, 16, 17,
                                           30, 18, 19, 20, 21, 22, 23, 24, 25, 26, 32};

typedef struct {
    bool used[SLOTS];
    double block[SLOTS][9];
} row_slots;

typedef struct {
    const xcmg_geometry *geometry;
    const xcmg_loads *loads;
    double ghost_penalty;
} system_input;

/* Why a row must be computed. */
enum {
    REPEATS,
    DIFFERS,
    NEAR_CUT
};

/* The work of one thread on one island. */
typedef struct {
    const xcmg_grid *grid;
    const xcmg_loads *loads;
    const xcmg_island *island;
    xcmg_element element;
    double ghost[3]; /* the weight of one node of one face, by its normal */
    uint8_t *mark;   /* by x, for the run at hand */
    xcmg_builder *builder;
} row_maker;

static xcmg_index cell_with_corner(xcmg_index node, int corner)
{
    return (xcmg_index){{node.at[0] - xcmg_bit(corner, 0), node.at[1] - xcmg_bit(corner, 1),
                         node.at[2] - xcmg_bit(corner, 2)}};
}

static double *use_slot(row_slots *row, int slot)
{
    if (!row->used[slot])
        memset(row->block[slot], 0, sizeof row->block[slot]);
    row->used[slot] = true;
    return row->block[slot];
}

static void add_elasticity(const row_maker *maker, xcmg_index node, row_slots *row)
{
    const int corners = maker->grid->corners;
    for (int i = corners - 1; i >= 0; i--) {
        const xcmg_index cell = cell_with_corner(node, i);
        if (!xcmg_runs_locate(&maker->island->cells, cell))
            continue;
        const xcmg_cut_cell *cut = xcmg_island_cut_cell(maker->island, cell);
        xcmg_element_row own;
        if (cut && corners < XCMG_CORNERS)
            memset(&own, 0, sizeof own);
        if (cut)
            xcmg_element_integrate(&maker->element, &cut->moments, i, &own);
        const xcmg_element_row *part = cut ? &own : &maker->element.whole[i];
        for (int j = 0; j < corners; j++) {
            double *block = use_slot(row, XCMG_ITSELF + xcmg_ternary(j) - xcmg_ternary(i));
            for (int k = 0; k < 9; k++)
                block[k] += part->block[j][k];
        }
    }
}

static int slot_along(int axis, int steps)
{
    static const int stride[3] = {1, 3, 9};
    return steps == 2 || steps == -2 ? XCMG_NEIGHBOURS + 2 * axis + (steps > 0)
                                     : XCMG_ITSELF + steps * stride[axis];
}

/* Adds 1 to faces[k] if the face at k - 1 steps from the node is penalised, in the row of cells
 * along `axis` that has `cell` just after the node. */
static void count_ghost_faces(const xcmg_island *island, xcmg_index cell, int axis, int *faces)
{
    bool cut[4], active[4];
    for (int k = 0; k < 4; k++) {
        const xcmg_index here = xcmg_moved(cell, axis, k - 2);
        cut[k] = xcmg_runs_locate(&island->cut, here);
        active[k] = cut[k] || xcmg_runs_locate(&island->cells, here);
    }
    for (int k = 0; k < 3; k++)
        faces[k] += active[k] && active[k + 1] && (cut[k] || cut[k + 1]);
}

static void add_ghost_penalty(const row_maker *maker, xcmg_index node, int axis, row_slots *row)
{
    static const double second_difference[3] = {1, -2, 1};
    const int dimension = maker->grid->dimension;
    int faces[3] = {0};
    for (int corner = 0; corner < maker->grid->corners; corner++)
        if (!xcmg_bit(corner, axis))
            count_ghost_faces(maker->island, cell_with_corner(node, corner), axis, faces);
    for (int k = 0; k < 3; k++)
        for (int j = 0; faces[k] && j < 3; j++) {
            double *block = use_slot(row, slot_along(axis, k + j - 2));
            for (int p = 0; p < dimension; p++)
                block[dimension * p + p] +=
                    maker->ghost[axis] * faces[k] * second_difference[k] * second_difference[j];
        }
}

static xcmg_index slot_node(xcmg_index node, int slot)
{
    const int far = slot - XCMG_NEIGHBOURS;
    return far < 0 ? xcmg_neighbour(node, slot) : xcmg_moved(node, far / 2, far % 2 ? 2 : -2);
}

/* Clears the fixed rows and columns of a block, and moves the columns' part to the right-hand side.
 * Returns whether any entry is left. */
static bool eliminate(const row_maker *maker, int32_t row, int32_t column, double *block)
{
    const int dimension = maker->grid->dimension;
    const xcmg_loads *loads = maker->loads;
    bool left = false;
    for (int p = 0; p < dimension; p++)
        for (int q = 0; q < dimension; q++) {
            double *entry = &block[dimension * p + q];
            const bool free_row = !xcmg_bit(loads->fixed[row], p);
            const bool free_column = !xcmg_bit(loads->fixed[column], q);
            if (free_row && !free_column && loads->prescribed)
                loads->force[dimension * row + p] -=
                    *entry * loads->prescribed[dimension * column + q];
            if (!free_row && row == column && p == q)
                *entry = maker->element.whole[0].block[0][dimension * p + p] * maker->grid->corners;
            else if (!free_row || !free_column)
                *entry = 0;
            left |= *entry != 0;
        }
    return left;
}

/* A fixed unknown's equation is diagonal times unknown = diagonal times value. */
static void set_fixed_forces(const row_maker *maker, int32_t node)
{
    const int dimension = maker->grid->dimension;
    const xcmg_loads *loads = maker->loads;
    for (int p = 0; p < dimension; p++) {
        const int32_t unknown = dimension * node + p;
        const double diagonal =
            maker->element.whole[0].block[0][dimension * p + p] * maker->grid->corners;
        if (xcmg_bit(loads->fixed[node], p))
            loads->force[unknown] = loads->prescribed ? diagonal * loads->prescribed[unknown] : 0;
    }
}

static xcmg_status add_row(const row_maker *maker, xcmg_index node, int32_t number, bool near_cut)
{
    const int dimension = maker->grid->dimension, size = dimension * dimension;
    const uint8_t *fixed = maker->loads->fixed;
    row_slots row;
    memset(row.used, 0, sizeof row.used);
    add_elasticity(maker, node, &row);
    for (int axis = 0; near_cut && axis < dimension && maker->ghost[axis] > 0; axis++)
        add_ghost_penalty(maker, node, axis, &row);
    int32_t count = 0, columns[SLOTS];
    double values[SLOTS * 9];
    for (int k = 0; k < SLOTS; k++) {
        const int slot = ascending_slots[k];
        if (!row.used[slot])
            continue;
        const int32_t column = xcmg_island_node(maker->island, slot_node(node, slot));
        if ((fixed[number] || fixed[column]) && !eliminate(maker, number, column, row.block[slot]))
            continue;
        memcpy(&values[size * count], row.block[slot], sizeof row.block[slot]);
        columns[count++] = column;
    }
    return xcmg_builder_add(maker->builder, count, columns, values);
}

static void mark_range(const row_maker *maker, const xcmg_run *run, int32_t begin, int32_t end,
                       uint8_t reason)
{
    for (int32_t x = begin > run->begin ? begin : run->begin; x < end && x < run->end; x++)
        maker->mark[x] = reason > maker->mark[x] ? reason : maker->mark[x];
}

/* A cut cell changes the rows of its corners, and of the nodes one step from them along an axis.
 * The row after a changed one cannot repeat it. */
static void mark_cut_cells(const row_maker *maker, const xcmg_run *run)
{
    const xcmg_runs *cut = &maker->island->cut;
    for (int line = 0; line < 16; line++) {
        const int dy = line % 4 - 2, dz = line / 4 - 2;
        const int steps_away = (dy == -2 || dy == 1) + (dz == -2 || dz == 1),
                  reach = 1 - steps_away;
        int32_t first, end;
        xcmg_runs_line(cut, run->y + dy, run->z + dz, &first, &end);
        for (int32_t k = first; k < end && reach >= 0; k++) {
            const int32_t past = cut->run[k].end + 1 + reach;
            mark_range(maker, run, cut->run[k].begin - reach, past, NEAR_CUT);
            mark_range(maker, run, past, past + 1, DIFFERS);
        }
    }
}

static bool is_moved(const row_maker *maker, int32_t node)
{
    const int dimension = maker->grid->dimension;
    for (int p = 0; maker->loads->prescribed && p < dimension; p++)
        if (maker->loads->prescribed[dimension * node + p] != 0)
            return true;
    return false;
}

static bool on_box_face(const xcmg_grid *grid, int32_t y, int32_t z)
{
    return y == 0 || y == grid->cells[1] ||
           (grid->dimension == 3 && (z == 0 || z == grid->cells[2]));
}

/* Marks the rows beside a node where the supports change along a line, or prescribe a movement. */
static void mark_supports(const row_maker *maker, const xcmg_run *run, int32_t y, int32_t z)
{
    const xcmg_runs *nodes = &maker->island->nodes;
    const uint8_t *fixed = maker->loads->fixed;
    int32_t first, end;
    xcmg_runs_line(nodes, y, z, &first, &end);
    for (const xcmg_run *line = nodes->run + first; line < nodes->run + end; line++) {
        const int32_t from = line->begin > run->begin - 2 ? line->begin : run->begin - 2;
        for (int32_t x = from; x < line->end && x <= run->end; x++) {
            const int32_t node = maker->island->first_node + line->rank + x - line->begin;
            if ((x > line->begin && fixed[node] != fixed[node - 1]) || is_moved(maker, node))
                mark_range(maker, run, x - 1, x + 2, DIFFERS);
        }
    }
}

static void mark_run(const row_maker *maker, const xcmg_run *run)
{
    const xcmg_grid *grid = maker->grid;
    memset(maker->mark + run->begin, REPEATS, (size_t)(run->end - run->begin));
    mark_cut_cells(maker, run);
    mark_range(maker, run, run->begin, run->begin + 1, DIFFERS);
    mark_range(maker, run, 0, 3, DIFFERS); /* at a face, beside it, and the first that is neither */
    mark_range(maker, run, grid->cells[0] - 1, grid->cells[0] + 1, DIFFERS);
    for (int line = 0; line < 9; line++)
        if (on_box_face(grid, run->y + line % 3 - 1, run->z + line / 3 - 1))
            mark_supports(maker, run, run->y + line % 3 - 1, run->z + line / 3 - 1);
}

static xcmg_status add_run(const row_maker *maker, const xcmg_run *run)
{
    const int32_t origin = maker->island->first_node + run->rank - run->begin;
    mark_run(maker, run);
    for (int32_t x = run->begin; x < run->end;) {
        const int32_t first = x++;
        XCMG_TRY(add_row(maker, xcmg_run_index(run, first), origin + first,
                         maker->mark[first] == NEAR_CUT));
        while (x < run->end && maker->mark[x] == REPEATS)
            x++;
        xcmg_builder_repeat(maker->builder, x - first - 1, 1, 1);
        for (int32_t k = first; maker->loads->fixed[origin + first] && k < x; k++)
            set_fixed_forces(maker, origin + k);
    }
    return XCMG_OK;
}

static void take_material(const system_input *input, const xcmg_body *body, row_maker *maker)
{
    const xcmg_grid *grid = maker->grid;
    xcmg_element_prepare(grid, body->lambda, body->mu, &maker->element);
    for (int axis = 0; axis < grid->dimension; axis++)
        maker->ghost[axis] = input->ghost_penalty * (2 * body->mu + body->lambda) * 2 /
                             grid->corners * xcmg_cell_volume(grid) /
                             (grid->spacing[axis] * grid->spacing[axis]);
}

static xcmg_status add_rows(void *context, int32_t first, int32_t end, xcmg_builder *builder)
{
    const system_input *input = context;
    const xcmg_geometry *geometry = input->geometry;
    XCMG_SCRATCH(scratch);
    row_maker maker = {.grid = &geometry->grid, .loads = input->loads, .builder = builder};
    XCMG_NEW(&scratch, maker.mark, geometry->grid.nodes[0]);
    for (int32_t k = 0; k < geometry->islands; k++) {
        const xcmg_island *island = maker.island = &geometry->island[k];
        if (k == geometry->body[island->body].first)
            take_material(input, &geometry->body[island->body], &maker);
        for (int32_t r = 0; r < island->nodes.count; r++) {
            const xcmg_run run = xcmg_run_part(island->nodes.run[r], first - island->first_node,
                                               end - island->first_node);
            if (run.begin < run.end)
                XCMG_TRY(add_run(&maker, &run));
        }
    }
    return XCMG_OK;
}

xcmg_status xcmg_stiffness_build(const xcmg_geometry *geometry, double ghost_penalty, int threads,
                                 const xcmg_loads *loads, xcmg_matrix **A)
{
    system_input input = {geometry, loads, ghost_penalty};
    const xcmg_blocks_shape shape = {geometry->grid.dimension, geometry->nodes, geometry->nodes,
                                     xcmg_threads_for(threads, (int64_t)geometry->nodes * 10),
                                     NULL};
    XCMG_SCRATCH(pool);
    xcmg_blocks blocks;
    XCMG_TRY(xcmg_blocks_build(&pool, shape, add_rows, &input, &blocks));
    return xcmg_matrix_adopt(&pool, &blocks, true, A);
}
