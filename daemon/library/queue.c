/* Changing the queue, and showing it. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "daemon/clock.h"
#include "daemon/json.h"
#include "daemon/library/queue_state.h"

enum {
    MAX_JOBS_PER_MACHINE = 50
};

static const struct queued_job *find_item(const struct queue *queue, const struct machine_config *machine,
                                          const char *id)
{
    for (size_t i = 0; i < queue->count; i++)
        if (queued_job_is_for(&queue->items[i], machine) && strcmp(queue->items[i].id, id) == 0)
            return &queue->items[i];
    return NULL;
}

bool queue_holds(struct queue *queue, const struct machine_config *machine, const char *id)
{
    pthread_mutex_lock(&queue->lock);
    bool holds = find_item(queue, machine, id) != NULL;
    pthread_mutex_unlock(&queue->lock);
    return holds;
}

void queue_set_machines(struct queue *queue, const struct machine_config *const *machines, size_t count)
{
    pthread_mutex_lock(&queue->lock);
    size_t kept_count = 0;
    for (size_t i = 0; i < queue->count; i++) {
        struct queued_job item = queue->items[i];
        const struct machine_config *machine = machine_config_among(machines, count, item.machine->name);
        if (machine) {
            machine_config_replace(&item.machine, machine);
            queue->items[kept_count++] = item;
        } else {
            queued_job_free(&item);
        }
    }
    queue->count = kept_count;
    pthread_mutex_unlock(&queue->lock);
}

static long number_of(const struct entry_program *program)
{
    return program->identity.number >= 0 ? program->identity.number : program->name.number;
}

static bool answers_to_name_of(const struct entry_program *one, const struct entry_program *other)
{
    struct program_name inner = program_name_parse(other->identity.name ? other->identity.name : "");
    return program_name_compare(&other->name, &one->name, &one->identity) != NAME_DIFFERS ||
           program_name_compare(&inner, &one->name, &one->identity) != NAME_DIFFERS;
}

/* The program of `entry` that a control might report by the same words as `other`, or NULL. */
static const struct entry_program *namesake_in(const struct job_entry *entry, const struct entry_program *other)
{
    for (const struct entry_program *own = entry->programs; own < entry->programs + entry->main_count; own++)
        if (answers_to_name_of(own, other) || answers_to_name_of(other, own) ||
            (number_of(own) >= 0 && number_of(own) == number_of(other)))
            return own;
    return NULL;
}

/* Takes `added` over, which may be NULL, as may `removed`. The disk comes first, so that a failure changes nothing. */
static bool change(struct queue *queue, const struct queued_job *removed, struct queued_job *added,
                   struct refusal *refusal)
{
    struct queued_job *items = calloc(queue->count + 1, sizeof *items);
    size_t count = 0;
    for (size_t i = 0; items && i < queue->count; i++)
        if (&queue->items[i] != removed)
            items[count++] = queue->items[i];
    if (items && added)
        items[count++] = *added;
    if (!(items ? queue_save(queue, items, count, &refusal->diagnostics) : refuse_for_memory(refusal))) {
        if (added)
            queued_job_free(added);
        free(items);
        return false;
    }
    struct queued_job gone = removed ? *removed : (struct queued_job){0};
    struct queued_job *old = queue->items;
    pthread_mutex_lock(&queue->lock);
    queue->items = items;
    queue->count = count;
    queue->revision++;
    pthread_mutex_unlock(&queue->lock);
    queued_job_free(&gone);
    free(old);
    return true;
}

static bool check_file_names(const struct job_entry *entry, const struct job_entry *queued,
                             const struct machine_config *machine, struct refusal *refusal)
{
    for (size_t i = 0; i < entry->main_count; i++)
        for (size_t k = 0; k < queued->main_count; k++)
            if (strcasecmp(entry->programs[i].name.start, queued->programs[k].name.start) == 0)
                return refuse(refusal, REFUSED_CONFLICT,
                              "another job with a program called %s is queued for %s; take that off the queue first",
                              entry->programs[i].name.start, machine->name);
    return true;
}

static bool check_place(struct library *library, const struct machine_config *machine, const struct job_entry *entry,
                        struct refusal *refusal)
{
    const struct queue *queue = library->queue;
    size_t count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < queue->count; i++) {
        if (!queued_job_is_for(&queue->items[i], machine) || strcmp(queue->items[i].id, entry->id) == 0)
            continue;
        count++;
        struct job_entry *queued = queued_job_entry(library, &queue->items[i]);
        ok = !queued || check_file_names(entry, queued, machine, refusal);
        entry_release(queued);
    }
    return ok &&
           (count < MAX_JOBS_PER_MACHINE || refuse(refusal, REFUSED_CONFLICT, "%s has the limit of %d queued jobs",
                                                   machine->name, MAX_JOBS_PER_MACHINE));
}

static bool check_job(struct library *library, const struct machine_config *machine, const struct job_view *view,
                      struct refusal *refusal)
{
    if (!view->is_current)
        return refuse(refusal, REFUSED_CONFLICT, "the job is still being read; try again shortly");
    struct job_entry *entry = view->entry;
    pthread_mutex_lock(&entry->folder->lock);
    bool has_failed = entry->state == JOB_FAILED;
    pthread_mutex_unlock(&entry->folder->lock);
    if (has_failed)
        return refuse(refusal, REFUSED_CONFLICT, "%s cannot be simulated, so it would protect nothing", entry->name);
    if (queue_may_take(library, machine, entry))
        return true;
    if (view->upload.record)
        return refuse(refusal, REFUSED_CONFLICT,
                      "it is simulated with the tool table and control settings of %s, and those of %s differ",
                      entry->machine->name, machine->name);
    return refuse(refusal, REFUSED_CONFLICT, "it is not in the watched folder of %s; queue a copy of it",
                  machine->name);
}

