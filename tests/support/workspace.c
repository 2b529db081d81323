#define _GNU_SOURCE /* nftw */
#include "support/workspace.h"

#include <dirent.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "support/check.h"

static char origin[PATH_MAX], workspace[PATH_MAX];

int workspace_enter(void **state)
{
    (void)state;
    (void)snprintf(workspace, sizeof workspace, "%s", TEST_BUILD "/workspace-XXXXXX");
    return !getcwd(origin, sizeof origin) || !mkdtemp(workspace) || chdir(workspace) != 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

int workspace_leave(void **state)
{
    (void)state;
    return chdir(origin) != 0 || nftw(workspace, remove_entry, 8, FTW_DEPTH | FTW_PHYS) != 0;
}

const char *workspace_origin(const char *path)
{
    static char joined[2 * PATH_MAX];
    (void)snprintf(joined, sizeof joined, "%s/%s", origin, path);
    return *path == '/' ? path : joined;
}

void workspace_write_bytes(const char *path, const void *bytes, size_t count)
{
    FILE *file = fopen(path, "wb");
    assert_that(file && fwrite(bytes, 1, count, file) == count && fclose(file) == 0,
                "cannot write %s", path);
}

void workspace_write(const char *path, const char *text)
{
    workspace_write_bytes(path, text, strlen(text));
}

const char *workspace_read(const char *path)
{
    static char text[1 << 16];
    FILE *file = fopen(path, "rb");
    assert_that(file, "cannot read %s", path);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    (void)fclose(file);
    return text;
}

bool workspace_has(const char *path)
{
    return access(path, F_OK) == 0;
}

int workspace_count(const char *folder)
{
    DIR *entries = opendir(folder);
    assert_that(entries, "cannot list %s", folder);
    int count = 0;
    while (readdir(entries))
        count++;
    closedir(entries);
    return count - 2;
}
