/* The results handle, and the state of each contact. */
#include "fem/results.h"

#include <string.h>

/* Adds a row's force to the totals, and returns its mean gap. */
static double measure_row(const xcmg_results *results, const xcmg_constraint *row, double pressure,
                          xcmg_contact_state *state)
{
    const int dimension = results->assembly->geometry.grid.dimension;
    double slack = row->bound;
    for (int64_t k = row->first; k < row->end; k++) {
        const xcmg_link *link = &results->assembly->constraints.link[k];
        const int32_t *node = link->at->node;
        for (int axis = 0; axis < dimension; axis++) {
            const double opposite = node[1] < 0 ? 0 : results->x[dimension * node[1] + axis];
            slack -= link->weight * link->direction[axis] *
                     (results->x[dimension * node[0] + axis] - opposite);
        }
        xcmg_add3(-pressure * link->weight, link->direction, state->resultant);
    }
    state->force += pressure * row->area;
    state->peak = fmax(state->peak, pressure);
    return slack / row->area;
}

static xcmg_status measure_contact(xcmg_pool *pool, const xcmg_results *results, int32_t number,
                                   const double *multipliers)
{
    const xcmg_constraints *constraints = &results->assembly->constraints;
    const xcmg_contact *contact = &constraints->contact[number];
    const double *pressure = multipliers + contact->first_row;
    xcmg_contact_state *state = &results->contact[number];
    double *gap;
    XCMG_NEW(pool, gap, contact->weights.rows);
    XCMG_NEW(pool, state->pressure, contact->trace.size);
    XCMG_NEW(pool, state->gap, contact->trace.size);
    for (int32_t k = 0; k < contact->weights.rows; k++)
        gap[k] =
            measure_row(results, &constraints->row[contact->first_row + k], pressure[k], state);
    xcmg_csr_add_transposed(&contact->weights, 1, pressure, state->pressure);
    xcmg_csr_add_transposed(&contact->weights, 1, gap, state->gap);
    return XCMG_OK;
}

static xcmg_status check_finite(const char *name, int32_t count, const double *values)
{
    XCMG_REQUIRE(values || count == 0, "xcmg_results_create: %s is NULL", name);
    for (int32_t k = 0; k < count; k++)
        XCMG_REQUIRE(isfinite(values[k]), "%s[%d] is not finite", name, k);
    return XCMG_OK;
}

xcmg_status xcmg_results_create(const xcmg_model *model, const double *x, const double *multipliers,
                                xcmg_results **results)
{
    XCMG_REQUIRE_GIVEN(results);
    *results = NULL;
    XCMG_REQUIRE_GIVEN(model);
    XCMG_REQUIRE_GIVEN(x);
    xcmg_assembly *assembly = model->assembly;
    XCMG_REQUIRE(assembly, "the model has not been assembled");
    const int32_t unknowns = assembly->geometry.grid.dimension * assembly->geometry.nodes;
    XCMG_TRY(check_finite("x", unknowns, x));
    XCMG_TRY(check_finite("multipliers", assembly->constraints.rows, multipliers));
    XCMG_SCRATCH(pool);
    xcmg_results *created;
    XCMG_NEW(&pool, created, 1);
    XCMG_NEW(&pool, created->x, unknowns);
    XCMG_NEW(&pool, created->contact, assembly->constraints.contacts);
    memcpy(created->x, x, (size_t)unknowns * sizeof(double));
    created->assembly = assembly;
    for (int32_t k = 0; k < assembly->constraints.contacts; k++)
        XCMG_TRY(measure_contact(&pool, created, k, multipliers));
    xcmg_retain(&assembly->references);
    xcmg_pool_adopt(&created->pool, &pool);
    *results = created;
    return XCMG_OK;
}

void xcmg_results_destroy(xcmg_results *results)
{
    if (!results)
        return;
    xcmg_assembly_drop(results->assembly);
    xcmg_pool_release(&results->pool);
}

int64_t xcmg_results_dimension(const xcmg_results *results)
{
    return results ? results->assembly->geometry.grid.dimension : 0;
}

int64_t xcmg_results_bodies(const xcmg_results *results)
{
    return results ? results->assembly->geometry.bodies : 0;
}

int64_t xcmg_results_contacts(const xcmg_results *results)
{
    return results ? results->assembly->constraints.contacts : 0;
}

const char *xcmg_results_body_name(const xcmg_results *results, int64_t body)
{
    const bool exists = body >= 0 && body < xcmg_results_bodies(results);
    return exists ? results->assembly->geometry.body[body].name : NULL;
}

const char *xcmg_results_contact_name(const xcmg_results *results, int64_t contact)
{
    const bool exists = contact >= 0 && contact < xcmg_results_contacts(results);
    return exists ? results->assembly->constraints.contact[contact].name : NULL;
}

xcmg_status xcmg_results_check_body(const xcmg_results *results, int64_t body)
{
    XCMG_REQUIRE(results, "the results are NULL");
    return xcmg_check_number("body", body, results->assembly->geometry.bodies);
}

xcmg_status xcmg_results_check_contact(const xcmg_results *results, int64_t contact)
{
    XCMG_REQUIRE(results, "the results are NULL");
    return xcmg_check_number("contact", contact, results->assembly->constraints.contacts);
}

xcmg_status xcmg_results_get_contact(const xcmg_results *results, int64_t contact, double *force,
                                     double *peak, double *resultant)
{
    XCMG_TRY(xcmg_results_check_contact(results, contact));
    const xcmg_contact_state *state = &results->contact[contact];
    if (force)
        *force = state->force;
    if (peak)
        *peak = state->peak;
    for (int axis = 0; resultant && axis < xcmg_results_dimension(results); axis++)
        resultant[axis] = state->resultant[axis];
    return XCMG_OK;
}
