#include "adapters/mqtt/home_assistant.h"

#include <cjson/cJSON.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/alarm.h"
#include "core/base/array.h"

struct entity {
    const char *component;
    const char *id;
    const char *name;
    const char *template;
    const char *unit;
    const char *device_class;
};

/* The status of a stopped daemon's machine lacks most fields, hence get(). "None" is shown as unknown. */
#define FIELD(name) "{{ value_json.get('" name "') }}"
#define SCALED(name, factor)                                                                                           \
    "{{ (value_json." name " * " factor ") | round(1) if value_json.get('" name "') is number else None }}"
#define ON_IF(condition) "{{ 'ON' if " condition " else 'OFF' }}"

static const struct entity entities[] = {
    {"sensor", "state", "State", FIELD("state"), NULL, NULL},
    {"sensor", "program", "Program", "{{ value_json.program[:255] if value_json.program else None }}", NULL, NULL},
    {"sensor", "tool", "Tool", FIELD("tool"), NULL, NULL},
    {"sensor", "load", "Spindle load", FIELD("load"), "%", NULL},
    {"sensor", "progress", "Progress", SCALED("progress", "100"), "%", NULL},
    {"sensor", "time_left", "Time left", SCALED("seconds_left", "1 / 60"), "min", "duration"},
    {"sensor", "wear", "Tool wear", SCALED("wear", "100"), "%", NULL},
    {"binary_sensor", "protected", "Protected", ON_IF("value_json.get('protecting')"), NULL, NULL},
    {"binary_sensor", "armed", "Armed", ON_IF("value_json.get('mode') == 'armed'"), NULL, NULL},
    {"binary_sensor", "stopped", "Stopped by cutwatch", ON_IF("value_json.get('stopped_by')"), NULL, "problem"},
    {"event", "alarm", "Alarm", "{{ dict(value_json, event_type=value_json.kind) | tojson }}", NULL, NULL},
};

/* An id holds only letters, digits, - and _, and two names must never give the same. */
static void append_id_part(struct text *id, const char *name)
{
    text_appendf(id, "_");
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        text_appendf(id, *at < 0x80 && isalnum(*at) ? "%c" : "-%02X", *at);
}

static bool add_text(cJSON *object, const char *name, const char *text)
{
    return !text || cJSON_AddStringToObject(object, name, text);
}

static bool add_device(cJSON *config, const char *device_id, const char *machine)
{
    cJSON *device = cJSON_AddObjectToObject(config, "device");
    return cJSON_AddItemToArray(cJSON_AddArrayToObject(device, "identifiers"), cJSON_CreateString(device_id)) &&
           add_text(device, "name", machine) && add_text(device, "manufacturer", "cutwatch") &&
           add_text(device, "model", "CNC machine");
}

static bool add_event_types(cJSON *config)
{
    cJSON *types = cJSON_AddArrayToObject(config, "event_types");
    bool ok = types;
    for (enum alarm_kind kind = 0; ok && kind < ALARM_KIND_COUNT; kind++)
        ok = cJSON_AddItemToArray(types, cJSON_CreateString(alarm_kind_name(kind)));
    return ok;
}

static char *describe(const struct entity *entity, const char *device_id, const struct discovery *discovery)
{
    bool is_event = strcmp(entity->component, "event") == 0;
    char *unique_id = text_format("%s_%s", device_id, entity->id);
    cJSON *config = cJSON_CreateObject();
    bool ok = unique_id && add_text(config, "name", entity->name) && add_text(config, "unique_id", unique_id) &&
              add_text(config, "state_topic", is_event ? discovery->alarm_topic : discovery->status_topic) &&
              add_text(config, "value_template", entity->template) &&
              add_text(config, "unit_of_measurement", entity->unit) &&
              add_text(config, "state_class", entity->unit ? "measurement" : NULL) &&
              add_text(config, "device_class", entity->device_class) &&
              add_text(config, "availability_topic", discovery->presence_topic) &&
              add_text(config, "availability_template", "{{ 'online' if value_json.online else 'offline' }}") &&
              add_device(config, device_id, discovery->machine) && (!is_event || add_event_types(config));
    char *payload = ok ? cJSON_PrintUnformatted(config) : NULL;
    cJSON_Delete(config);
    free(unique_id);
    return payload;
}

bool home_assistant_announce(struct mqtt_publisher *publisher, const struct discovery *discovery)
{
    struct text device_id = {0};
    text_appendf(&device_id, "cutwatch");
    append_id_part(&device_id, discovery->daemon);
    append_id_part(&device_id, discovery->machine);
    bool ok = !device_id.failed;
    for (const struct entity *entity = entities; ok && entity < entities + ARRAY_LENGTH(entities); entity++) {
        char *topic =
            text_format("%s/%s/%s/%s/config", discovery->prefix, entity->component, device_id.bytes, entity->id);
        char *payload = discovery->is_gone ? NULL : describe(entity, device_id.bytes, discovery);
        ok = topic && (discovery->is_gone || (payload && mqtt_publisher_retain(publisher, topic, payload, NULL)));
        if (ok && discovery->is_gone)
            mqtt_publisher_withdraw(publisher, topic);
        free(topic);
        free(payload);
    }
    text_free(&device_id);
    return ok;
}
