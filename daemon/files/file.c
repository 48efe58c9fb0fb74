#include "daemon/files/file.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/files/obstacle.h"

#include "core/base/array.h"

enum {
    MAX_OPEN_FOLDERS = 8
};

static bool read_stream(FILE *file, const char *path, size_t limit_bytes, struct text *out,
                        struct diagnostics *diagnostics)
{
    struct stat status;
    size_t expected = fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    size_t start = out->size;
    if (expected <= limit_bytes && !ARRAY_RESERVE(out->bytes, out->capacity, start + expected + 1))
        return diag_out_of_memory(diagnostics);

    char chunk[65536];
    size_t size;
    do {
        size = fread(chunk, 1, sizeof chunk, file);
        if (expected > limit_bytes || out->size - start + size > limit_bytes)
            return diag_error(diagnostics, path, 0, "the file is larger than the limit of %.4g MiB",
                              (double)limit_bytes / (1 << 20));
        if (ferror(file))
            return diag_error(diagnostics, path, 0, "cannot read it: %s", strerror(errno));
        if (!text_append(out, chunk, size))
            return diag_out_of_memory(diagnostics);
    } while (size == sizeof chunk);
    return true;
}

bool file_read(const char *path, size_t limit_bytes, struct text *out, struct diagnostics *diagnostics)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return obstacle_report(path, "cannot open it", errno, diagnostics);
    bool ok = read_stream(file, path, limit_bytes, out, diagnostics);
    fclose(file);
    return ok;
}

static bool write_to_disk(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wbe");
    if (!file)
        return false;
    bool ok = (size == 0 || fwrite(bytes, 1, size, file) == size) && fflush(file) == 0 && fsync(fileno(file)) == 0;
    return fclose(file) == 0 && ok;
}

bool file_replace(const char *path, const void *bytes, size_t size, struct diagnostics *diagnostics)
{
    char *temporary = text_format("%s.%ld.tmp", path, (long)gettid());
    if (!temporary)
        return diag_out_of_memory(diagnostics);
    bool ok = write_to_disk(temporary, bytes, size) && rename(temporary, path) == 0;
    if (!ok) {
        obstacle_report(path, "cannot write it", errno, diagnostics);
        unlink(temporary);
    }
    free(temporary);
    return ok;
}

bool file_rename_to_new(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EINVAL && errno != ENOSYS)
        return false;
    /* Network file systems do not know that flag. */
    struct stat status;
    if (lstat(to, &status) == 0)
        errno = EEXIST;
    return errno == ENOENT && rename(from, to) == 0;
}

bool file_is_absent(const char *path)
{
    return access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR);
}

char *file_set_aside(const char *path)
{
    for (unsigned number = 1;; number++) {
        char *aside = number == 1 ? text_format("%s.unread", path) : text_format("%s.unread.%u", path, number);
        if (!aside || file_rename_to_new(path, aside))
            return aside;
        free(aside);
        if (errno != EEXIST)
            return NULL;
    }
}

bool file_sync(const char *path, struct diagnostics *diagnostics)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    /* Some file systems cannot do it for a folder. */
    bool ok = (descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL)) ||
              diag_error(diagnostics, path, 0, "cannot write it: %s", strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return ok;
}

/* It looks first, since on a disk whose writes hang mkdir() waits even for a folder that is there. */
static int make_one_folder(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 && ((mkdir(path, 0777) != 0 && errno != EEXIST) || stat(path, &status) != 0))
        return errno;
    return S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
}

bool file_make_folder(const char *path, struct diagnostics *diagnostics)
{
    char *partial = text_format("%s/", path);
    if (!partial)
        return diag_out_of_memory(diagnostics);
    int error = 0;
    for (char *slash = strchr(partial + 1, '/'); error == 0 && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        error = make_one_folder(partial);
        if (error == ENOTDIR)
            diag_error(diagnostics, partial, 0, "it is not a folder");
        else if (error != 0)
            obstacle_report(partial, "cannot make the folder", error, diagnostics);
        *slash = '/';
    }
    free(partial);
    errno = error;
    return error == 0;
}

bool file_make_folder_of(const char *path, struct diagnostics *diagnostics)
{
    char *folder = strndup(path, (size_t)(file_base_name(path) - path));
    bool ok = folder ? file_make_folder(folder, diagnostics) : diag_out_of_memory(diagnostics);
    free(folder);
    return ok;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    return remove(path);
}

bool file_remove_folder(const char *path)
{
    return nftw(path, remove_entry, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT;
}

bool file_is_disk_fault(int error)
{
    return error == ENOSPC || error == EDQUOT || error == EIO || error == EUCLEAN;
}

bool file_pass_on_error(const struct diagnostics *from, struct diagnostics *to)
{
    for (size_t i = 0; i < from->count; i++)
        if (from->items[i].is_error)
            return diag_error(to, from->items[i].file, from->items[i].line, "%s", from->items[i].message);
    return diag_out_of_memory(to);
}

bool file_has_ending(const char *name, const char *ending)
{
    size_t length = strlen(name);
    return length >= strlen(ending) && strcasecmp(name + length - strlen(ending), ending) == 0;
}

const char *file_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool file_is_same(const char *path, const char *other_path)
{
    struct stat one;
    struct stat other;
    return stat(path, &one) == 0 && stat(other_path, &other) == 0 && S_ISREG(one.st_mode) &&
           one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}
