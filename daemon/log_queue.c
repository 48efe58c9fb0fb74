#include "daemon/log_queue.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/thread.h"

static const double STUCK_AFTER_S = 5;
static const double LONGEST_WAIT_AT_EXIT_S = 2;
static const double RETRY_S = 0.5;

enum {
    MOST_WAITING_BYTES = 1 << 20
};

static struct {
    pthread_mutex_t lock; /* never held across a write */
    pthread_cond_t changed;
    bool is_started;
    struct text waiting;
    struct text writing; /* the thread's own */
    bool is_writing;
    double progress_s;
    size_t dropped_count;
} queue = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

/* Whole lines, as far as a pipe takes them in one piece, so that a child process's lines do not fall into one. */
static size_t next_piece_size(const char *bytes, size_t size)
{
    const char *line_end = size > PIPE_BUF ? memrchr(bytes, '\n', PIPE_BUF) : NULL;
    return line_end ? (size_t)(line_end + 1 - bytes) : size;
}

static void write_all(const struct text *lines)
{
    for (size_t done = 0; done < lines->size;) {
        ssize_t count =
            write(STDERR_FILENO, lines->bytes + done, next_piece_size(lines->bytes + done, lines->size - done));
        if (count > 0) {
            done += (size_t)count;
            pthread_mutex_lock(&queue.lock);
            queue.progress_s = clock_monotonic_s();
            pthread_mutex_unlock(&queue.lock);
        } else if (errno == EPIPE || errno == EBADF) {
            return; /* nobody will ever read it */
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            clock_sleep(RETRY_S);
        }
    }
}

static void *keep_writing(void *unused)
{
    for (;;) {
        pthread_mutex_lock(&queue.lock);
        queue.is_writing = false;
        pthread_cond_broadcast(&queue.changed);
        while (queue.waiting.size == 0)
            pthread_cond_wait(&queue.changed, &queue.lock);
        queue.writing = queue.waiting;
        queue.waiting = (struct text){0};
        queue.is_writing = true;
        queue.progress_s = clock_monotonic_s();
        size_t dropped_count = queue.dropped_count;
        queue.dropped_count = 0;
        pthread_mutex_unlock(&queue.lock);
        if (dropped_count > 0)
            log_warning(NULL, "%zu lines were left out while the log could not be written", dropped_count);
        write_all(&queue.writing);
        text_free(&queue.writing);
    }
    return unused;
}

static void drain(void)
{
    double deadline_s = clock_monotonic_s() + LONGEST_WAIT_AT_EXIT_S;
    pthread_mutex_lock(&queue.lock);
    while ((queue.is_writing || queue.waiting.size > 0) && clock_wait_until(&queue.changed, &queue.lock, deadline_s))
        continue;
    pthread_mutex_unlock(&queue.lock);
}

void log_queue_start(void)
{
    struct thread thread = {0};
    struct diagnostics ignored = {0};
    pthread_mutex_lock(&queue.lock);
    if (!queue.is_started && atexit(drain) == 0 && thread_start(&thread, "log", keep_writing, NULL, &ignored)) {
        pthread_detach(thread.handle);
        queue.is_started = true;
    }
    pthread_mutex_unlock(&queue.lock);
    diag_free(&ignored);
}

void log_queue_write(const char *lines, size_t size)
{
    pthread_mutex_lock(&queue.lock);
    bool is_queued = queue.is_started;
    if (is_queued) {
        queue.dropped_count += queue.waiting.size >= MOST_WAITING_BYTES || !text_append(&queue.waiting, lines, size);
        queue.waiting.failed = false;
        pthread_cond_broadcast(&queue.changed);
    }
    pthread_mutex_unlock(&queue.lock);
    /* One call, which stdio locks, keeps the lines of different threads apart. */
    if (!is_queued)
        fwrite(lines, 1, size, stderr);
}

const char *log_queue_fault(void)
{
    pthread_mutex_lock(&queue.lock);
    bool is_stuck = queue.is_writing && clock_monotonic_s() - queue.progress_s > STUCK_AFTER_S;
    pthread_mutex_unlock(&queue.lock);
    return is_stuck ? "standard error takes nothing; its disk is full or hangs, or the program that reads it does"
                    : NULL;
}
