#include "fem/moments.h"

static void products(double x, double *product)
{
    product[0] = (1 - x) * (1 - x);
    product[1] = x * (1 - x);
    product[2] = x * x;
}

/* The integrals of the products from `origin`, 0 or 1, to x. */
static void primitives(int origin, double x, double *primitive)
{
    const double way = origin ? 1 - x : x, sign = origin ? -1 : 1, cubic = way * way * way / 3;
    primitive[2 * origin] = sign * (way - way * way + cubic);
    primitive[1] = sign * (way * way / 2 - cubic);
    primitive[2 - 2 * origin] = sign * cubic;
}

static inline void add_point(const double *along_x, const double *point, double weight,
                             double *restrict moment)
{
    double along_y[3], along_z[3], plane[9];
    products(point[1], along_y);
    products(point[2], along_z);
    for (int j = 0; j < 3; j++)
        for (int i = 0; i < 3; i++)
            plane[3 * j + i] = along_y[j] * along_x[i];
    for (int k = 0; k < 3; k++)
        for (int i = 0; i < 9; i++)
            moment[9 * k + i] += weight * along_z[k] * plane[i];
}

void xcmg_moments_whole(int dimension, xcmg_moments *moments)
{
    static const double whole[3] = {1.0 / 3, 1.0 / 6, 1.0 / 3}, flat[3] = {1, 0, 0};
    for (int k = 0; k < 27; k++)
        moments->moment[k] =
            whole[k % 3] * whole[k / 3 % 3] * (dimension == 3 ? whole : flat)[k / 9];
}

static void add_flux(const xcmg_facet *facets, int count, int origin, xcmg_moments *moments)
{
    for (int k = 0; k < count; k++) {
        xcmg_quadrature rule;
        xcmg_simplex_quadrature(&facets[k].simplex, &rule);
        for (int q = 0; q < rule.count; q++) {
            double along_x[3];
            primitives(origin, rule.point[q][0], along_x);
            add_point(along_x, rule.point[q], rule.weight[q] * facets[k].area[0], moments->moment);
        }
    }
}

/* By the divergence theorem, the integral of f is that of F n_x over the boundary, with dF/dx = f.
 * F starts from the face where most of the body is, which then adds nothing; so a sliver's moments
 * are not differences of large numbers. */
void xcmg_moments_cut(int dimension, const double *value, xcmg_moments *moments)
{
    double slope = 0;
    for (int corner = 0; corner < 1 << dimension; corner++)
        slope += (xcmg_bit(corner, 0) ? 1 : -1) * fmax(value[corner], 0);
    const int origin = slope > 0;
    xcmg_facet facets[XCMG_MAX_FACETS];
    *moments = (xcmg_moments){{0}};
    add_flux(facets, xcmg_cut_interface(dimension, value, facets), origin, moments);
    add_flux(facets, xcmg_cut_face(dimension, value, 1 - origin, facets), origin, moments);
}

void xcmg_moments_add_facet(const xcmg_simplex *simplex, double measure, xcmg_moments *moments)
{
    xcmg_quadrature rule;
    xcmg_simplex_quadrature(simplex, &rule);
    for (int q = 0; q < rule.count; q++) {
        double along_x[3];
        products(rule.point[q][0], along_x);
        add_point(along_x, rule.point[q], rule.weight[q] * measure, moments->moment);
    }
}

double xcmg_moments_of_corner(const xcmg_moments *moments, int corner)
{
    double sum = 0;
    for (int other = 0; other < XCMG_CORNERS; other++)
        sum += moments->moment[xcmg_ternary(corner) + xcmg_ternary(other)];
    return sum;
}
