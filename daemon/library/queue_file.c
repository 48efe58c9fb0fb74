/* The queue on disk: {"version": 1, "jobs": [{"machine", "id", "name", "by", "time", "displaced": [HASH]}]}. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/library/queue_state.h"
#include "daemon/log.h"

enum {
    QUEUE_VERSION = 1,
    FILE_LIMIT_BYTES = 64 << 20
};

bool queued_job_displace(struct queued_job *item, uint64_t hash)
{
    if (!ARRAY_RESERVE(item->displaced, item->displaced_capacity, item->displaced_count + 1))
        return false;
    item->displaced[item->displaced_count++] = hash;
    return true;
}

void queued_job_free(struct queued_job *item)
{
    machine_config_release(item->machine);
    free(item->name);
    free(item->user);
    free(item->displaced);
}

static cJSON *item_to_json(const struct queued_job *item)
{
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_text(json, "machine", item->machine->name) && json_add_text(json, "id", item->id) &&
              json_add_text(json, "name", item->name) && json_add_text(json, "by", item->user) &&
              json_add_number(json, "time", item->time_s);
    cJSON *displaced = cJSON_AddArrayToObject(json, "displaced");
    for (size_t i = 0; ok && i < item->displaced_count; i++) {
        char hash[FILE_VERSION_SIZE];
        version_format(item->displaced[i], hash);
        ok = json_append(displaced, cJSON_CreateString(hash));
    }
    return json_finish(json, ok && displaced);
}

bool queue_save(const struct queue *queue, const struct queued_job *items, size_t count,
                struct diagnostics *diagnostics)
{
    cJSON *json = cJSON_CreateObject();
    cJSON *jobs = json_add_index(json, "version", QUEUE_VERSION) ? cJSON_AddArrayToObject(json, "jobs") : NULL;
    bool ok = jobs != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = json_append(jobs, item_to_json(&items[i]));
    char *text = json_into_text(json_finish(json, ok));
    ok = text ? file_make_folder(queue->config->data_dir, diagnostics) &&
                    file_replace(queue->path, text, strlen(text), diagnostics)
              : diag_out_of_memory(diagnostics);
    free(text);
    return ok;
}

static const char *text_in(const cJSON *object, const char *name)
{
    const char *text = json_text(object, name);
    return text ? text : "";
}

/* False when memory is short. */
static bool take_item(struct queue *queue, const cJSON *json)
{
    const struct machine_config *machine = config_find_machine(queue->config, text_in(json, "machine"));
    if (!machine || strlen(text_in(json, "id")) != JOB_ID_SIZE - 1) {
        log_warning("jobs", "%s was queued for '%s', which is no machine now", text_in(json, "name"),
                    text_in(json, "machine"));
        return true;
    }
    struct queued_job *item = &queue->items[queue->count++];
    *item = (struct queued_job){.machine = machine_config_retain(machine),
                                .name = strdup(text_in(json, "name")),
                                .user = strdup(text_in(json, "by")),
                                .time_s = cJSON_GetNumberValue(cJSON_GetObjectItem(json, "time"))};
    memcpy(item->id, text_in(json, "id"), sizeof item->id);
    bool ok = item->name && item->user;
    const cJSON *displaced = cJSON_GetObjectItem(json, "displaced");
    for (const cJSON *hash = displaced ? displaced->child : NULL; ok && hash; hash = hash->next)
        ok = !cJSON_IsString(hash) || queued_job_displace(item, strtoull(hash->valuestring, NULL, 16));
    return ok;
}

static bool take_items(struct queue *queue, const cJSON *jobs)
{
    queue->items = calloc((size_t)cJSON_GetArraySize(jobs) + 1, sizeof *queue->items);
    bool ok = queue->items != NULL;
    for (const cJSON *job = jobs->child; ok && job; job = job->next)
        ok = take_item(queue, job);
    return ok;
}

/* Watching goes on without the queue, since the watched folders' jobs do not need it. */
static void start_without_queue(const struct queue *queue)
{
    char *aside = file_set_aside(queue->path);
    log_error("jobs", "%s is damaged or of another version, so no job is queued; it %s %s", queue->path,
              aside ? "is kept as" : "cannot be", aside ? aside : "set aside");
    free(aside);
}

static bool load(struct queue *queue)
{
    if (file_is_absent(queue->path))
        return true;
    struct text bytes = {0};
    struct diagnostics faults = {0};
    cJSON *json = file_read(queue->path, FILE_LIMIT_BYTES, &bytes, &faults)
                      ? cJSON_ParseWithLength(bytes.bytes, bytes.size)
                      : NULL;
    log_diagnostics("jobs", &faults);
    const cJSON *jobs = cJSON_GetObjectItem(json, "jobs");
    bool is_understood = json_whole(json, "version", 0) == QUEUE_VERSION && cJSON_IsArray(jobs);
    if (!is_understood)
        start_without_queue(queue);
    bool ok = !is_understood || take_items(queue, jobs);
    cJSON_Delete(json);
    text_free(&bytes);
    return ok;
}

struct queue *queue_open(const struct config *config, struct diagnostics *diagnostics)
{
    struct queue *queue = malloc(sizeof *queue);
    if (queue)
        *queue = (struct queue){.config = config,
                                .path = text_format("%s/queue.json", config->data_dir),
                                .change_lock = PTHREAD_MUTEX_INITIALIZER,
                                .lock = PTHREAD_MUTEX_INITIALIZER};
    if (queue && queue->path && load(queue))
        return queue;
    queue_close(queue);
    diag_out_of_memory(diagnostics);
    return NULL;
}

void queue_close(struct queue *queue)
{
    if (!queue)
        return;
    for (size_t i = 0; i < queue->count; i++)
        queued_job_free(&queue->items[i]);
    free(queue->items);
    free(queue->path);
    free(queue);
}
