#include "solver/method.h"

/* In the order of XCMG_METHOD_NAMES. */
const xcmg_method *xcmg_method_at(int64_t index)
{
    static const xcmg_method *(*const methods[])(void) = {xcmg_multigrid_method, NULL, NULL, NULL};
    return methods[index] ? methods[index]() : NULL;
}
