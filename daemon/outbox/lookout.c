#include "daemon/outbox/lookout.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/disk_trouble.h"
#include "daemon/log.h"
#include "daemon/log_queue.h"
#include "daemon/outbox/hazards.h"
#include "daemon/outbox/machine_notices.h"
#include "daemon/thread.h"
#include "daemon/trouble.h"

static const double ROUND_S = 0.2;
/* A reminder that is due at the start must not call a machine out of contact that is only being dialled. */
static const double CONNECTING_S = 10;

struct watched {
    unsigned long seat_serial;
    struct machine_status status;
    struct machine_notices notices;
    struct stop_hazard stop;
    const char *condition;
    bool was_running; /* when it was last in contact */
    atomic_bool is_lost;
};

struct lookout {
    const struct cell *cell;
    struct thread thread;
    atomic_bool closing;
    struct watched machines[CONFIG_MAX_MACHINES]; /* by seat */
};

static void pass_on(void *outbox, const struct notice *notice)
{
    outbox_post_notice(outbox, notice);
    if (notice->kind == NOTICE_UNPROTECTED)
        log_warning(notice->machine, "%s", notice->text);
}

static void look_at(const struct cell *cell, size_t index, struct watched *watched, bool is_starting)
{
    const struct machine_status *status = &watched->status;
    supervisor_status(cell->machines[index], &watched->status);
    const char *condition = status->online || !is_starting ? machine_condition(status) : NULL;
    if (condition != watched->condition) {
        watched->condition = condition;
        outbox_set_condition(cell->outbox, status->config->name, watched->condition);
    }
    if (status->online)
        watched->was_running = machine_is_running(status);
    watched->is_lost = !status->online && watched->was_running;
    hazards_look_at_stop(&watched->stop, status, clock_monotonic_s());
    machine_notices_step(&watched->notices, &cell->config->notices, status, clock_monotonic_s(), pass_on, cell->outbox);
}

static void tell_of_trouble(struct outbox *outbox, const struct trouble *trouble)
{
    bool is_over = trouble->news == TROUBLE_OVER;
    struct notice notice = {
        .kind = is_over ? NOTICE_TROUBLE_OVER : NOTICE_TROUBLE,
        .machine = trouble->kind->is_about_machine ? trouble->subject : NULL,
        .title = trouble->title,
        .text = is_over ? "That trouble is over." : trouble->message,
        .trouble = trouble->kind->name,
        .subject = trouble->subject,
    };
    if (trouble->news != TROUBLE_CHANGED)
        outbox_post_notice(outbox, &notice);
    if (is_over)
        log_info(trouble->kind->name, "%s", trouble->title);
    else
        log_error(trouble->kind->name, "%s. %s", trouble->title, trouble->message);
}

static void tell_of_troubles(struct outbox *outbox)
{
    struct troubles news = troubles_take_news(clock_monotonic_s());
    for (size_t i = 0; i < news.count; i++)
        tell_of_trouble(outbox, &news.items[i]);
    troubles_free(&news);
}

static struct watched *notes_on(struct lookout *lookout, struct seat seat)
{
    struct watched *watched = &lookout->machines[seat.number];
    if (watched->seat_serial != seat.serial) {
        watched->seat_serial = seat.serial;
        machine_notices_free(&watched->notices);
        watched->notices = (struct machine_notices){0};
        watched->stop = (struct stop_hazard){0};
        watched->condition = NULL;
        watched->was_running = false;
    }
    return watched;
}

/* These are asked, since a thread that is stuck on the disk cannot speak for itself. */
static void look_at_disk(const struct cell *cell)
{
    char *store_error = store_health(cell->store).error;
    char *archive_error = archive_health(cell->archive).error;
    disk_trouble_set(DISK_ALARMS, store_error);
    disk_trouble_set(DISK_SAMPLES, archive_error);
    disk_trouble_set(DISK_LOG, log_queue_fault());
    free(store_error);
    free(archive_error);
}

static void *run(void *context)
{
    struct lookout *lookout = context;
    double started_s = clock_monotonic_s();
    while (!lookout->closing) {
        const struct cell *cell = lookout->cell;
        cell_hold(cell);
        for (size_t i = 0; i < cell->machine_count; i++)
            look_at(cell, i, notes_on(lookout, cell->seats[i]), clock_monotonic_s() < started_s + CONNECTING_S);
        cell_release(cell);
        hazards_look();
        look_at_disk(lookout->cell);
        tell_of_troubles(lookout->cell->outbox);
        clock_sleep(ROUND_S);
    }
    tell_of_troubles(lookout->cell->outbox);
    return NULL;
}

struct lookout *lookout_start(const struct cell *cell, struct diagnostics *diagnostics)
{
    struct lookout *lookout = calloc(1, sizeof *lookout);
    if (!lookout) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    lookout->cell = cell;
    if (thread_start(&lookout->thread, "lookout", run, lookout, diagnostics))
        return lookout;
    free(lookout);
    return NULL;
}

void lookout_stop(struct lookout *lookout)
{
    if (!lookout)
        return;
    lookout->closing = true;
    thread_join(&lookout->thread);
    for (size_t i = 0; i < CONFIG_MAX_MACHINES; i++) {
        machine_status_free(&lookout->machines[i].status);
        machine_notices_free(&lookout->machines[i].notices);
    }
    free(lookout);
}

bool lookout_has_lost(const struct lookout *lookout, size_t index)
{
    return lookout->machines[lookout->cell->seats[index].number].is_lost;
}
