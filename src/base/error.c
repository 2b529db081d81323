#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define XCMG_QUOTE(x) #x
#define XCMG_TEXT(x) XCMG_QUOTE(x)

static _Thread_local char message[XCMG_MESSAGE_SIZE];

void xcmg_set_error(const char *format, ...)
{
    char text[XCMG_MESSAGE_SIZE]; /* an argument may point into `message` */
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, strlen(text) + 1);
}

const char *xcmg_last_error(void)
{
    return message;
}

const char *xcmg_status_name(xcmg_status status)
{
    static const char *const names[] = {
        "ok",         "invalid_input", "out_of_memory", "io_error",   "iteration_limit",
        "inaccurate", "infeasible",    "unbounded",     "not_convex", "cancelled"};
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

const char *xcmg_version(void)
{
    return XCMG_TEXT(XCMG_VERSION_MAJOR) "." XCMG_TEXT(XCMG_VERSION_MINOR) "." XCMG_TEXT(
        XCMG_VERSION_PATCH);
}
