#include "daemon/worker/process.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "daemon/files/file.h"
#include "daemon/worker/task.h"

enum {
    MOST_KERNEL_FILE_BYTES = 1 << 16
};

static int choose_descriptors(posix_spawn_file_actions_t *actions, int socket)
{
    int error = posix_spawn_file_actions_adddup2(actions, socket, WORKER_SOCKET);
    error = error ? error : posix_spawn_file_actions_addclosefrom_np(actions, WORKER_SOCKET + 1);
    error = error ? error : posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDWR, 0);
    return error ? error : posix_spawn_file_actions_adddup2(actions, STDIN_FILENO, STDOUT_FILENO);
}

/* Ctrl+C and systemd signal the whole group, and a job must not be blamed for that. The daemon ends its workers. */
static int choose_signals(posix_spawnattr_t *attributes)
{
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    sigaddset(&blocked, SIGHUP);
    sigaddset(&blocked, SIGUSR1);
    int error = posix_spawnattr_setsigmask(attributes, &blocked);
    return error ? error : posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK);
}

/* Unlike fork(), this copies no page tables, which would hold up every thread of the daemon. */
static int spawn(pid_t *pid, int socket)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    error = posix_spawnattr_init(&attributes);
    if (!error) {
        char *const arguments[] = {"cutwatch", WORKER_ARGUMENT, NULL};
        error = choose_descriptors(&actions, socket);
        error = error ? error : choose_signals(&attributes);
        error = error ? error : posix_spawn(pid, "/proc/self/exe", &actions, &attributes, arguments, environ);
        posix_spawnattr_destroy(&attributes);
    }
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

int process_start(pid_t *pid, int *socket)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    int error = spawn(pid, ends[1]);
    close(ends[1]);
    if (error)
        close(ends[0]);
    else
        *socket = ends[0];
    return error;
}

/* Takes `path` over. A new string, or NULL. */
static char *read_kernel_file(char *path)
{
    struct text text = {0};
    struct diagnostics ignored = {0};
    if (!path || !file_read(path, MOST_KERNEL_FILE_BYTES, &text, &ignored) || text.size == 0)
        text_free(&text);
    diag_free(&ignored);
    free(path);
    return text.bytes;
}

void process_make_idle(pid_t pid)
{
    sched_setscheduler(pid, SCHED_IDLE, &(struct sched_param){0});
}

/* Lowers `least_bytes` to the limit in that file of the group, or of any group above it. "max" is no limit. */
static void heed_limit(const char *root, const char *tree, const char *group, const char *file, size_t *least_bytes)
{
    for (int length = (int)strlen(group); length >= 0; length--) {
        if (group[length] != '/' && group[length] != '\0')
            continue;
        char *text = read_kernel_file(text_format("%s%s%.*s/%s", root, tree, length, group, file));
        size_t bytes = text ? strtoull(text, NULL, 10) : 0;
        if (bytes > 0 && bytes < *least_bytes)
            *least_bytes = bytes;
        free(text);
    }
}

size_t process_memory_bytes(const char *root)
{
    static const char version_2[] = "0::";
    static const char version_1[] = ":memory:";
    size_t least_bytes = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    char *groups = read_kernel_file(text_format("%s/proc/self/cgroup", root));
    char *rest = groups;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        const char *controller = strstr(line, version_1);
        if (strncmp(line, version_2, strlen(version_2)) == 0) {
            heed_limit(root, "/sys/fs/cgroup", line + strlen(version_2), "memory.max", &least_bytes);
            heed_limit(root, "/sys/fs/cgroup", line + strlen(version_2), "memory.high", &least_bytes);
        } else if (controller) {
            heed_limit(root, "/sys/fs/cgroup/memory", controller + strlen(version_1), "memory.limit_in_bytes",
                       &least_bytes);
        }
    }
    free(groups);
    return least_bytes;
}
