/* Watches one machine on a thread of its own: source, watcher, stop, and only then everything else. That thread never
 * waits for a disk, the log, a broker, a browser or another machine. */
#pragma once

#include "daemon/archive/track.h"
#include "daemon/machine/footprints.h"
#include "daemon/machine/history.h"
#include "daemon/machine/scribe.h"
#include "daemon/machine/status.h"

/* What all machines use. Each must outlive the supervisors. */
struct supervisor_services {
    const char *data_dir;
    struct store *store;
    struct library *library;
    struct scribe *scribe;
};

struct supervisor;

/* It retains `config`. `track`, which is given every sample, must outlive it. NULL after an error. */
struct supervisor *supervisor_start(const struct machine_config *config, struct track *track,
                                    const struct supervisor_services *services, struct diagnostics *diagnostics);
/* Does not wait, so that many can wind down at once. A hold that is under way is seen through first. */
void supervisor_ask_to_stop(struct supervisor *supervisor);
/* It has hung up on the source and the stops. Its status and history can still be read. */
bool supervisor_has_ended(const struct supervisor *supervisor);
void supervisor_free(struct supervisor *supervisor);

/* Takes up the mode, the alarm limits and the stops of a configuration that is otherwise the same, with no break in the
 * watching. New stops wait for a hold that is under way. A new mode is written to the disk. */
void supervisor_adjust(struct supervisor *supervisor, const struct machine_config *config);
/* What its status says of a change that has to wait; NULL for none. */
void supervisor_set_pending_change(struct supervisor *supervisor, const char *text);
/* Hangs up on the stops that have been replaced, and so may wait for them. */
void supervisor_tidy(struct supervisor *supervisor);

enum renewal {
    RENEWAL_TAKEN,
    RENEWAL_NO_SUCH_TOOL,
    RENEWAL_BUSY
};

enum hold_order {
    HOLD_ORDER_TAKEN,
    HOLD_ORDER_NO_STOP,
    HOLD_ORDER_BLIND, /* no samples arrive */
    HOLD_ORDER_STANDS
};

/* Any thread may call the rest. `status` is as for machine_status_copy(). */
void supervisor_status(struct supervisor *supervisor, struct machine_status *status);
/* The `revision` of that, for a fraction of the cost. */
unsigned long supervisor_status_revision(struct supervisor *supervisor);
/* The operator has changed this tool, or its inserts. On a plan it must be the job's, or the one in the spindle. */
enum renewal supervisor_renew_tool(struct supervisor *supervisor, int tool);
/* An operator's hold, in either mode. Its outcome shows in the status. */
enum hold_order supervisor_order_hold(struct supervisor *supervisor, const char *user);
/* False where it cannot be armed, for want of a stop. The mode applies at once. The call then waits for the disk, and
 * a failure there is reported in `unsaved`. */
bool supervisor_choose_mode(struct supervisor *supervisor, bool armed, struct diagnostics *unsaved);
struct history *supervisor_history(struct supervisor *supervisor);
const struct footprints *supervisor_footprints(const struct supervisor *supervisor);
