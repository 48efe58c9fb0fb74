#include "daemon/service/service.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/access/access.h"
#include "daemon/access/audit_routes.h"
#include "daemon/access/session_routes.h"
#include "daemon/alarms/routes.h"
#include "daemon/archive/routes.h"
#include "daemon/clock.h"
#include "daemon/config/reread.h"
#include "daemon/files/folder_lock.h"
#include "daemon/http/api.h"
#include "daemon/http/asset_routes.h"
#include "daemon/http/job_routes.h"
#include "daemon/http/operator_routes.h"
#include "daemon/http/phone_routes.h"
#include "daemon/http/stream_route.h"
#include "daemon/logbook/keeper.h"
#include "daemon/logbook/logbook.h"
#include "daemon/logbook/routes.h"
#include "daemon/outbox/deadman.h"
#include "daemon/plant/herald.h"
#include "daemon/plant/plant.h"
#include "daemon/plant/routes.h"
#include "daemon/reporter.h"
#include "daemon/scene/routes.h"
#include "daemon/service/contacts.h"
#include "daemon/service/parts.h"

/* Each feature's routes. Where two match a request equally well, the first is taken. */
static struct http_routes (*const feature_routes[])(struct cell *) = {
    /* clang-format off */
    api_routes,
    archive_routes,
    stream_routes,
    asset_routes,
    audit_routes,
    alarm_routes,
    logbook_routes,
    scene_routes,
    session_routes,
    phone_routes,
    plant_routes,
    operator_routes,
    job_routes,
    upload_routes,
    /* clang-format on */
};

static void announce_alarm(void *context, const struct alarm_record *record)
{
    const struct cell *cell = context;
    char *json = alarm_record_to_text(record);
    if (json)
        events_publish(cell->events, "alarm", json);
    free(json);
    /* A phone's answer from before a restart can come in while the outbox is still starting. */
    struct outbox *outbox = cell->outbox;
    if (outbox)
        outbox_note_change(outbox, record);
    /* So that an alarm which outlasts a crash is in the exported recording too. */
    struct archive *archive = cell->archive;
    if (archive)
        archive_hurry(archive);
}

static void record_answer(void *access, const char *by, int64_t alarm_id)
{
    char *deed = text_format("acknowledged alarm %" PRId64, alarm_id);
    access_record_from_phone(access, by, deed ? deed : "acknowledged an alarm");
    free(deed);
}

static bool start_access(struct service *service, struct diagnostics *diagnostics)
{
    struct cell *cell = &service->cell;
    struct access_config access = {cell->config->data_dir, cell->is_demo ? NULL : cell->config->path,
                                   service->entrance.listener.is_loopback};
    cell->access = access_start(&access, diagnostics);
    return cell->access != NULL;
}

static bool start_alarm_chain(struct service *service, struct diagnostics *diagnostics)
{
    struct cell *cell = &service->cell;
    const char *names[STORE_MAX_NOTIFIERS];
    for (size_t i = 0; i < cell->config->contact_count; i++)
        names[i] = cell->config->contacts[i].name;
    struct store_config store = {
        cell->config->data_dir, names, cell->config->contact_count, announce_alarm, cell,
        /* Receivers drop repeats by id. Unlike anything in data_dir, the time is never lost or restored. */
        .first_id = llround(fmax(1, clock_unix_s() * 1000)), .longest_hold_back_s = 1};
    cell->store = store_open(&store, diagnostics);
    struct contacts contacts = {.count = 0};
    if (!cell->store || !start_access(service, diagnostics) ||
        !contacts_open(&contacts, cell->config, NULL, &service->names, diagnostics))
        return false;
    struct outbox_options options = {contacts.public_url, record_answer, cell->access, cell->config->data_dir};
    cell->outbox = outbox_start(cell->store, contacts.targets, contacts.count, &options, diagnostics);
    return cell->outbox != NULL;
}

static bool start_machines(struct service *service, struct diagnostics *diagnostics)
{
    struct cell *cell = &service->cell;
    service->scribe = scribe_start(diagnostics);
    cell->library = service->scribe ? library_start(cell->config, diagnostics) : NULL;
    cell->archive = cell->library ? archive_start(cell->config, diagnostics) : NULL;
    if (!cell->archive)
        return false;
    struct supervisor_services services = {cell->config->data_dir, cell->store, cell->library, service->scribe};
    service->fleet = fleet_start(cell, &services, &service->names, diagnostics);
    cell->gallery = service->fleet ? gallery_open(cell->library, diagnostics) : NULL;
    if (!cell->gallery)
        return false;
    service->reporter = reporter_start(cell, diagnostics);
    return service->reporter != NULL;
}

