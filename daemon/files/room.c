#include "daemon/files/room.h"

#include <math.h>
#include <sys/statvfs.h>

static const double LEFT_BY_SAMPLES_BYTES = 100e6;
static const double LEFT_BY_FILES_BYTES = 64 << 20;
/* A smaller disk keeps back less, in proportion, or it would count as full while it is empty. */
static const double SMALL_DISK_BYTES = 1e9;

struct room room_of(const char *path)
{
    struct statvfs disk;
    if (statvfs(path, &disk) != 0 || disk.f_blocks == 0)
        return (struct room){NAN, NAN};
    return (struct room){(double)disk.f_bavail * (double)disk.f_frsize, (double)disk.f_blocks * (double)disk.f_frsize};
}

static double scaled_to(struct room room, double bytes)
{
    return bytes * fmin(room.size_bytes / SMALL_DISK_BYTES, 1);
}

double room_left_by_samples_bytes(struct room room)
{
    return scaled_to(room, LEFT_BY_SAMPLES_BYTES);
}

bool room_suffices(const char *path, uint64_t size_bytes)
{
    struct room room = room_of(path);
    return !(room.free_bytes < (double)size_bytes + scaled_to(room, LEFT_BY_FILES_BYTES));
}
