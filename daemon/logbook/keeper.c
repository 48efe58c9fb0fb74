#include "daemon/logbook/keeper.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/logbook/logbook.h"
#include "daemon/thread.h"

static const double ROUND_S = 0.2;
/* At most this much is lost in a power cut, and then reported as unknown. */
static const double SAVE_INTERVAL_S = 30;
/* After a longer wait for the disk or the processor, one look does not tell what the machine did meanwhile. */
static const double LONGEST_ROUND_S = 5;

struct keeper {
    const struct cell *cell;
    struct thread thread;
    atomic_bool closing;
    bool is_failing;
};

static void look_at_machines(const struct cell *cell, struct machine_status *status, double duration_s)
{
    double unix_s = clock_unix_s();
    cell_hold(cell);
    for (size_t i = 0; i < cell->machine_count; i++) {
        supervisor_status(cell->machines[i], status);
        if (machine_status_is_fresh(status))
            logbook_note(cell->logbook, status, unix_s, duration_s);
    }
    cell_release(cell);
}

static void save(struct keeper *keeper)
{
    struct diagnostics failure = {0};
    bool ok = logbook_save(keeper->cell->logbook, &failure);
    if (!ok && !keeper->is_failing)
        log_error("store", "cannot save the morning report's figures: %s; they are kept in memory",
                  diag_first_error(&failure));
    else if (ok && keeper->is_failing)
        log_info("store", "the morning report's figures are being saved again");
    keeper->is_failing = !ok;
    diag_free(&failure);
}

static void *run(void *argument)
{
    struct keeper *keeper = argument;
    struct machine_status status = {0};
    double looked_s = clock_monotonic_s();
    double saved_s = looked_s;
    while (!keeper->closing) {
        clock_sleep(ROUND_S);
        double now_s = clock_monotonic_s();
        look_at_machines(keeper->cell, &status, fmin(now_s - looked_s, LONGEST_ROUND_S));
        looked_s = now_s;
        if (now_s - saved_s >= SAVE_INTERVAL_S) {
            save(keeper);
            saved_s = now_s;
        }
    }
    save(keeper);
    machine_status_free(&status);
    return NULL;
}

struct keeper *keeper_start(const struct cell *cell, struct diagnostics *diagnostics)
{
    struct keeper *keeper = calloc(1, sizeof *keeper);
    if (!keeper) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    keeper->cell = cell;
    if (thread_start(&keeper->thread, "logbook", run, keeper, diagnostics))
        return keeper;
    free(keeper);
    return NULL;
}

void keeper_stop(struct keeper *keeper)
{
    if (!keeper)
        return;
    keeper->closing = true;
    thread_join(&keeper->thread);
    free(keeper);
}
