#include "daemon/http/api.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/archive/routes.h"
#include "daemon/http/metrics.h"
#include "daemon/http/values.h"
#include "daemon/json.h"
#include "daemon/trouble.h"

const struct machine_config *api_find_machine_config(const struct cell *cell, const char *name,
                                                     struct http_reply *reply)
{
    const struct machine_config *machine = cell_find_machine_config(cell, name);
    if (!machine)
        http_reply_error(reply, 404, "there is no machine called '%s'", name);
    return machine;
}

struct supervisor *api_find_machine(const struct cell *cell, const char *name, struct http_reply *reply)
{
    return api_find_machine_config(cell, name, reply) ? cell->machines[cell_find_machine(cell, name)] : NULL;
}

static cJSON *machine_to_json(struct supervisor *machine)
{
    struct machine_status status = {0};
    supervisor_status(machine, &status);
    cJSON *json = machine_status_to_json(&status);
    machine_status_free(&status);
    return json;
}

static void get_machines(void *context, const struct http_request *request, struct http_reply *reply)
{
    (void)request;
    const struct cell *cell = context;
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < cell->machine_count; i++)
        ok = json_append(array, machine_to_json(cell->machines[i]));
    http_reply_json(reply, json_finish(array, ok));
}

static void get_machine(void *context, const struct http_request *request, struct http_reply *reply)
{
    struct supervisor *machine = api_find_machine(context, request->parameter, reply);
    if (machine)
        http_reply_json(reply, machine_to_json(machine));
}

static void get_machine_samples(void *context, const struct http_request *request, struct http_reply *reply)
{
    struct supervisor *machine = api_find_machine(context, request->parameter, reply);
    const char *since = http_query(request, "since");
    double since_s = -INFINITY;
    if (!machine)
        return;
    if (since && !text_to_number(since, &since_s)) {
        http_reply_error(reply, 400, "since must be a time in Unix seconds");
        return;
    }
    /* Times are given out rounded, and the sample whose time is handed back must not come again. */
    const double rounding_s = 0.0005;
    size_t count;
    uint64_t cursor = 0;
    struct alarm_sample *samples = history_read(supervisor_history(machine), &cursor, since_s + rounding_s, &count);
    http_reply_json(reply, samples ? samples_to_json(samples, count) : NULL);
    free(samples);
}

static void post_new_tool(void *context, const struct http_request *request, struct http_reply *reply)
{
    struct supervisor *machine = api_find_machine(context, request->parameter, reply);
    const char *text = http_query(request, "tool");
    int64_t tool = 0;
    /* Tool 0 is the one in the spindle of a program that calls none. */
    if (!machine || (!text_equal(text, "0") && !http_read_whole(text ? text : "", "tool", INT_MAX, &tool, reply)))
        return;
    enum renewal outcome = supervisor_renew_tool(machine, (int)tool);
    if (outcome == RENEWAL_TAKEN)
        http_reply_record(reply, "changed tool %d on %s", (int)tool, request->parameter);
    if (outcome == RENEWAL_NO_SUCH_TOOL)
        http_reply_error(reply, 404, "the job on %s has no tool %d that cuts", request->parameter, (int)tool);
    else if (outcome == RENEWAL_BUSY)
        http_reply_error(reply, 503, "too many tools at once; try again");
    else
        text_appendf(&reply->body, "{\"ok\":true}");
}

static cJSON *store_to_json(struct store *store)
{
    struct store_health health = store_health(store);
    cJSON *json = cJSON_CreateObject();
    bool ok =
        json_add_number(json, "unsaved", (double)health.unsaved_count) && json_add_text(json, "error", health.error);
    free(health.error);
    return json_finish(json, ok);
}

static cJSON *notifiers_to_json(struct outbox *outbox)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < outbox_count(outbox); i++) {
        struct notifier_health health = outbox_health(outbox, i);
        cJSON *json = cJSON_CreateObject();
        ok = json_append(array, json) && json_add_text(json, "name", health.name) &&
             json_add_text(json, "kind", health.kind) && json_add_number(json, "owed", (double)health.owed_count) &&
             json_add_number(json, "owed_notices", (double)health.letter_count) &&
             json_add_number(json, "last_delivery", health.last_delivery_s) &&
             json_add_text(json, "error", health.error);
        notifier_health_free(&health);
    }
    return json_finish(array, ok);
}

