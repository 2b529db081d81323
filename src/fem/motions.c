#include "fem/motions.h"

#include <lapacke.h>
#include <string.h>

void xcmg_motions_at(const xcmg_motions *motions, int32_t island, xcmg_index node,
                     double displacement[XCMG_MOTIONS][3])
{
    const xcmg_mobility *mobility = &motions->island[island];
    double arm[3];
    xcmg_grid_node_point(&motions->geometry->grid, node, arm);
    for (int axis = 0; axis < 3; axis++)
        arm[axis] = (arm[axis] - mobility->centre[axis]) / mobility->radius;
    const double all[XCMG_MOTIONS][3] = {
        {1, 0, 0},           {0, 1, 0}, {0, 0, 1}, {0, -arm[2], arm[1]}, {arm[2], 0, -arm[0]},
        {-arm[1], arm[0], 0}};
    memcpy(displacement, all, sizeof all);
}

void xcmg_motion_apply(const xcmg_motions *motions, int32_t island, const double *motion,
                       xcmg_index node, double *displacement)
{
    double each[XCMG_MOTIONS][3];
    xcmg_motions_at(motions, island, node, each);
    displacement[0] = displacement[1] = displacement[2] = 0;
    for (int k = 0; k < XCMG_MOTIONS; k++)
        xcmg_add3(motion[k], each[k], displacement);
}

void xcmg_motion_combine(const xcmg_mobility *mobility, const double *amounts, double *motion)
{
    memset(motion, 0, XCMG_MOTIONS * sizeof(double));
    for (int j = 0; j < mobility->count; j++)
        for (int k = 0; k < XCMG_MOTIONS; k++)
            motion[k] += amounts[j] * mobility->allowed[j][k];
}

bool xcmg_motions_grip(const xcmg_motions *motions, int32_t island, int32_t row, double *grip)
{
    const xcmg_constraint *constraint = &motions->constraints->row[row];
    const int sign = (constraint->island[0] == island) - (constraint->island[1] == island);
    memset(grip, 0, XCMG_MOTIONS * sizeof(double));
    for (int64_t k = constraint->first; sign && k < constraint->end; k++) {
        const xcmg_link *link = &motions->constraints->link[k];
        double each[XCMG_MOTIONS][3];
        xcmg_motions_at(motions, island, link->at->index, each);
        for (int j = 0; j < XCMG_MOTIONS; j++)
            grip[j] += sign * link->weight * xcmg_dot3(link->direction, each[j]);
    }
    return sign != 0;
}

/* gram += weight v v' */
static void add_square(int32_t size, double weight, const double *v, double *gram)
{
    for (int32_t i = 0; i < size; i++)
        for (int32_t j = 0; v[i] != 0 && j < size; j++)
            gram[(int64_t)size * i + j] += weight * v[i] * v[j];
}

/* Replaces `gram` by its eigenvectors, and counts those with values up to `limit` plus round-off.
 * LAPACK gets it as a band matrix of full width: the dense routine would wake OpenBLAS's threads.
 */
static xcmg_status find_small(int32_t size, double *gram, double limit, int32_t *count)
{
    XCMG_SCRATCH(scratch);
    double *values, *band;
    XCMG_NEW(&scratch, values, 4 * size);
    XCMG_NEW(&scratch, band, size * (size + 1));
    memcpy(band, gram, (size_t)size * (size_t)size * sizeof *band);
    const lapack_int failed = LAPACKE_dsbev_work(LAPACK_COL_MAJOR, 'V', 'L', size, size - 1, band,
                                                 size + 1, values, gram, size, values + size);
    for (*count = 0;
         !failed && *count < size && values[*count] <= limit + 1e-13 * values[size - 1];)
        ++*count;
    return XCMG_OK;
}

static void include_node(xcmg_index node, xcmg_index *box)
{
    for (int axis = 0; axis < 3; axis++) {
        box[0].at[axis] = node.at[axis] < box[0].at[axis] ? node.at[axis] : box[0].at[axis];
        box[1].at[axis] = node.at[axis] > box[1].at[axis] ? node.at[axis] : box[1].at[axis];
    }
}

