#include "daemon/service.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/access/access.h"
#include "daemon/access/audit_routes.h"
#include "daemon/access/session_routes.h"
#include "daemon/alarms/routes.h"
#include "daemon/archive/routes.h"
#include "daemon/files/folder_lock.h"
#include "daemon/http/api.h"
#include "daemon/http/asset_routes.h"
#include "daemon/http/job_routes.h"
#include "daemon/http/operator_routes.h"
#include "daemon/http/phone_routes.h"
#include "daemon/http/server.h"
#include "daemon/http/stream_route.h"
#include "daemon/log.h"
#include "daemon/logbook/keeper.h"
#include "daemon/logbook/logbook.h"
#include "daemon/logbook/routes.h"
#include "daemon/outbox/deadman.h"
#include "daemon/plant/herald.h"
#include "daemon/plant/plant.h"
#include "daemon/plant/routes.h"
#include "daemon/reporter.h"
#include "daemon/scene/routes.h"
#include "daemon/systemd/watchdog.h"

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

struct service {
    struct cell cell;
    struct folder_lock *lock;
    struct outbox_target targets[STORE_MAX_NOTIFIERS];
    size_t target_count;
    struct scribe *scribe;
    struct reporter *reporter;
    struct lookout *lookout;
    struct keeper *keeper;
    struct herald *herald;
    struct listener listener;
    struct http_routes tables[ARRAY_LENGTH(feature_routes) + 1];
    size_t table_count;
    struct tls_identity tls;
    struct http_server *server;
};

static sigset_t awaited_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    return signals;
}

void service_block_signals(void)
{
    sigset_t signals = awaited_signals();
    sigaddset(&signals, WATCHDOG_RESTART_SIGNAL);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
}

void service_wait_for_signal(void)
{
    sigset_t signals = awaited_signals();
    int number = 0;
    while (sigwait(&signals, &number) == 0 && number == SIGHUP)
        log_warning(NULL, "still watching after SIGHUP; restart cutwatch to use a changed configuration");
    /* A second Ctrl+C ends a shutdown that hangs on a dead disk. */
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
}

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
                                   service->listener.is_loopback};
    cell->access = access_start(&access, diagnostics);
    return cell->access != NULL;
}

static bool start_alarm_chain(struct service *service, struct diagnostics *diagnostics)
{
    struct cell *cell = &service->cell;
    const char *names[STORE_MAX_NOTIFIERS];
    for (size_t i = 0; i < cell->config->contact_count; i++) {
        const struct contact_config *contact = &cell->config->contacts[i];
        void *notifier = contact->driver->open(&contact->notifier, diagnostics);
        if (!notifier)
            return false;
        service->targets[service->target_count++] =
            (struct outbox_target){contact->name, contact->driver, notifier, contact->rules};
        names[i] = contact->name;
    }
    struct store_config store = {cell->config->data_dir, names, service->target_count, announce_alarm, cell};
    cell->store = store_open(&store, diagnostics);
    if (!cell->store || !start_access(service, diagnostics))
        return false;
    struct outbox_options options = {cell->config->public_url, record_answer, cell->access, cell->config->data_dir};
    cell->outbox = outbox_start(cell->store, service->targets, service->target_count, &options, diagnostics);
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
    for (size_t i = 0; i < cell->config->machine_count; i++) {
        cell->machines[i] =
            supervisor_start(&cell->config->machines[i], archive_track(cell->archive, i), &services, diagnostics);
        if (!cell->machines[i])
            return false;
        cell->machine_count++;
    }
    cell->gallery = gallery_open(cell->library, diagnostics);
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
    cell->deadman = deadman_start(cell, service->lookout, diagnostics);
    return cell->deadman != NULL;
}

static bool start_plant(struct service *service, struct diagnostics *diagnostics)
{
    if (!plant_start(service->cell.config, &service->cell.plant, diagnostics))
        return false;
    service->herald = herald_start(&service->cell, diagnostics);
    return service->herald != NULL;
}

static bool open_port(struct service *service, struct diagnostics *diagnostics)
{
    const struct config *config = service->cell.config;
    return tls_identity_load(config, &service->tls, diagnostics) &&
           listener_open(&config->listen, config->tls_certificate != NULL, &service->listener, diagnostics);
}

