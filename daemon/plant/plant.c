#include "daemon/plant/plant.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/mqtt/mqtt.h"
#include "adapters/mqtt/publisher.h"
#include "daemon/access/secret.h"
#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/plant/intake.h"

#define TOPIC_START "cutwatch/_cell/"

enum {
    MAX_MACHINE_ID_BYTES = 256,
    RUN_DIGITS = 10, /* hexadecimal; few enough to be exact in JSON */
    PACKET_HEAD_BYTES = 1024
};

struct plant {
    void *mqtt; /* the section, opened as a notifier that is never started */
    char id[CELL_ID_LENGTH + 1];
    char *report_topic;
    char *presence_topic;
    struct mqtt_subscription subscription;
    struct mqtt_publisher *publisher;

    pthread_mutex_t mutex; /* guards what follows */
    struct intake intake;
    uint64_t sequence;
    bool is_withdrawn;
};

/* Returns what follows the id in the topic, or "" where it is no cell's. */
static const char *split_topic(const char *topic, char id[CELL_ID_LENGTH + 1])
{
    const char *start = strncmp(topic, TOPIC_START, strlen(TOPIC_START)) == 0 ? topic + strlen(TOPIC_START) : "";
    if (!cell_id_is_valid(start, strcspn(start, "/")))
        return "";
    memcpy(id, start, CELL_ID_LENGTH);
    id[CELL_ID_LENGTH] = '\0';
    return start + CELL_ID_LENGTH;
}

static bool on_message(void *context, const struct mqtt_incoming *message)
{
    struct plant *plant = context;
    char id[CELL_ID_LENGTH + 1];
    const char *leaf = split_topic(message->topic, id);
    double now_s = clock_monotonic_s();
    pthread_mutex_lock(&plant->mutex);
    bool is_admitted = intake_admits(&plant->intake, message->size, now_s);
    if (is_admitted && strcmp(leaf, "/report") == 0)
        intake_take_report(&plant->intake, id, message->payload, message->size, message->is_retained, now_s);
    else if (is_admitted && strcmp(leaf, "/presence") == 0)
        intake_take_presence(&plant->intake, id, message->payload, message->size);
    pthread_mutex_unlock(&plant->mutex);
    return is_admitted;
}

static void on_connection(void *context, bool is_up)
{
    struct plant *plant = context;
    pthread_mutex_lock(&plant->mutex);
    intake_set_connected(&plant->intake, is_up, clock_monotonic_s());
    pthread_mutex_unlock(&plant->mutex);
}

/* The same after each restart with nothing stored, and another for a second daemon of the same name, on this computer
 * or the next. Only a copied disk repeats it. */
static bool make_id(struct plant *plant, const char *data_dir)
{
    struct text machine_id = {0};
    struct diagnostics ignored = {0}; /* a container may have none */
    bool has_machine_id = file_read("/etc/machine-id", MAX_MACHINE_ID_BYTES, &machine_id, &ignored) && machine_id.size;
    char *folder = realpath(data_dir, NULL);
    char *identity = text_format("cutwatch cell\n%s\n%s\n%s", has_machine_id ? machine_id.bytes : "",
                                 folder ? folder : data_dir, mqtt_daemon_name(plant->mqtt));
    bool ok = identity != NULL;
    if (ok)
        memcpy(plant->id, secret_digest(identity).digits, CELL_ID_LENGTH);
    free(identity);
    free(folder);
    diag_free(&ignored);
    text_free(&machine_id);
    return ok;
}

static double new_run(void)
{
    struct hex256 random = secret_new();
    random.digits[RUN_DIGITS] = '\0';
    return (double)strtoull(random.digits, NULL, 16);
}

static char *topic_of(const char *id, const char *leaf)
{
    return text_format(TOPIC_START "%s/%s", id, leaf);
}

