/* Keeps a watcher on the plan of the program that its machine is running. */
#pragma once

#include "core/watch/watcher.h"
#include "daemon/library/library.h"

struct follower {
    struct library *library;
    const struct machine_config *machine;
    struct job_folder *folder;  /* or NULL */
    struct job_folder *fetched; /* for programs that the watched folder does not have; or NULL */
    struct watcher *watcher;

    struct job_match match;
    char *program;       /* the last that the control named */
    bool is_program_new; /* the match was made for another */
    bool is_in_folder;   /* the queue or the watched folder has something of its name, so it need not be fetched */
    bool is_current;
    bool is_held_back; /* a newer match waits for the end of the cut */
    unsigned long revision;
    unsigned long change_count; /* of what the watcher was told to follow */
};

struct follower follower_new(struct library *library, const struct machine_config *machine, struct watcher *watcher);
/* Quick unless the program or the folder has changed. `program` is NULL where the control names none just now.
 * `is_on_plan`: the machine is in a cycle, and placed on the present plan. True where the match's state changed. */
bool follower_update(struct follower *follower, const char *program, bool is_on_plan);
/* Why there is no plan, or NULL. */
const char *follower_message(const struct follower *follower);
/* Free the watcher first. */
void follower_finish(struct follower *follower);
