#include "daemon/files/copy.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/files/room.h"

enum {
    BUFFER_BYTES = 65536
};

/* This and the next set errno where they fail. */
static bool copy_range(int descriptor, uint64_t at, uint64_t end, FILE *out)
{
    char buffer[BUFFER_BYTES];
    while (at < end) {
        ssize_t size = pread(descriptor, buffer, end - at < sizeof buffer ? end - at : sizeof buffer, (off_t)at);
        if (size == 0)
            errno = ENODATA;
        if (size <= 0 || fwrite(buffer, 1, (size_t)size, out) != (size_t)size)
            return false;
        at += (uint64_t)size;
    }
    return true;
}

static bool write_spliced(int descriptor, const struct splice *splice, const char *path, FILE *out)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return false;
    if (!room_suffices(path, (uint64_t)status.st_size)) {
        errno = ENOSPC;
        return false;
    }
    const struct text *new = &splice->bytes;
    return copy_range(descriptor, 0, splice->start, out) &&
           (new->size == 0 || fwrite(new->bytes, 1, new->size, out) == new->size) &&
           copy_range(descriptor, splice->end, (uint64_t)status.st_size, out) && fflush(out) == 0 &&
           fsync(fileno(out)) == 0;
}

bool copy_to_file(int descriptor, const struct splice *splice, const char *path, struct diagnostics *diagnostics)
{
    FILE *out = fopen(path, "wbe");
    bool ok = out && write_spliced(descriptor, splice ? splice : &(struct splice){0}, path, out);
    if (out)
        ok &= fclose(out) == 0;
    if (ok)
        return true;
    diag_error(diagnostics, path, 0, "cannot write it: %s", strerror(errno));
    unlink(path);
    return false;
}

bool copy_file(const char *from, const char *to, struct diagnostics *diagnostics)
{
    int descriptor = open(from, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return diag_error(diagnostics, from, 0, "cannot open it: %s", strerror(errno));
    bool ok = copy_to_file(descriptor, NULL, to, diagnostics);
    close(descriptor);
    return ok;
}
