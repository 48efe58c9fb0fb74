/* What Linux has to do and to say about a worker's process. */
#pragma once

#include <stddef.h>
#include <sys/types.h>

/* Starts this very binary as a worker, also where an upgrade has replaced its file. It gets standard error and the
 * other end of `*socket`, and no other descriptor. It dies with the calling thread. Returns 0, or an errno. */
int process_start(pid_t *pid, int *socket);

/* From now on it runs only where nothing else wants to. */
void process_make_idle(pid_t pid);

/* The computer's memory, or that of this process's control group where that is less. `root` is "" but in tests. */
size_t process_memory_bytes(const char *root);