static bool join(struct plant *plant, const char *data_dir, struct diagnostics *diagnostics)
{
    if (!secrets_init(diagnostics))
        return false;
    if (!make_id(plant, data_dir))
        return diag_out_of_memory(diagnostics);
    plant->report_topic = topic_of(plant->id, "report");
    plant->presence_topic = topic_of(plant->id, "presence");
    if (!plant->report_topic || !plant->presence_topic)
        return diag_out_of_memory(diagnostics);
    plant->intake.own_id = plant->id;
    plant->intake.own_name = mqtt_daemon_name(plant->mqtt);
    plant->intake.own_run = new_run();
    /* Beyond any revision that a page has kept from before a reload. */
    plant->intake.board.revision = (uint64_t)(clock_monotonic_s() * 1000);
    plant->subscription = (struct mqtt_subscription){TOPIC_START "+/+", REPORT_MAX_BYTES + PACKET_HEAD_BYTES,
                                                     on_message, on_connection, plant};
    plant->publisher =
        mqtt_publisher_start(mqtt_broker_of(plant->mqtt), plant->presence_topic, &plant->subscription, diagnostics);
    return plant->publisher != NULL;
}

bool plant_start(const struct config *config, struct plant **started, struct diagnostics *diagnostics)
{
    *started = NULL;
    const struct contact_config *section = config_find_contact(config, "mqtt");
    if (!section)
        return true;
    struct plant *plant = calloc(1, sizeof *plant);
    if (!plant)
        return diag_out_of_memory(diagnostics);
    plant->mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    plant->mqtt = mqtt_notifier_driver.open(&section->notifier, diagnostics);
    bool is_unwanted = plant->mqtt && !mqtt_joins_plant(plant->mqtt);
    if (plant->mqtt && !is_unwanted && join(plant, config->data_dir, diagnostics)) {
        *started = plant;
        return true;
    }
    plant_stop(plant);
    return is_unwanted;
}

void plant_stop(struct plant *plant)
{
    if (!plant)
        return;
    if (plant->publisher)
        mqtt_publisher_stop(plant->publisher);
    mqtt_notifier_driver.close(plant->mqtt);
    intake_free(&plant->intake);
    free(plant->report_topic);
    free(plant->presence_topic);
    free(plant);
}

static void withdraw(struct plant *plant)
{
    pthread_mutex_lock(&plant->mutex);
    bool was_withdrawn = plant->is_withdrawn;
    plant->is_withdrawn = true;
    cell_report_free(&plant->intake.echo);
    pthread_mutex_unlock(&plant->mutex);
    if (!was_withdrawn)
        mqtt_publisher_retain(plant->publisher, plant->report_topic, "", "");
}

void plant_give_way(struct plant *plant, const struct config *config)
{
    const struct contact_config *section = config_find_contact(config, "mqtt");
    struct diagnostics ignored = {0}; /* the next start tells of it */
    void *next = section ? mqtt_notifier_driver.open(&section->notifier, &ignored) : NULL;
    if (!section || (next && (!mqtt_joins_plant(next) || !text_equal(mqtt_daemon_name(next), plant->intake.own_name))))
        withdraw(plant);
    mqtt_notifier_driver.close(next);
    diag_free(&ignored);
}

static char *write_report(struct plant *plant, const char *url, cJSON *machines, cJSON *alarms)
{
    pthread_mutex_lock(&plant->mutex);
    uint64_t sequence = ++plant->sequence;
    plant->is_withdrawn = false;
    intake_await_echo(&plant->intake, clock_monotonic_s());
    pthread_mutex_unlock(&plant->mutex);
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_number(json, "version", REPORT_VERSION) && json_add_text(json, "name", plant->intake.own_name) &&
              json_add_text(json, "url", url) && json_add_number(json, "run", plant->intake.own_run) &&
              json_add_number(json, "sequence", (double)sequence) && json_add_number(json, "time", clock_unix_s()) &&
              cJSON_AddItemReferenceToObject(json, "machines", machines) &&
              cJSON_AddItemReferenceToObject(json, "alarms", alarms);
    return json_into_text(json_finish(json, ok));
}

