/* The contact pressure of the minimiser, and of the point at which qr-pgs comes to rest. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "paper/chart.h"
#include "paper/experiment.h"
#include "paper/studies.h"

static int by_angle(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Draws the half of the contact surface that has the peak, as far as it is pressed, against the
 * angle from the vertical. */
static void add_profile(chart *panel, const char *label, const experiment *trial,
                        const example *chosen)
{
    xcmg_results *results = experiment_results(trial);
    xcmg_mesh *mesh;
    require(xcmg_results_mesh_contact(results, 0, &mesh));
    const int64_t count = xcmg_mesh_points(mesh);
    const double *position = xcmg_mesh_coordinates(mesh);
    const double *pressure = xcmg_mesh_field(mesh, XCMG_FIELD_PRESSURE);
    double *pairs = new_vector(2 * count), low = 90, high = -90;
    for (int64_t k = 0; k < count; k++) {
        pairs[2 * k] = atan2(position[2 * k] - chosen->centre[0],
                             chosen->facing * (position[2 * k + 1] - chosen->centre[1])) *
                       180 / M_PI;
        pairs[2 * k + 1] = pressure[k];
        if (pressure[k] > 0 && fabs(pairs[2 * k]) < 90) {
            low = fmin(low, pairs[2 * k]);
            high = fmax(high, pairs[2 * k]);
        }
    }
    qsort(pairs, (size_t)count, 2 * sizeof *pairs, by_angle);
    curve *line = chart_add(panel, label, count);
    for (int64_t k = 0; k < count; k++) {
        line->x[k] = pairs[2 * k];
        line->y[k] =
            fabs(line->x[k] - (low + high) / 2) < 0.6 * (high - low) ? pairs[2 * k + 1] : NAN;
    }
    free(pairs);
    xcmg_mesh_destroy(mesh);
    xcmg_results_destroy(results);
}

void study_pressure(const study_plan *plan)
{
    const int shown[] = {DISC, WAVY, CIRCLE_50, ELLIPSE_50};
    const int level = plan->levels < 3 ? plan->levels : 3;
    chart panels[4];
    char titles[4][64];
    (void)fprintf(stderr, "pressure profiles\n");
    for (int k = 0; k < 4; k++) {
        const example *chosen = example_at(shown[k]);
        (void)snprintf(titles[k], sizeof titles[k], "%s, level %d", chosen->label, level);
        panels[k] = (chart){.title = titles[k],
                            .x_label = "angle from the vertical, in degrees",
                            .y_label = "contact pressure"};
        experiment trial = experiment_create(shown[k], level);
        experiment_solve(&trial, "qr-pgs", "W");
        add_profile(&panels[k], "qr-pgs", &trial, chosen);
        experiment_solve(&trial, "multigrid", "auto");
        add_profile(&panels[k], "minimiser", &trial, chosen);
        experiment_destroy(&trial);
    }
    chart_write(plan->folder, "paper-pressure.svg", 4, panels);
}
