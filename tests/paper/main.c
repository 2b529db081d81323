/* Repeats the study in H. Kothari and R. Krause, "A Generalized Multigrid Method for Solving
 * Contact Problems in Lagrange Multiplier based Unfitted Finite Element Method". */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "paper/experiment.h"
#include "paper/studies.h"

static int read_level(const char *text)
{
    char *end;
    const long level = strtol(text, &end, 10);
    return end == text || *end || level < 0 || level > FINEST_LEVEL ? -1 : (int)level;
}

int main(int count, char **argument)
{
    if (count != 4 || read_level(argument[1]) < 1 || read_level(argument[2]) < 0) {
        (void)fprintf(stderr, "usage: study LEVELS BASELINE_LEVELS FOLDER, with LEVELS from 1 to 5 "
                              "and BASELINE_LEVELS from 0 to 5\n");
        return 2;
    }
    const study_plan plan = {read_level(argument[1]), read_level(argument[2]), argument[3]};
    const time_t began = time(NULL);
    study_errors(&plan);
    study_methods(&plan);
    study_ghost_penalty(&plan);
    study_pressure(&plan);
    begin_block("command");
    printf(
        "These figures come from `make paper LEVELS=%d BASELINE_LEVELS=%d`, which took %.0f s.\n",
        plan.levels, plan.baseline_levels, difftime(time(NULL), began));
    end_block();
    return 0;
}