static bool start_logbook(struct service *service, struct diagnostics *diagnostics)
{
    service->cell.logbook = logbook_new(service->cell.store);
    if (!service->cell.logbook)
        return diag_out_of_memory(diagnostics);
    service->keeper = keeper_start(&service->cell, diagnostics);
    return service->keeper != NULL;
}

static bool start_lookout(struct service *service, struct diagnostics *diagnostics)
{
    struct cell *cell = &service->cell;
    service->lookout = lookout_start(cell, diagnostics);
    if (!service->lookout || !cell->config->deadman.is_wanted)
        return service->lookout != NULL;
    cell->deadman = deadman_start(&cell->config->deadman, cell, service->lookout, diagnostics);
    return cell->deadman != NULL;
}

static bool start_plant(struct service *service, struct diagnostics *diagnostics)
{
    if (!plant_start(service->cell.config, &service->cell.plant, diagnostics))
        return false;
    service->herald = herald_start(&service->cell, diagnostics);
    return service->herald != NULL;
}

static bool start_server(struct service *service, const struct http_routes *extra_routes,
                         struct diagnostics *diagnostics)
{
    struct cell *cell = &service->cell;
    /* Only now, because a locked file of users must not put off the watching. */
    roster_refresh(cell->access->roster);
    struct http_routes *tables = calloc(ARRAY_LENGTH(feature_routes) + 1, sizeof *tables);
    if (!tables)
        return diag_out_of_memory(diagnostics);
    size_t count = 0;
    for (; count < ARRAY_LENGTH(feature_routes); count++)
        tables[count] = feature_routes[count](cell);
    if (extra_routes)
        tables[count++] = *extra_routes;
    service->site = (struct http_site){.tables = tables, .table_count = count, .cell = cell};
    return entrance_serve(&service->entrance, service->site, diagnostics);
}

struct service *service_start(const struct config *config, const struct http_routes *extra_routes,
                              struct diagnostics *diagnostics)
{
    struct service *service = calloc(1, sizeof *service);
    if (!service) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    service->entrance.listener.socket = -1;
    service->config_text = config_text_of(config);
    service->cell = (struct cell){.config = config,
                                  .is_demo = extra_routes != NULL,
                                  .events = events_new(),
                                  .reloads.loaded_unix_s = clock_unix_s(),
                                  .lock = PTHREAD_RWLOCK_INITIALIZER};
    /* The lock and the port come first: a second daemon must fail before it touches a machine, a broker or a file. */
    service->lock = folder_lock_take(config->data_dir, diagnostics);
    if (!service->lock || !(service->cell.events || diag_out_of_memory(diagnostics)) ||
        !entrance_open(&service->entrance, config, diagnostics) || !start_alarm_chain(service, diagnostics) ||
        !start_machines(service, diagnostics) || !start_lookout(service, diagnostics) ||
        !start_logbook(service, diagnostics) || !start_plant(service, diagnostics) ||
        !start_server(service, extra_routes, diagnostics)) {
        service_stop(service);
        return NULL;
    }
    return service;
}

struct library *service_library(const struct service *service)
{
    return service->cell.library;
}

const struct http_routes *service_routes(const struct service *service, size_t *table_count)
{
    *table_count = service->site.table_count;
    return service->site.tables;
}

const char *service_url(const struct service *service)
{
    return service->entrance.listener.url;
}

void service_stop(struct service *service)
{
    if (!service)
        return;
    struct cell *cell = &service->cell;
    if (cell->events)
        events_close(cell->events);
    entrance_close(&service->entrance);
    free((struct http_routes *)service->site.tables);
    herald_stop(service->herald);
    plant_stop(cell->plant);
    deadman_stop(cell->deadman);
    lookout_stop(service->lookout);
    reporter_stop(service->reporter);
    keeper_stop(service->keeper);
    logbook_free(cell->logbook);
    fleet_stop(service->fleet);
    if (cell->outbox)
        outbox_stop(cell->outbox);
    access_stop(cell->access);
    if (cell->store)
        store_close(cell->store);
    archive_stop(cell->archive);
    scribe_stop(service->scribe);
    gallery_close(cell->gallery);
    library_stop(cell->library);
    events_free(cell->events);
    config_free(service->reloaded_config);
    text_free(&service->config_text);
    names_free(&service->names);
    folder_lock_release(service->lock);
    free(service);
}
