#include "daemon/files/folder_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "daemon/files/file.h"

/* A process that has just been killed takes a moment to let go. */
enum {
    TRY_COUNT = 25,
    TRY_INTERVAL_NS = 20 * 1000 * 1000
};

struct folder_lock {
    int descriptor;
};

static bool try_for_a_moment(int descriptor)
{
    for (int tried = 1; flock(descriptor, LOCK_EX | LOCK_NB) != 0; tried++) {
        if (errno != EWOULDBLOCK || tried == TRY_COUNT)
            return false;
        nanosleep(&(struct timespec){.tv_nsec = TRY_INTERVAL_NS}, NULL);
    }
    return true;
}

/* flock() does not tell who holds it, and a file with the number could be stale or meet a full disk. So the holder also
 * locks the one byte whose offset is its process id. Where that fails, it is only not named. */
static void sign(int descriptor)
{
    fcntl(descriptor, F_OFD_SETLK, &(struct flock){.l_type = F_RDLCK, .l_start = getpid(), .l_len = 1});
}

static void name_holder(int descriptor, const char *folder, struct diagnostics *diagnostics)
{
    static const char advice[] = "end that one first (for the service: sudo systemctl stop cutwatch)";
    struct flock signature = {.l_type = F_WRLCK};
    if (fcntl(descriptor, F_OFD_GETLK, &signature) == 0 && signature.l_type != F_UNLCK)
        diag_error(diagnostics, folder, 0, "another cutwatch is running on this data_dir (pid %ld); %s",
                   (long)signature.l_start, advice);
    else
        diag_error(diagnostics, folder, 0, "another cutwatch is running on this data_dir; %s", advice);
}

/* Leaves errno set where it fails. */
static bool lock_folder(struct folder_lock *lock, const char *folder, struct diagnostics *diagnostics)
{
    if (!file_make_folder(folder, diagnostics))
        return false;
    lock->descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock->descriptor >= 0 && try_for_a_moment(lock->descriptor)) {
        sign(lock->descriptor);
        return true;
    }
    int error = errno;
    if (error == EWOULDBLOCK)
        name_holder(lock->descriptor, folder, diagnostics);
    else
        diag_error(diagnostics, folder, 0, "cannot lock the folder: %s", strerror(error));
    errno = error;
    return false;
}

struct folder_lock *folder_lock_take(const char *folder, struct diagnostics *diagnostics)
{
    struct folder_lock *lock = malloc(sizeof *lock);
    if (!lock) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    lock->descriptor = -1;
    struct diagnostics failure = {0};
    bool is_locked = lock_folder(lock, folder, &failure);
    if (!is_locked && file_is_disk_fault(errno)) {
        diag_warning(diagnostics, folder, 0, "%s; until a restart, nothing keeps a second cutwatch from using it",
                     diag_first_error(&failure));
    } else if (!is_locked) {
        file_pass_on_error(&failure, diagnostics);
        folder_lock_release(lock);
        lock = NULL;
    }
    diag_free(&failure);
    return lock;
}

void folder_lock_release(struct folder_lock *lock)
{
    if (lock && lock->descriptor >= 0)
        close(lock->descriptor);
    free(lock);
}