static void tell_of_access(const struct service *service)
{
    const struct cell *cell = &service->cell;
    bool is_local = service->listener.is_loopback;
    bool needs_user = !cell->is_demo && !roster_has_users(cell->access->roster);
    char *command = needs_user ? access_setup_command(cell->access, &(struct peer){.is_this_computer = true}) : NULL;
    if (command && is_local)
        log_info(NULL, "there is no user yet, so the dashboard can only be looked at; add one with: %s", command);
    else if (command)
        log_warning(NULL, "there is no user yet, so nobody can open the dashboard; add one with: %s", command);
    free(command);
    if (!is_local && !cell->is_demo && !cell->config->tls_certificate)
        log_warning(NULL, "passwords cross the network unencrypted; set tls_certificate and tls_key in [daemon]");
}

static bool start_server(struct service *service, const struct http_routes *extra_routes,
                         struct diagnostics *diagnostics)
{
    struct cell *cell = &service->cell;
    /* Only now, because a locked file of users must not put off the watching. */
    roster_refresh(cell->access->roster);
    for (size_t i = 0; i < ARRAY_LENGTH(feature_routes); i++)
        service->tables[service->table_count++] = feature_routes[i](cell);
    if (extra_routes)
        service->tables[service->table_count++] = *extra_routes;
    struct http_site site = {service->tables, service->table_count, cell, &service->tls};
    service->server = http_server_start(listener_take_socket(&service->listener), &site, diagnostics);
    return service->server != NULL;
}

struct service *service_start(const struct config *config, const struct http_routes *extra_routes,
                              struct diagnostics *diagnostics)
{
    struct service *service = calloc(1, sizeof *service);
    if (!service) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    service->listener.socket = -1;
    service->cell = (struct cell){.config = config, .is_demo = extra_routes != NULL, .events = events_new()};
    /* The lock and the port come first: a second daemon must fail before it touches a machine, a broker or a file. */
    service->lock = folder_lock_take(config->data_dir, diagnostics);
    if (!service->lock || !(service->cell.events || diag_out_of_memory(diagnostics)) ||
        !open_port(service, diagnostics) || !start_alarm_chain(service, diagnostics) ||
        !start_machines(service, diagnostics) || !start_lookout(service, diagnostics) ||
        !start_logbook(service, diagnostics) || !start_plant(service, diagnostics) ||
        !start_server(service, extra_routes, diagnostics)) {
        service_stop(service);
        return NULL;
    }
    log_info(NULL, "listening on %s", service->listener.url);
    tell_of_access(service);
    return service;
}

struct library *service_library(const struct service *service)
{
    return service->cell.library;
}

const struct http_routes *service_routes(const struct service *service, size_t *table_count)
{
    *table_count = service->table_count;
    return service->tables;
}

const char *service_url(const struct service *service)
{
    return service->listener.url;
}

void service_stop(struct service *service)
{
    if (!service)
        return;
    struct cell *cell = &service->cell;
    http_server_stop(service->server);
    tls_identity_free(&service->tls);
    herald_stop(service->herald);
    plant_stop(cell->plant);
    deadman_stop(cell->deadman);
    lookout_stop(service->lookout);
    reporter_stop(service->reporter);
    keeper_stop(service->keeper);
    logbook_free(cell->logbook);
    for (size_t i = 0; i < cell->machine_count; i++)
        supervisor_ask_to_stop(cell->machines[i]);
    for (size_t i = 0; i < cell->machine_count; i++)
        supervisor_free(cell->machines[i]);
    if (cell->outbox)
        outbox_stop(cell->outbox);
    access_stop(cell->access);
    for (size_t i = 0; i < service->target_count; i++)
        service->targets[i].driver->close(service->targets[i].notifier);
    if (cell->store)
        store_close(cell->store);
    archive_stop(cell->archive);
    scribe_stop(service->scribe);
    gallery_close(cell->gallery);
    library_stop(cell->library);
    events_free(cell->events);
    listener_close(&service->listener);
    folder_lock_release(service->lock);
    free(service);
}
