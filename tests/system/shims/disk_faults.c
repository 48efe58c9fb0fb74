/* Preloaded into the daemon, it makes the disk under one folder misbehave. CUTWATCH_FAULTY_FOLDER names the folder, and
 * CUTWATCH_FAULT_LINK a link whose target is the present fault:
 *
 *   small      it has 16 MB, of which half are free
 *   low        50 MB are left of 100 GB
 *   full       nothing can be made or written
 *   read-only  nor renamed or removed
 *   failing    nor read
 *   hung       every change waits until the fault is over
 *   dead       and so does every other use
 *
 * The C library's own calls, as within fwrite(), pass by. Such a file meets the fault in fopen() and fsync(). */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum use {
    LOOKING,
    READING,
    CHANGING,
    GROWING
};

static bool is_fault(const char *name)
{
    const char *link = getenv("CUTWATCH_FAULT_LINK");
    char target[16] = "";
    int error = errno;
    bool is_it = link && readlink(link, target, sizeof target - 1) > 0 && strcmp(target, name) == 0;
    errno = error;
    return is_it;
}

static bool is_affected(const char *path)
{
    const char *folder = getenv("CUTWATCH_FAULTY_FOLDER");
    return folder && strncmp(path, folder, strlen(folder)) == 0;
}

/* Sets errno where it is true. */
static bool fails(const char *path, enum use use)
{
    if (!is_affected(path))
        return false;
    while (is_fault("dead") || (use >= CHANGING && is_fault("hung")))
        usleep(20000);
    int error = use >= READING && is_fault("failing")      ? EIO
                : use >= CHANGING && is_fault("read-only") ? EROFS
                : use == GROWING && is_fault("full")       ? ENOSPC
                                                           : 0;
    if (error != 0)
        errno = error;
    return error != 0;
}

static bool file_fails(int descriptor, enum use use)
{
    char link[32], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && fails(path, use);
}

static enum use use_of_opening(const char *path, int flags)
{
    if (flags & O_CREAT && access(path, F_OK) != 0)
        return GROWING;
    /* Opening a file for writing changes nothing yet, so only a read-only disk refuses it. */
    return (flags & O_ACCMODE) != O_RDONLY && is_fault("read-only") ? CHANGING : LOOKING;
}

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved ones. */
#define WRAP(type, function, failure, parameters, ...)                                                                 \
    type function parameters                                                                                           \
    {                                                                                                                  \
        return (failure) ? -1 : REAL(function)(__VA_ARGS__);                                                           \
    }

WRAP(ssize_t, read, file_fails(file, READING), (int file, void *to, size_t size), file, to, size)
WRAP(ssize_t, pread, file_fails(file, READING), (int file, void *to, size_t size, off_t at), file, to, size, at)
WRAP(ssize_t, pread64, file_fails(file, READING), (int file, void *to, size_t size, off64_t at), file, to, size, at)
WRAP(ssize_t, write, file_fails(file, GROWING), (int file, const void *from, size_t size), file, from, size)
WRAP(ssize_t, pwrite64, file_fails(file, GROWING), (int file, const void *from, size_t size, off64_t at), file, from,
     size, at)
WRAP(int, fsync, file_fails(file, GROWING), (int file), file)
WRAP(int, fdatasync, file_fails(file, GROWING), (int file), file)
WRAP(int, ftruncate64, file_fails(file, CHANGING), (int file, off64_t size), file, size)
WRAP(int, stat, fails(path, LOOKING), (const char *path, struct stat *status), path, status)
WRAP(int, mkdir, fails(path, GROWING), (const char *path, mode_t mode), path, mode)
WRAP(int, unlink, fails(path, CHANGING), (const char *path), path)
WRAP(int, remove, fails(path, CHANGING), (const char *path), path)
WRAP(int, rename, fails(from, CHANGING), (const char *from, const char *to), from, to)
WRAP(int, renameat2, fails(from, CHANGING), (int in, const char *from, int into, const char *to, unsigned flags), in,
     from, into, to, flags)

#define WRAP_OPEN(function)                                                                                            \
    int function(const char *path, int flags, ...)                                                                     \
    {                                                                                                                  \
        va_list arguments;                                                                                             \
        va_start(arguments, flags);                                                                                    \
        mode_t mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;             \
        va_end(arguments);                                                                                             \
        return fails(path, use_of_opening(path, flags)) ? -1 : REAL(function)(path, flags, mode);                      \
    }

WRAP_OPEN(open)
WRAP_OPEN(open64)

FILE *fopen(const char *path, const char *mode)
{
    return fails(path, mode[0] == 'r' ? READING : GROWING) ? NULL : REAL(fopen)(path, mode);
}

int statvfs(const char *path, struct statvfs *disk)
{
    int result = fails(path, LOOKING) ? -1 : REAL(statvfs)(path, disk);
    if (result != 0 || !is_affected(path) || !(is_fault("small") || is_fault("low") || is_fault("full")))
        return result;
    disk->f_frsize = 1000000;
    disk->f_blocks = is_fault("small") ? 16 : 100000;
    disk->f_bavail = disk->f_bfree = is_fault("small") ? 8 : is_fault("low") ? 50 : 0;
    return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
