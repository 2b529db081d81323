/* The two plots of one contact's pressure. */
#ifndef XCMG_IO_PRESSURE_SVG_H
#define XCMG_IO_PRESSURE_SVG_H

#include <math.h>

#include "io/plot.h"

/* A contact's mesh. */
typedef struct {
    int64_t cells, points;
    const int64_t *point; /* of the cells, `dimension` each */
    const double *position, *pressure;
    double peak;
} xcmg_pressed;

/* Without any pressure, all of the surface is shown. */
static inline bool xcmg_pressed_shows(const xcmg_pressed *contact, int64_t point)
{
    return contact->peak == 0 || contact->pressure[point] > 1e-6 * contact->peak;
}

static inline void xcmg_axis_include(xcmg_axis *axis, double value)
{
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

xcmg_status xcmg_draw_profile(xcmg_output *file, const xcmg_pressed *contact);
void xcmg_draw_map(xcmg_output *file, const xcmg_pressed *contact);

#endif
