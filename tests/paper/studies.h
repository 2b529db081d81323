/* The parts of the study. Each prints Markdown, reports its progress on standard error, and leaves
 * its plots in `folder`. */
#ifndef XCMG_PAPER_STUDIES_H
#define XCMG_PAPER_STUDIES_H

typedef struct {
    int levels, baseline_levels; /* the finest ones */
    const char *folder;
} study_plan;

void study_errors(const study_plan *plan);
void study_methods(const study_plan *plan);
void study_ghost_penalty(const study_plan *plan);
void study_pressure(const study_plan *plan);

#endif
