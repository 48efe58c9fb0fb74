/* The jobs that `replay` was given, as files or folders. Each is read and simulated only when it is needed. */
#pragma once

#include "daemon/recording/notes.h"

struct replay_jobs;

/* `table_path` may be NULL. All are borrowed. NULL after an error. */
struct replay_jobs *replay_jobs_open(const char *const *inputs, size_t input_count, const char *table_path,
                                     struct diagnostics *diagnostics);
/* Free the watcher first. */
void replay_jobs_free(struct replay_jobs *jobs, struct diagnostics *diagnostics);

/* The machine's own tool table, for jobs that name none. One from the command line holds before it. */
bool replay_jobs_set_tool_table(struct replay_jobs *jobs, const char *name, const struct text *bytes,
                                struct diagnostics *diagnostics);

/* These leave `plan` without a route where no job fits, and are false after an error. The first warns, once for each
 * job, where that is missing or is not as the daemon had it. */
bool replay_jobs_find(struct replay_jobs *jobs, const struct noted_plan *noted, const char *recording,
                      struct followed_plan *plan, struct diagnostics *diagnostics);
/* For a recording without notes: the only job, or else the one that has the program, which may be NULL. */
bool replay_jobs_guess(struct replay_jobs *jobs, const char *program, struct followed_plan *plan,
                       struct diagnostics *diagnostics);

/* Reads the files that were named and not needed, so that an error in one does not pass in silence. */
bool replay_jobs_check_rest(struct replay_jobs *jobs, struct diagnostics *diagnostics);
/* Whether any of the jobs is read from that file. */
bool replay_jobs_read_file(const struct replay_jobs *jobs, const char *path);