/* Short of memory, this report is passed over and the next one takes its place. */
void plant_publish(struct plant *plant, const char *url, cJSON *machines, cJSON *alarms)
{
    if (machines && !machines->child) {
        withdraw(plant);
    } else if (machines && alarms) {
        char *report = write_report(plant, url, machines, alarms);
        if (report)
            mqtt_publisher_retain(plant->publisher, plant->report_topic, report, NULL);
        free(report);
    }
    cJSON_Delete(machines);
    cJSON_Delete(alarms);
}

static bool clear_topic(struct plant *plant, const char *id, const char *leaf)
{
    char *topic = topic_of(id, leaf);
    bool ok = topic && mqtt_publisher_retain(plant->publisher, topic, "", NULL);
    free(topic);
    return ok;
}

enum forgetting plant_forget(struct plant *plant, const char *id, struct text *name)
{
    struct cell_board *board = &plant->intake.board;
    pthread_mutex_lock(&plant->mutex);
    const struct other_cell *cell = cell_board_find(board, id);
    enum forgetting outcome = FORGETTING_NO_SUCH_CELL;
    if (cell) {
        enum cell_state state = cell_board_state(board, cell, clock_monotonic_s());
        outcome = state == CELL_OFFLINE || state == CELL_SILENT ? FORGETTING_DONE : FORGETTING_MAY_BE_ALIVE;
        outcome = text_appendf(name, "%s", cell->report.name) ? outcome : FORGETTING_OUT_OF_MEMORY;
    }
    if (outcome == FORGETTING_DONE)
        cell_board_forget(board, id);
    pthread_mutex_unlock(&plant->mutex);
    if (outcome == FORGETTING_DONE && !(clear_topic(plant, id, "report") && clear_topic(plant, id, "presence")))
        return FORGETTING_OUT_OF_MEMORY;
    return outcome;
}

static bool add_intake(cJSON *json, const struct intake *intake, uint64_t since)
{
    const struct cell_board *board = &intake->board;
    double now_s = clock_monotonic_s();
    return json_add_text(json, "id", intake->own_id) && json_add_text(json, "name", intake->own_name) &&
           json_add_flag(json, "connected", board->is_connected) &&
           json_add_number(json, "revision", (double)board->revision) &&
           json_add(json, "warnings", plant_warnings_to_json(&intake->warnings, now_s)) &&
           json_add(json, "cells", cell_board_to_json(board, since <= board->revision ? since : 0, now_s));
}

cJSON *plant_to_json(struct plant *plant, uint64_t since)
{
    cJSON *json = cJSON_CreateObject();
    if (!plant) {
        static const struct intake nothing;
        return json_finish(json, add_intake(json, &nothing, 0) && json_add_text(json, "error", NULL));
    }
    pthread_mutex_lock(&plant->mutex);
    bool ok = add_intake(json, &plant->intake, since);
    pthread_mutex_unlock(&plant->mutex);
    struct diagnostics cause = {0};
    bool is_healthy = mqtt_publisher_is_healthy(plant->publisher, &cause);
    ok = ok && json_add_text(json, "error", is_healthy ? NULL : diag_first_error(&cause));
    diag_free(&cause);
    return json_finish(json, ok);
}

struct plant_health plant_health(struct plant *plant)
{
    const struct cell_board *board = &plant->intake.board;
    pthread_mutex_lock(&plant->mutex);
    struct plant_health health = {.is_connected = board->is_connected, .refused_count = plant->intake.refused_count};
    for (size_t i = 0; i < board->count; i++)
        if (board->cells[i].report.name)
            health.cell_counts[cell_board_state(board, &board->cells[i], clock_monotonic_s())]++;
    pthread_mutex_unlock(&plant->mutex);
    return health;
}
