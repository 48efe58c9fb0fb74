/* Takes up a changed configuration, all or nothing: whatever can fail is done first, beside the parts that run. */
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/config/compare.h"
#include "daemon/config/reread.h"
#include "daemon/log.h"
#include "daemon/outbox/deadman.h"
#include "daemon/plant/herald.h"
#include "daemon/plant/plant.h"
#include "daemon/service/contacts.h"
#include "daemon/service/parts.h"
#include "daemon/trouble.h"

/* A change that waits has to catch the short pause between two cycles. */
static const double TEND_WAITING_S = 0.1;
static const double TEND_IDLE_S = 1;

static const struct trouble_kind REFUSED = {.name = "reload_refused",
                                            .title = "The changed configuration was refused",
                                            .over_title = "The configuration has been taken up"};
static const struct trouble_kind PART_DOWN = {.name = "reload_incomplete",
                                              .title = "The reload has left {} down",
                                              .over_title = "The reload has brought {} back"};

/* Made ready, and not in use yet. Once it is in force, it holds what it has replaced. */
struct change {
    struct config *config;
    struct text text;
    struct entrance entrance;
    struct contacts contacts;
    bool is_deadman_changed;
    struct deadman *deadman;
};

static bool prepare_entrance(const struct service *service, struct change *change, struct diagnostics *diagnostics)
{
    struct diagnostics found = {0};
    bool ok = entrance_open_beside(&change->entrance, change->config, &service->entrance, service->cell.config, &found);
    /* A certificate's faults name its file, and those of the address name no place. */
    for (const struct diagnostic *each = found.items; each && each < found.items + found.count; each++) {
        const char *file = each->file ? each->file : change->config->path;
        long line = each->file ? each->line : config_line_of(&change->text, "listen");
        if (each->is_error)
            diag_error(diagnostics, file, line, "%s", each->message);
        else
            diag_warning(diagnostics, file, line, "%s", each->message);
    }
    diag_free(&found);
    return ok;
}

static bool prepare_deadman(struct service *service, struct change *change, struct diagnostics *diagnostics)
{
    const struct deadman_config *wanted = &change->config->deadman;
    change->is_deadman_changed = !deadman_configs_equal(wanted, &service->cell.config->deadman);
    if (!change->is_deadman_changed || !wanted->is_wanted)
        return true;
    change->deadman = deadman_start(wanted, &service->cell, service->lookout, diagnostics);
    return change->deadman != NULL;
}

static bool prepare(struct service *service, struct change *change, struct diagnostics *diagnostics)
{
    const struct config *present = service->cell.config;
    change->config = config_reread(present, &service->config_text, &change->text, diagnostics);
    return change->config && prepare_entrance(service, change, diagnostics) &&
           contacts_open(&change->contacts, change->config, present, &service->names, diagnostics) &&
           prepare_deadman(service, change, diagnostics);
}

static void swap_into_cell(struct service *service, struct change *change)
{
    struct cell *cell = &service->cell;
    struct contacts *contacts = &change->contacts;
    struct config *config = change->config;
    struct deadman *deadman = change->deadman;
    change->config = service->reloaded_config;
    service->reloaded_config = config;

    cell_begin_change(cell);
    cell->config = config;
    outbox_set_targets(cell->outbox, contacts->targets, contacts->count, contacts->public_url);
    contacts->count = 0;
    archive_set_limits(cell->archive, &config->storage);
    if (change->is_deadman_changed) {
        change->deadman = cell->deadman;
        cell->deadman = deadman;
    }
    cell_end_change(cell);
}

/* For the few parts that cannot start beside their forerunner, and so may fail after all. Frees `failure`. */
static void report_part(const char *part, struct diagnostics *failure)
{
    if (failure->error_count == 0)
        trouble_clear(&PART_DOWN, part);
    else
        trouble_raise(&PART_DOWN, part, "It could not be started: %s. The machines are watched. Reload once more.",
                      diag_first_error(failure));
    diag_free(failure);
}

static bool is_same_broker(const struct config *one, const struct config *other)
{
    const struct contact_config *first = config_find_contact(one, "mqtt");
    const struct contact_config *second = config_find_contact(other, "mqtt");
    return first && second ? notifier_configs_equal(&first->notifier, &second->notifier) : first == second;
}

static void set_plant(struct cell *cell, struct plant *plant)
{
    cell_begin_change(cell);
    cell->plant = plant;
    cell_end_change(cell);
}

/* The old connection says that this cell is offline as it closes, so the new one comes after it. */
static void rejoin_plant(struct service *service)
{
    struct cell *cell = &service->cell;
    struct plant *plant = cell->plant;
    herald_stop(service->herald);
    set_plant(cell, NULL);
    if (plant)
        plant_give_way(plant, cell->config);
    plant_stop(plant);
    struct diagnostics failure = {0};
    bool is_started = plant_start(cell->config, &plant, &failure);
    if (is_started)
        set_plant(cell, plant);
    service->herald = is_started ? herald_start(cell, &failure) : NULL;
    report_part("the view of the plant", &failure);
}

static void change_entrance(struct service *service, struct change *change)
{
    if (service->entrance.server && !entrances_differ(&service->entrance, &change->entrance))
        return;
    entrance_close(&service->entrance);
    service->entrance = change->entrance;
    change->entrance = (struct entrance){.listener.socket = -1};
    struct diagnostics failure = {0};
    entrance_serve(&service->entrance, service->site, &failure);
    report_part("the dashboard", &failure);
}

static void apply(struct service *service, struct change *change)
{
    struct cell *cell = &service->cell;
    struct text text = change->text;
    change->text = service->config_text;
    service->config_text = text;
    bool keeps_plant = service->herald && is_same_broker(cell->config, change->config);
    swap_into_cell(service, change);
    library_set_limits(cell->library, &cell->config->simulation);
    outbox_follow_targets(cell->outbox);
    fleet_follow_config(service->fleet);
    if (!keeps_plant)
        rejoin_plant(service);
    change_entrance(service, change);
    trouble_clear(&REFUSED, NULL);
    cell->reloads.loaded_unix_s = clock_unix_s();
    cell->reloads.taken_count++;
}

static void discard(struct change *change)
{
    deadman_stop(change->deadman);
    contacts_close(&change->contacts);
    entrance_close(&change->entrance);
    text_free(&change->text);
    config_free(change->config);
}

static void refuse(struct service *service, const struct diagnostics *diagnostics)
{
    char *cause = diag_describe_first_error(diagnostics);
    trouble_raise(&REFUSED, NULL, "The former one stays in force. Mend this, and reload again: %s",
                  cause ? cause : "out of memory");
    free(cause);
    service->cell.reloads.refused_count++;
}

void service_reload(struct service *service)
{
    struct change change = {.entrance.listener.socket = -1};
    struct diagnostics diagnostics = {0};
    bool ok = prepare(service, &change, &diagnostics);
    if (!ok)
        refuse(service, &diagnostics);
    log_diagnostics("reload", &diagnostics);
    if (ok)
        apply(service, &change);
    discard(&change);
    if (ok)
        log_info("reload", "reloaded %s", service->cell.config->path);
    else
        log_error("reload", "refused; the former configuration stays in force");
}

double service_tend(struct service *service)
{
    return fleet_tend(service->fleet) ? TEND_WAITING_S : TEND_IDLE_S;
}
