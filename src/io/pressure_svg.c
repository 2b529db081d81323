/* The contact pressure as SVG, one panel for each contact. In 2D it is plotted against the length
 * along the surface. In 3D the surface is coloured, as seen from the side where most is pressed. */
#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "io/meshes.h"
#include "io/plot.h"

typedef struct {
    int64_t cells, points;
    const int64_t *point; /* of the cells, `dimension` each */
    const double *position, *pressure;
    double peak;
} surface;

static surface read_surface(const xcmg_mesh *mesh)
{
    surface read = {xcmg_mesh_cells(mesh),
                    xcmg_mesh_points(mesh),
                    xcmg_mesh_cell_points(mesh),
                    xcmg_mesh_coordinates(mesh),
                    xcmg_mesh_field(mesh, XCMG_FIELD_PRESSURE),
                    0};
    for (int64_t k = 0; k < read.points; k++)
        read.peak = fmax(read.peak, read.pressure[k]);
    return read;
}

/* Without any pressure, all of the surface is shown. */
static bool is_shown(const surface *contact, int64_t point)
{
    return contact->peak == 0 || contact->pressure[point] > 1e-6 * contact->peak;
}

static void include(xcmg_axis *axis, double value)
{
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

/* A segment of the curve. The body lies on its left. */
typedef struct {
    int64_t cell;
    double start, end; /* lengths along the curve */
    bool joined;       /* to the one before */
} step;

typedef struct {
    int64_t leaving; /* the cell that starts at a point, from 1 */
    bool reached;    /* some cell ends there */
} junction;

static int64_t follow(const surface *contact, int64_t cell, const junction *at, bool *done,
                      step *steps, int64_t count)
{
    for (bool joined = false; cell >= 0 && !done[cell]; joined = true) {
        const double *from = contact->position + 2 * contact->point[2 * cell];
        const double *to = contact->position + 2 * contact->point[2 * cell + 1];
        const double start = count ? steps[count - 1].end : 0;
        steps[count++] =
            (step){cell, start, start + hypot(to[0] - from[0], to[1] - from[1]), joined};
        done[cell] = true;
        cell = at[contact->point[2 * cell + 1]].leaving - 1;
    }
    return count;
}

/* Orders the segments: first the open curves, then the loops from where they are not pressed. */
static xcmg_status trace_curves(xcmg_pool *pool, const surface *contact, step **steps)
{
    junction *at;
    bool *done;
    XCMG_NEW(pool, at, contact->points);
    XCMG_NEW(pool, done, contact->cells);
    XCMG_NEW(pool, *steps, contact->cells);
    for (int64_t cell = 0; cell < contact->cells; cell++) {
        at[contact->point[2 * cell]].leaving = cell + 1;
        at[contact->point[2 * cell + 1]].reached = true;
    }
    int64_t count = 0;
    for (int pass = 0; pass < 3; pass++)
        for (int64_t cell = 0; cell < contact->cells; cell++) {
            const int64_t first = contact->point[2 * cell];
            if (pass == 2 || (pass == 0 ? !at[first].reached : !is_shown(contact, first)))
                count = follow(contact, cell, at, done, *steps, count);
        }
    return XCMG_OK;
}

/* The stretch of the curve that is pressed, with a margin. */
static xcmg_axis length_axis(const surface *contact, const step *steps)
{
    xcmg_axis axis = {"length along the contact surface", INFINITY, 0, 100, XCMG_PLOT_WIDTH - 30};
    for (const step *next = steps; next < steps + contact->cells; next++)
        if (is_shown(contact, contact->point[2 * next->cell]) ||
            is_shown(contact, contact->point[2 * next->cell + 1])) {
            include(&axis, next->start);
            include(&axis, next->end);
        }
    const double margin = 0.15 * (axis.high - axis.low);
    axis.low = fmax(axis.low - margin, 0);
    axis.high = fmin(axis.high + margin, steps[contact->cells - 1].end);
    return axis;
}

static xcmg_status draw_profile(xcmg_output *file, const surface *contact)
{
    XCMG_SCRATCH(scratch);
    step *steps;
    XCMG_TRY(trace_curves(&scratch, contact, &steps));
    const double top = contact->peak > 0 ? 1.08 * contact->peak : 1;
    const xcmg_plot plot = {file,
                            {length_axis(contact, steps), {"contact pressure", 0, top, 380, 44}}};
    xcmg_plot_frame(&plot);
    xcmg_output_text(file, "<path fill=\"none\" stroke=\"#c8402a\" stroke-width=\"1.8\" "
                           "stroke-linejoin=\"round\" d=\"");
    bool drawing = false;
    for (const step *next = steps; next < steps + contact->cells; next++) {
        const int64_t *ends = contact->point + 2 * next->cell;
        if (next->start < plot.axis[0].low || next->end > plot.axis[0].high)
            continue;
        if (!drawing || !next->joined)
            xcmg_plot_point(&plot, 'M', next->start, contact->pressure[ends[0]]);
        xcmg_plot_point(&plot, 'L', next->end, contact->pressure[ends[1]]);
        drawing = true;
    }
    xcmg_output_text(file, "\"/>\n");
    return XCMG_OK;
}

/* Twice a triangle's area as seen along an axis: positive if its outward normal points that way. */
static double seen_area(const surface *contact, int64_t cell, int axis)
{
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    const int64_t *point = contact->point + 3 * cell;
    const double *a = contact->position + 3 * point[0], *b = contact->position + 3 * point[1],
                 *c = contact->position + 3 * point[2];
    return (b[u] - a[u]) * (c[v] - a[v]) - (b[v] - a[v]) * (c[u] - a[u]);
}

static double mean_pressure(const surface *contact, int64_t cell)
{
    const int64_t *point = contact->point + 3 * cell;
    return (contact->pressure[point[0]] + contact->pressure[point[1]] +
            contact->pressure[point[2]]) /
           3;
}

/* The side, as 2 * axis + (0 or 1), from which the most force is seen. */
static int best_view(const surface *contact)
{
    double force[6] = {0};
    for (int64_t cell = 0; cell < contact->cells; cell++)
        for (int axis = 0; axis < 3; axis++) {
            const double area = seen_area(contact, cell, axis);
            force[2 * axis + (area > 0)] +=
                fabs(area) * (contact->peak > 0 ? mean_pressure(contact, cell) : 1);
        }
    int best = 0;
    for (int side = 1; side < 6; side++)
        best = force[side] > force[best] ? side : best;
    return best;
}

static bool faces(const surface *contact, int64_t cell, int side)
{
    const double area = seen_area(contact, cell, side / 2);
    return side % 2 ? area > 0 : area < 0;
}

/* A square round the pressed triangles that face the viewer. */
static xcmg_plot frame_map(xcmg_output *file, const surface *contact, int side)
{
    static const char *const names[3] = {"x", "y", "z"};
    xcmg_plot plot = {file,
                      {{"", INFINITY, -INFINITY, 200, 536}, {"", INFINITY, -INFINITY, 380, 44}}};
    double size = 0;
    for (int k = 0; k < 2; k++) {
        const int axis = (side / 2 + 1 + k) % 3;
        plot.axis[k].label = names[axis];
        for (int64_t cell = 0; cell < contact->cells; cell++) {
            const int64_t *point = contact->point + 3 * cell;
            const bool shown = is_shown(contact, point[0]) || is_shown(contact, point[1]) ||
                               is_shown(contact, point[2]);
            for (int j = 0; j < 3 && shown && faces(contact, cell, side); j++)
                include(&plot.axis[k], contact->position[3 * point[j] + axis]);
        }
        size = fmax(size, plot.axis[k].high - plot.axis[k].low);
    }
    for (int k = 0; k < 2; k++) {
        plot.axis[k].low = (plot.axis[k].low + plot.axis[k].high - 1.1 * size) / 2;
        plot.axis[k].high = plot.axis[k].low + 1.1 * size;
    }
    return plot;
}

static void draw_triangle(const xcmg_plot *plot, const surface *contact, int64_t cell, int side)
{
    double corner[3][2];
    for (int k = 0; k < 6; k++) {
        const xcmg_axis *axis = &plot->axis[k % 2];
        const double value =
            contact->position[3 * contact->point[3 * cell + k / 2] + (side / 2 + 1 + k % 2) % 3];
        if (value < axis->low || value > axis->high)
            return;
        corner[k / 2][k % 2] = value;
    }
    for (int k = 0; k < 3; k++)
        xcmg_plot_point(plot, k ? 'L' : 'M', corner[k][0], corner[k][1]);
    xcmg_output_text(plot->file, "z");
}

/* One path for each shade, the darkest last. */
static void draw_map(xcmg_output *file, const surface *contact)
{
    const int side = best_view(contact), shades = 48;
    const double top = contact->peak > 0 ? contact->peak : 1;
    const xcmg_plot plot = frame_map(file, contact, side);
    xcmg_plot_frame(&plot);
    xcmg_plot_scale(file, "contact pressure", top);
    for (int shade = 0; shade <= shades; shade++) {
        const unsigned colour = xcmg_plot_colour((double)shade / shades);
        xcmg_output_format(file,
                           "<path fill=\"#%06x\" stroke=\"#%06x\" stroke-width=\"0.6\" "
                           "stroke-linejoin=\"round\" d=\"M0 0",
                           colour, colour);
        for (int64_t cell = 0; cell < contact->cells; cell++)
            if ((int)(shades * fmax(mean_pressure(contact, cell), 0) / top + 0.5) == shade &&
                faces(contact, cell, side))
                draw_triangle(&plot, contact, cell, side);
        xcmg_output_text(file, "\"/>\n");
    }
}

static xcmg_status draw_panel(xcmg_output *file, const xcmg_results *results, const xcmg_mesh *mesh,
                              int64_t number)
{
    const surface contact = read_surface(mesh);
    double force, peak;
    char totals[128];
    XCMG_TRY(xcmg_results_get_contact(results, number, &force, &peak, NULL));
    (void)snprintf(totals, sizeof totals, ": force %s, peak pressure %s",
                   xcmg_rounded_text(force, 4).text, xcmg_rounded_text(peak, 4).text);
    xcmg_plot_panel(file, number, xcmg_results_contact_name(results, number), totals);
    if (xcmg_results_dimension(results) == 2)
        XCMG_TRY(draw_profile(file, &contact));
    else
        draw_map(file, &contact);
    xcmg_output_text(file, "</g>\n");
    return XCMG_OK;
}

xcmg_status xcmg_results_write_pressure_svg(const xcmg_results *results, const char *path)
{
    XCMG_REQUIRE_GIVEN(results);
    XCMG_REQUIRE_GIVEN(path);
    XCMG_REQUIRE(xcmg_results_contacts(results) > 0, "the model has no contact to plot");
    XCMG_MESHES(meshes);
    XCMG_OUTPUT(file);
    XCMG_TRY(xcmg_output_open(&file, path));
    XCMG_TRY(xcmg_meshes_create(results, true, &meshes));
    xcmg_plot_begin(&file, meshes.count);
    for (int64_t k = 0; k < meshes.count; k++)
        XCMG_TRY(draw_panel(&file, results, meshes.mesh[k], k));
    xcmg_plot_end(&file);
    return xcmg_output_commit(&file);
}
