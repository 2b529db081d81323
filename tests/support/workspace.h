/* A temporary folder for tests that use files. */
#ifndef XCMG_TESTS_WORKSPACE_H
#define XCMG_TESTS_WORKSPACE_H

#include <stdbool.h>
#include <stddef.h>

/* cmocka's set-up and tear-down: the first makes a new folder the working directory, and the second
 * goes back and removes it. */
int workspace_enter(void **state);
int workspace_leave(void **state);

#define workspace_test(test) cmocka_unit_test_setup_teardown(test, workspace_enter, workspace_leave)

/* The absolute form of a path from the checkout's root. It lasts until the next call. */
const char *workspace_origin(const char *path);

void workspace_write_bytes(const char *path, const void *bytes, size_t count);
void workspace_write(const char *path, const char *text);

/* The first 64 KiB of a file, which last until the next call. */
const char *workspace_read(const char *path);

bool workspace_has(const char *path);

/* The number of entries in a folder, hidden ones included. */
int workspace_count(const char *folder);

#endif
