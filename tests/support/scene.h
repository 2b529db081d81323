/* Small models in the unit box, for the tests of the finite elements. */
#ifndef XCMG_TESTS_SCENE_H
#define XCMG_TESTS_SCENE_H

#include <stdbool.h>

#include "support/check.h"

typedef struct {
    int dimension;
    int64_t cells[3];
    xcmg_model *model;
    xcmg_problem *problem;
    xcmg_hierarchy *hierarchy;
    double *x, *multipliers;
    xcmg_results *results;
    int64_t iterations;
    double objective;
} scene;

/* A level set, and the `user` of shape_value. */
typedef struct shape shape;
struct shape {
    double (*formula)(const shape *self, const double *offset); /* of the point less the centre */
    int dimension;
    double centre[3], size[3];
    double scale;      /* negative for the complement */
    const shape *also; /* united with this one */
};

double shape_value(const double *point, void *user);

/* Behind the plane with normal `size`; within the distance size[0]; within the half widths. */
double shape_plane(const shape *self, const double *offset);
double shape_ball(const shape *self, const double *offset);
double shape_brick(const shape *self, const double *offset);

shape shape_complement(shape original);

scene scene_create(int dimension, int64_t cells);
scene scene_create_grid(int dimension, const int64_t *cells);
void scene_destroy(scene *made);

/* Poisson's ratio is 0.3. NULL fills the box. The nodal body samples the shape at once. */
int64_t scene_body(scene *made, const char *name, double young, const shape *form);
int64_t scene_nodal_body(scene *made, const char *name, double young, const shape *form);

int64_t scene_surface(scene *made, int64_t body, int side);
void scene_hold(scene *made, int64_t body, int side, int components);
void scene_press(scene *made, int64_t body, int side, double pressure);
void scene_touch(scene *made, int64_t body, int64_t other, double gap);

/* Whether the shape holds a node of that face of the box. */
bool scene_reaches(const scene *made, const shape *form, int side);

/* Rollers on the low faces that the shape reaches, and a pressure on the high ones. */
void scene_squeeze(scene *made, int64_t body, const shape *form, double pressure);

/* The last axis points up. */
int scene_bottom(const scene *made);
int scene_top(const scene *made);

void scene_assemble(scene *made);
void scene_solve(scene *made);
int64_t scene_statistic(const scene *made, const char *name);

/* The largest difference of a field from a constant, over the points of a mesh. */
double scene_stress_error(const scene *made, int64_t body, const double *stress);
double scene_contact_error(const scene *made, int64_t contact, xcmg_field field, double value);

/* The measure and the centroid of a mesh's cell; its points have `dimension` coordinates. */
double mesh_cell_measure(const xcmg_mesh *mesh, int dimension, int64_t cell, double *centroid);
double mesh_measure(const xcmg_mesh *mesh, int dimension);

#endif