static cJSON *troubles_to_json(void)
{
    struct troubles troubles = troubles_present();
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < troubles.count; i++) {
        const struct trouble *trouble = &troubles.items[i];
        cJSON *json = cJSON_CreateObject();
        ok = json_append(array, json) && json_add_text(json, "kind", trouble->kind->name) &&
             json_add_text(json, "subject", trouble->subject) && json_add_text(json, "title", trouble->title) &&
             json_add_text(json, "message", trouble->message) && json_add_number(json, "since", trouble->since_s);
    }
    troubles_free(&troubles);
    return json_finish(array, ok);
}

/* Those that are watched as they were, and those that are not watched yet. */
static cJSON *waiting_to_json(const struct cell *cell)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    struct machine_status status = {0};
    for (size_t i = 0; ok && i < cell->machine_count; i++) {
        supervisor_status(cell->machines[i], &status);
        if (status.texts[STATUS_PENDING_CHANGE])
            ok = json_append(array, cJSON_CreateString(status.config->name));
    }
    machine_status_free(&status);
    for (size_t i = 0; ok && i < cell->config->machine_count; i++)
        if (!cell_find_machine_config(cell, cell->config->machines[i].name))
            ok = json_append(array, cJSON_CreateString(cell->config->machines[i].name));
    return json_finish(array, ok);
}

static cJSON *configuration_to_json(const struct cell *cell)
{
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_number(json, "loaded", cell->reloads.loaded_unix_s) &&
                                 json_add_number(json, "reloads", (double)cell->reloads.taken_count) &&
                                 json_add_number(json, "refusals", (double)cell->reloads.refused_count) &&
                                 json_add(json, "waiting", waiting_to_json(cell)));
}

static void get_health(void *context, const struct http_request *request, struct http_reply *reply)
{
    (void)request;
    const struct cell *cell = context;
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_text(json, "version", CUTWATCH_VERSION) && json_add_flag(json, "demo", cell->is_demo) &&
              json_add_flag(json, "plant", cell->plant != NULL) && json_add(json, "troubles", troubles_to_json()) &&
              json_add(json, "store", store_to_json(cell->store)) &&
              json_add(json, "configuration", configuration_to_json(cell)) &&
              json_add(json, "archive", archive_health_to_json(cell->archive)) &&
              json_add(json, "notifiers", notifiers_to_json(cell->outbox));
    http_reply_json(reply, json_finish(json, ok));
}

static void get_metrics(void *context, const struct http_request *request, struct http_reply *reply)
{
    (void)request;
    reply->content_type = "text/plain; version=0.0.4; charset=utf-8";
    metrics_write(context, &reply->body);
}

static void get_healthz(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct machine_status status = {0};
    text_appendf(&reply->body, "{\"ok\":true}");
    for (size_t i = 0; i < cell->machine_count; i++) {
        supervisor_status(cell->machines[i], &status);
        if (!machine_status_is_fresh(&status))
            http_reply_error(reply, 503, "the loop that watches %s is stuck",
                             request->role == ROLE_NONE ? "a machine" : status.config->name);
    }
    machine_status_free(&status);
}

struct http_routes api_routes(struct cell *cell)
{
    static const struct http_route routes[] = {
        {"GET", "/api/v1/machines", .handle = get_machines},
        {"GET", "/api/v1/machines/*", .handle = get_machine},
        {"GET", "/api/v1/machines/*/samples", .handle = get_machine_samples},
        {"POST", "/api/v1/machines/*/new-tool", .handle = post_new_tool},
        {"GET", "/api/v1/health", .handle = get_health},
        {"GET", "/metrics", .handle = get_metrics},
        {"GET", "/healthz", .handle = get_healthz, .callers = HTTP_ANYONE},
    };
    return (struct http_routes){routes, ARRAY_LENGTH(routes), cell};
}
