/* Line charts, as panels of one SVG file. */
#ifndef XCMG_PAPER_CHART_H
#define XCMG_PAPER_CHART_H

#include <stdint.h>

enum {
    CHART_CURVES = 6
};

typedef struct {
    char label[32];
    int64_t count;
    double *x, *y; /* points that are not finite are left out */
} curve;

typedef struct {
    const char *title, *x_label, *y_label;
    int count;
    curve curve[CHART_CURVES];
} chart;

/* Adds a curve with room for `count` points. */
curve *chart_add(chart *panel, const char *label, int64_t count);

/* Writes the file folder/name, and frees the curves. */
void chart_write(const char *folder, const char *name, int count, chart *panels);

#endif
