#include "adapters/program/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/net/peer_message.h"
#include "adapters/net/tcp.h"
#include "core/base/array.h"

enum {
    QUOTED_BYTES = 300,
    LOOK_INTERVAL_MS = 2,
    PIPE_BYTES = 65536
};

/* A process that hangs in the kernel outlives SIGKILL, and is then left behind. */
static const double dying_limit_s = 1;

struct child {
    pid_t id;
    int errors; /* the reading end of its standard error */
    char quoted[QUOTED_BYTES];
    size_t quoted_size;
    bool has_said_more;
    int status;
};

/* The functions of spawn.h return an errno value. */
static int describe_files(posix_spawn_file_actions_t *files, int errors)
{
    int error = posix_spawn_file_actions_adddup2(files, errors, STDERR_FILENO);
    error = error ? error : posix_spawn_file_actions_addopen(files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    error = error ? error : posix_spawn_file_actions_addopen(files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    return error ? error : posix_spawn_file_actions_addclosefrom_np(files, STDERR_FILENO + 1);
}

static int describe_process(posix_spawnattr_t *process)
{
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    int policy = sched_getscheduler(0);
    int scheduling = policy == SCHED_FIFO || policy == SCHED_RR ? POSIX_SPAWN_SETSCHEDULER : 0;
    int error = posix_spawnattr_setsigmask(process, &none);
    error = error ? error : posix_spawnattr_setsigdefault(process, &all);
    error = error ? error : posix_spawnattr_setschedpolicy(process, SCHED_OTHER);
    return error ? error
                 : posix_spawnattr_setflags(process, (short)(POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                                             POSIX_SPAWN_SETPGROUP | scheduling));
}

/* What systemd tells the daemon is not the program's business, least of all where the credentials are. The caller frees
 * the list alone, which is NULL when memory is short. */
static char **make_environment(void)
{
    static const char *const withheld[] = {
        "CREDENTIALS_DIRECTORY=", "NOTIFY_SOCKET=", "WATCHDOG_USEC=", "WATCHDOG_PID="};
    size_t count = 0;
    while (environ[count])
        count++;
    char **variables = calloc(count + 1, sizeof *variables);
    for (size_t i = 0, kept_count = 0; variables && i < count; i++) {
        bool is_withheld = false;
        for (size_t j = 0; j < ARRAY_LENGTH(withheld); j++)
            is_withheld |= strncmp(environ[i], withheld[j], strlen(withheld[j])) == 0;
        if (!is_withheld)
            variables[kept_count++] = environ[i];
    }
    return variables;
}

static int spawn(struct child *child, char *const *arguments, int errors)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t process;
    int error = posix_spawn_file_actions_init(&files);
    if (error)
        return error;
    error = posix_spawnattr_init(&process);
    if (!error) {
        error = describe_files(&files, errors);
        error = error ? error : describe_process(&process);
        char **variables = make_environment();
        /* The stop matters more than what the program could see. */
        error =
            error ? error
                  : posix_spawn(&child->id, arguments[0], &files, &process, arguments, variables ? variables : environ);
        free(variables);
        posix_spawnattr_destroy(&process);
    }
    posix_spawn_file_actions_destroy(&files);
    return error;
}

/* The nice value is inherited from the calling thread, and posix_spawn() has no setting for it. */
static int spawn_unfavoured(struct child *child, char *const *arguments, int errors)
{
    id_t thread = (id_t)gettid();
    int own = getpriority(PRIO_PROCESS, thread);
    if (own < 0)
        setpriority(PRIO_PROCESS, thread, 0);
    int error = spawn(child, arguments, errors);
    if (own < 0)
        setpriority(PRIO_PROCESS, thread, own);
    return error;
}

static int start(struct child *child, char *const *arguments)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return errno;
    int error = spawn_unfavoured(child, arguments, ends[1]);
    close(ends[1]);
    if (error)
        close(ends[0]);
    child->errors = ends[0];
    return error;
}

/* All of it is read, since a full pipe would block the program. */
static void read_errors(struct child *child)
{
    char bytes[PIPE_BYTES];
    bool is_ready = poll(&(struct pollfd){.fd = child->errors, .events = POLLIN}, 1, 0) > 0;
    ssize_t count = is_ready ? read(child->errors, bytes, sizeof bytes) : 0;
    if (count <= 0)
        return;
    size_t room = sizeof child->quoted - child->quoted_size;
    size_t kept = (size_t)count < room ? (size_t)count : room;
    memcpy(child->quoted + child->quoted_size, bytes, kept);
    child->quoted_size += kept;
    child->has_said_more |= kept < (size_t)count;
}

/* The end of the pipe says nothing: the program may close it early, or leave it to one that it has started. Returns 0,
 * ETIMEDOUT, or waitpid()'s error. */
static int wait_for_end(struct child *child, double limit_s)
{
    for (double deadline_s = tcp_clock_s() + limit_s;; tcp_sleep_until(tcp_clock_s() + LOOK_INTERVAL_MS / 1000.0)) {
        pid_t ended = waitpid(child->id, &child->status, WNOHANG);
        int error = ended < 0 ? errno : 0;
        read_errors(child);
        if (ended != 0)
            return error;
        if (tcp_clock_s() >= deadline_s)
            return ETIMEDOUT;
    }
}

static bool report_failure(struct child *child, const char *path, int error, double limit_s,
                           struct diagnostics *diagnostics)
{
    struct text cause = {0};
    if (error == ETIMEDOUT)
        text_appendf(&cause, "it had not ended after %g s, and was killed", limit_s);
    else if (error)
        text_appendf(&cause, "cannot learn how it ended: %s", strerror(error));
    else if (WIFSIGNALED(child->status))
        text_appendf(&cause, "it was ended by signal %d (%s)", WTERMSIG(child->status),
                     strsignal(WTERMSIG(child->status)));
    else
        text_appendf(&cause, "it exited with status %d", WEXITSTATUS(child->status));
    while (child->quoted_size > 0 && strchr("\r\n", child->quoted[child->quoted_size - 1]))
        child->quoted_size--;
    char *words = peer_text(child->quoted, child->quoted_size);
    if (words && *words)
        text_appendf(&cause, ": %s%s", words, child->has_said_more ? "..." : "");
    diag_error(diagnostics, path, 0, "%s", cause.failed ? "out of memory" : cause.bytes);
    free(words);
    text_free(&cause);
    return false;
}

bool child_run(char *const *arguments, double limit_s, struct diagnostics *diagnostics)
{
    struct child child = {0};
    int error = start(&child, arguments);
    if (error)
        return diag_error(diagnostics, arguments[0], 0, "cannot run it: %s", strerror(error));
    error = wait_for_end(&child, limit_s);
    if (error == ETIMEDOUT) {
        /* It may have left its group. */
        kill(-child.id, SIGKILL);
        kill(child.id, SIGKILL);
        wait_for_end(&child, dying_limit_s);
    }
    close(child.errors);
    return (!error && WIFEXITED(child.status) && WEXITSTATUS(child.status) == 0) ||
           report_failure(&child, arguments[0], error, limit_s, diagnostics);
}