/* Finds each island's rows, and the box round their nodes. */
static void survey_rows(const xcmg_motions *motions, xcmg_index (*box)[2])
{
    const xcmg_constraints *all = motions->constraints;
    for (int32_t row = 0; row < all->rows; row++)
        for (int64_t k = 2 * all->row[row].first; k < 2 * all->row[row].end; k++) {
            const xcmg_link *link = &all->link[k / 2];
            const int32_t island = link->at->island[k % 2];
            if (island < 0)
                continue;
            xcmg_mobility *mobility = &motions->island[island];
            if (mobility->end_row == 0) {
                mobility->first_row = row;
                box[island][0] = box[island][1] = link->at->index;
            }
            mobility->end_row = row + 1;
            mobility->area += link->weight;
            mobility->doubt += link->weight * link->at->doubt * link->at->doubt;
            include_node(link->at->index, box[island]);
        }
}

static void set_frame(const xcmg_grid *grid, const xcmg_island *island, xcmg_index *box,
                      xcmg_mobility *mobility)
{
    for (int axis = 0; mobility->end_row == 0 && axis < 3; axis++) {
        box[0].at[axis] = island->nodes.low[axis];
        box[1].at[axis] = island->nodes.end[axis] - 1;
    }
    double low[3], half[3];
    xcmg_grid_node_point(grid, box[0], low);
    for (int axis = 0; axis < 3; axis++) {
        half[axis] = (box[1].at[axis] - box[0].at[axis]) * grid->spacing[axis] / 2;
        mobility->centre[axis] = low[axis] + half[axis];
    }
    mobility->radius = fmax(xcmg_normalise(half), xcmg_largest_spacing(grid) / 2);
}

static void add_fixed_nodes(const xcmg_motions *motions, int32_t number, const uint8_t *fixed,
                            double *gram)
{
    const xcmg_island *island = &motions->geometry->island[number];
    for (int32_t r = 0; r < island->nodes.count; r++) {
        const xcmg_run *run = &island->nodes.run[r];
        const uint8_t *held = fixed + island->first_node + run->rank;
        for (int32_t k = 0; k < run->end - run->begin; k++) {
            if (!held[k])
                continue;
            double each[XCMG_MOTIONS][3], change[XCMG_MOTIONS];
            xcmg_motions_at(motions, number, xcmg_run_index(run, run->begin + k), each);
            for (int axis = 0; axis < 3; axis++) {
                for (int j = 0; j < XCMG_MOTIONS; j++)
                    change[j] = each[j][axis];
                add_square(XCMG_MOTIONS, xcmg_bit(held[k], axis), change, gram);
            }
        }
    }
}

static xcmg_status find_allowed(const xcmg_motions *motions, int32_t island, const uint8_t *fixed)
{
    xcmg_mobility *mobility = &motions->island[island];
    double gram[XCMG_MOTIONS * XCMG_MOTIONS] = {0}, grip[XCMG_MOTIONS], scale = 1;
    add_fixed_nodes(motions, island, fixed, gram);
    for (int32_t row = mobility->first_row; row < mobility->end_row; row++) {
        const xcmg_constraint *constraint = &motions->constraints->row[row];
        if (constraint->equality && xcmg_motions_grip(motions, island, row, grip))
            add_square(XCMG_MOTIONS, 1 / (constraint->area * constraint->area), grip, gram);
    }
    for (int k = 0; k < XCMG_MOTIONS; k++)
        scale = fmax(scale, gram[(XCMG_MOTIONS + 1) * k]);
    for (int k = 2; motions->geometry->grid.dimension == 2 && k <= 4; k++)
        gram[(XCMG_MOTIONS + 1) * k] += scale; /* these leave the plane */
    int32_t count;
    XCMG_TRY(find_small(XCMG_MOTIONS, gram, 0, &count));
    mobility->count = count;
    memcpy(mobility->allowed, gram, sizeof gram);
    return XCMG_OK;
}

xcmg_status xcmg_motions_build(xcmg_pool *pool, const xcmg_geometry *geometry, const uint8_t *fixed,
                               xcmg_constraints *constraints, xcmg_motions *motions)
{
    *motions = (xcmg_motions){geometry, constraints, NULL};
    xcmg_index(*box)[2];
    XCMG_NEW(pool, motions->island, geometry->islands);
    XCMG_NEW(pool, box, geometry->islands);
    survey_rows(motions, box);
    for (int32_t k = 0; k < geometry->islands; k++) {
        set_frame(&geometry->grid, &geometry->island[k], box[k], &motions->island[k]);
        XCMG_TRY(find_allowed(motions, k, fixed));
    }
    return XCMG_OK;
}

