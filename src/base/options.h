/* Named values, read and set through a table that also feeds --help and the manual. */
#ifndef XCMG_BASE_OPTIONS_H
#define XCMG_BASE_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

typedef enum {
    XCMG_OPTION_INT,   /* an int64_t */
    XCMG_OPTION_REAL,  /* a double */
    XCMG_OPTION_CHOICE /* an int64_t, the index into `choices` */
} xcmg_option_type;

typedef struct {
    const char *name;
    xcmg_option_type type;
    size_t offset;              /* of the value in its owner's struct */
    const char *initial;        /* the default as text; NULL marks a read-only statistic */
    const char *range;          /* numbers: "LOW to HIGH", inclusive; choices: as shown to users */
    const char *const *choices; /* ends with NULL */
    const char *help;
} xcmg_option;

/* In all calls `table` ends with a NULL name, and `owner` is the struct that holds the values. The
 * rules are those of xcmg_solver_set_int and its kin, NULL arguments included. */
xcmg_status xcmg_options_reset(const xcmg_option *table, void *owner);
xcmg_status xcmg_options_set_int(const xcmg_option *table, void *owner, const char *name,
                                 int64_t value);
xcmg_status xcmg_options_set_real(const xcmg_option *table, void *owner, const char *name,
                                  double value);
xcmg_status xcmg_options_set_string(const xcmg_option *table, void *owner, const char *name,
                                    const char *value);
xcmg_status xcmg_options_get_int(const xcmg_option *table, const void *owner, const char *name,
                                 int64_t *value);
xcmg_status xcmg_options_get_real(const xcmg_option *table, const void *owner, const char *name,
                                  double *value);
xcmg_status xcmg_options_get_string(const xcmg_option *table, const void *owner, const char *name,
                                    const char **value);

/* A field of the index-th option, or of the index-th statistic. */
const char *xcmg_options_describe(const xcmg_option *table, bool statistic, int64_t index,
                                  const char *field);

#endif