static bool displace_namesakes(struct job_folder *folder, const struct job_entry *entry, struct queued_job *item)
{
    bool ok = true;
    pthread_mutex_lock(&folder->lock);
    for (size_t i = 0; ok && i < folder->entry_count; i++) {
        const struct job_entry *other = folder->entries[i];
        for (size_t k = 0; ok && other != entry && k < other->main_count; k++)
            ok = !namesake_in(entry, &other->programs[k]) || queued_job_displace(item, other->programs[k].hash);
    }
    pthread_mutex_unlock(&folder->lock);
    return ok;
}

static bool add_entry(struct library *library, const struct machine_config *machine, const struct job_entry *entry,
                      const char *user, struct refusal *refusal)
{
    struct queued_job item = {.machine = machine_config_retain(machine),
                              .name = strdup(entry->name),
                              .user = strdup(user),
                              .time_s = clock_unix_s()};
    memcpy(item.id, entry->id, sizeof item.id);
    struct job_folder *folder = library_folder(library, machine);
    if (item.name && item.user && (!folder || displace_namesakes(folder, entry, &item)))
        return change(library->queue, find_item(library->queue, machine, entry->id), &item, refusal);
    queued_job_free(&item);
    return refuse_for_memory(refusal);
}

bool queue_add(struct library *library, const struct machine_config *machine, const char *id, const char *user,
               struct refusal *refusal)
{
    struct job_view view;
    pthread_mutex_lock(&library->queue->change_lock);
    bool ok = job_view_open(library, id, &view, refusal) && check_job(library, machine, &view, refusal) &&
              check_place(library, machine, view.entry, refusal) &&
              add_entry(library, machine, view.entry, user, refusal);
    pthread_mutex_unlock(&library->queue->change_lock);
    job_view_close(&view);
    return ok;
}

bool queue_remove(struct library *library, const struct machine_config *machine, const char *id,
                  struct refusal *refusal)
{
    pthread_mutex_lock(&library->queue->change_lock);
    const struct queued_job *item = find_item(library->queue, machine, id);
    bool ok = item ? change(library->queue, item, NULL, refusal)
                   : refuse(refusal, REFUSED_MISSING, "that job is not queued for %s", machine->name);
    pthread_mutex_unlock(&library->queue->change_lock);
    return ok;
}

/* What stands between a queued job and the machine. */
struct standing {
    struct text warning;
    struct text displaces;
};

static void warn_of_queued_namesake(struct library *library, const struct queued_job *item,
                                    const struct job_entry *entry, struct text *warning)
{
    const struct queue *queue = library->queue;
    for (size_t i = 0; warning->size == 0 && i < queue->count; i++) {
        bool is_neighbour = &queue->items[i] != item && queued_job_is_for(&queue->items[i], item->machine);
        struct job_entry *other = is_neighbour ? queued_job_entry(library, &queue->items[i]) : NULL;
        for (size_t k = 0; other && warning->size == 0 && k < other->main_count; k++)
            if (namesake_in(entry, &other->programs[k]))
                text_appendf(warning,
                             "%s is queued too and has the same program number or name. Unless the control gives the "
                             "whole file name, neither is used.",
                             other->name);
        entry_release(other);
    }
}

static void look_for_namesakes(struct job_folder *folder, const struct queued_job *item, const struct job_entry *entry,
                               struct standing *standing)
{
    pthread_mutex_lock(&folder->lock);
    for (size_t i = 0; standing->warning.size == 0 && i < folder->entry_count; i++) {
        const struct job_entry *other = folder->entries[i];
        for (size_t k = 0; other != entry && standing->warning.size == 0 && k < other->main_count; k++) {
            const struct entry_program *own = namesake_in(entry, &other->programs[k]);
            if (own && !queued_job_prevails(item, own, &other->programs[k]))
                text_appendf(&standing->warning,
                             "%s in the watched folder is newer and has the same program number or name. Where the "
                             "control could mean either, neither is used. Take this job off, or queue it again.",
                             other->name);
            else if (own && standing->displaces.size == 0)
                text_appendf(&standing->displaces, "%s", other->name);
        }
    }
    pthread_mutex_unlock(&folder->lock);
}

static cJSON *item_to_json(struct library *library, const struct queued_job *item)
{
    struct job_entry *entry = queued_job_entry(library, item);
    struct job_folder *folder = library_folder(library, item->machine);
    struct standing standing = {0};
    enum job_state state = JOB_NONE;
    if (entry) {
        warn_of_queued_namesake(library, item, entry, &standing.warning);
        if (folder)
            look_for_namesakes(folder, item, entry, &standing);
        pthread_mutex_lock(&entry->folder->lock);
        state = entry->state;
        pthread_mutex_unlock(&entry->folder->lock);
    }
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_text(json, "id", item->id) && json_add_text(json, "name", item->name) &&
              json_add_text(json, "state", job_state_name(state)) && json_add_text(json, "by", item->user) &&
              json_add_number(json, "time", item->time_s) && json_add_text(json, "warning", standing.warning.bytes) &&
              json_add_text(json, "displaces", standing.displaces.bytes);
    text_free(&standing.warning);
    text_free(&standing.displaces);
    entry_release(entry);
    return json_finish(json, ok);
}

cJSON *queue_to_json(struct library *library, const struct machine_config *machine)
{
    struct queue *queue = library->queue;
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    pthread_mutex_lock(&queue->change_lock);
    for (size_t i = 0; ok && i < queue->count; i++)
        ok = !queued_job_is_for(&queue->items[i], machine) ||
             json_append(array, item_to_json(library, &queue->items[i]));
    pthread_mutex_unlock(&queue->change_lock);
    return json_finish(array, ok);
}