/* The change of a row under each allowed motion of some islands. Returns whether it touches any. */
static bool grip_allowed(const xcmg_motions *motions, int32_t count, const int32_t *islands,
                         int32_t row, double *change)
{
    bool touches = false;
    for (int32_t k = 0; k < count; k++) {
        const xcmg_mobility *mobility = &motions->island[islands[k]];
        double grip[XCMG_MOTIONS];
        touches |= xcmg_motions_grip(motions, islands[k], row, grip);
        for (int j = 0; j < mobility->count; j++)
            *change++ = xcmg_motion_dot(mobility->allowed[j], grip);
    }
    return touches;
}

xcmg_status xcmg_motions_find_free(xcmg_pool *pool, const xcmg_motions *motions, int32_t count,
                                   const int32_t *islands, xcmg_modes *modes)
{
    int32_t first = motions->constraints->rows, end = 0;
    *modes = (xcmg_modes){0};
    for (int32_t k = 0; k < count; k++) {
        const xcmg_mobility *mobility = &motions->island[islands[k]];
        modes->size += mobility->count;
        first = mobility->first_row < first ? mobility->first_row : first;
        end = mobility->end_row > end ? mobility->end_row : end;
    }
    if (modes->size == 0)
        return XCMG_OK;
    double *change, area = 0;
    XCMG_NEW(pool, modes->mode, modes->size * modes->size);
    XCMG_NEW(pool, change, modes->size);
    for (int32_t row = first; row < end; row++)
        if (grip_allowed(motions, count, islands, row, change)) {
            add_square(modes->size, 1 / motions->constraints->row[row].area, change, modes->mode);
            area += motions->constraints->row[row].area;
        }
    return find_small(modes->size, modes->mode, 1e-18 * area, &modes->count);
}

static void add_link(const xcmg_motions *motions, int32_t island, const xcmg_link *link,
                     double *gram)
{
    const xcmg_mobility *mobility = &motions->island[island];
    double each[XCMG_MOTIONS][3], grip[XCMG_MOTIONS], change[XCMG_MOTIONS];
    xcmg_motions_at(motions, island, link->at->index, each);
    for (int j = 0; j < XCMG_MOTIONS; j++)
        grip[j] = xcmg_dot3(link->direction, each[j]);
    for (int j = 0; j < mobility->count; j++)
        change[j] = xcmg_motion_dot(mobility->allowed[j], grip);
    add_square(mobility->count, link->weight, change, gram);
}

xcmg_status xcmg_motions_find_sliding(xcmg_pool *pool, const xcmg_motions *motions, int32_t island,
                                      xcmg_modes *modes)
{
    const xcmg_mobility *mobility = &motions->island[island];
    const xcmg_constraints *all = motions->constraints;
    *modes = (xcmg_modes){.size = mobility->count};
    if (modes->size == 0)
        return XCMG_OK;
    XCMG_NEW(pool, modes->mode, modes->size * modes->size);
    double area = 0;
    for (int32_t k = mobility->first_row; k < mobility->end_row; k++) {
        const xcmg_constraint *row = &all->row[k];
        if (!xcmg_is_contact_of(row, island))
            continue;
        for (int64_t link = row->first; link < row->end; link++)
            add_link(motions, island, &all->link[link], modes->mode);
        area += row->area;
    }
    const double slope = xcmg_motions_tolerance(motions, island);
    return find_small(modes->size, modes->mode, slope * slope * area, &modes->count);
}

double xcmg_motions_tolerance(const xcmg_motions *motions, int32_t island)
{
    const xcmg_mobility *mobility = &motions->island[island];
    const double ratio = xcmg_largest_spacing(&motions->geometry->grid) / mobility->radius;
    const double doubt = mobility->area > 0 ? sqrt(mobility->doubt / mobility->area) : 0;
    return fmin(fmax(ratio * ratio, doubt), 0.02);
}
