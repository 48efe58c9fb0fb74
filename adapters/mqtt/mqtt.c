#include "adapters/mqtt/mqtt.h"

#include <cjson/cJSON.h>
#include <limits.h>
#include <mosquitto.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "adapters/mqtt/home_assistant.h"
#include "adapters/mqtt/tls.h"
#include "core/base/array.h"

enum {
    MQTT_DEFAULT_PORT = 1883,
    MQTT_DEFAULT_TLS_PORT = 8883
};

struct mqtt {
    struct mqtt_broker broker;
    char *daemon_name;
    char *presence_topic;
    char *discovery_prefix; /* NULL where Home Assistant is not told */
    bool joins_plant;
    struct mqtt_publisher *publisher; /* NULL until it is started */
};

/* A name stays one level of the topic: what MQTT would read as a separator or wildcard, or refuse, becomes %XX. */
static char *topic_for(const char *prefix, const char *name, const char *leaf)
{
    bool is_valid_utf8 = mosquitto_validate_utf8(name, (int)strlen(name)) == MOSQ_ERR_SUCCESS;
    struct text topic = {0};
    text_appendf(&topic, "%s/", prefix);
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
        if (*at < ' ' || strchr("/+#%", *at) || (*at >= 0x7f && !is_valid_utf8))
            text_appendf(&topic, "%%%02X", *at);
        else
            text_append(&topic, at, 1);
    }
    if (!text_appendf(&topic, "/%s", leaf))
        text_free(&topic);
    return topic.bytes;
}

/* Whoever gives one believes the connection to be encrypted. */
static bool refuse_tls_options(const struct notifier_config *config, struct diagnostics *diagnostics)
{
    static const char *const keys[] = {"ca_file", "cert_file", "key_file"};
    for (size_t i = 0; i < ARRAY_LENGTH(keys); i++) {
        const struct notifier_option *option = notifier_option(config, keys[i]);
        if (option)
            return diag_error(diagnostics, config->file, option->line, "'%s' needs a url that starts with mqtts://",
                              keys[i]);
    }
    return true;
}

static bool read_url(struct mqtt *mqtt, const struct notifier_config *config, struct diagnostics *diagnostics)
{
    const struct notifier_option *option = notifier_require(config, "url", "mqtt://HOST:PORT", diagnostics);
    if (!option)
        return false;
    bool has_tls = url_has_scheme(option->value, "mqtts");
    if (!has_tls && !url_has_scheme(option->value, "mqtt"))
        return diag_error(diagnostics, config->file, option->line,
                          "the url is not of the form mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS");
    struct url url;
    struct diagnostics cause = {0};
    bool ok = url_parse(option->value, has_tls ? MQTT_DEFAULT_TLS_PORT : MQTT_DEFAULT_PORT, &url, &cause) ||
              diag_error(diagnostics, config->file, option->line, "%s", diag_first_error(&cause));
    diag_free(&cause);
    if (!ok)
        return false;
    mqtt->broker.url = url;
    if (url.path[0] || url.parameter_count > 0)
        return diag_error(diagnostics, config->file, option->line, "a broker's url ends after its port");
    mqtt->broker.tls = has_tls ? mqtt_tls_open(config, url.host, diagnostics) : NULL;
    return has_tls ? mqtt->broker.tls != NULL : refuse_tls_options(config, diagnostics);
}

/* False when memory is short. The copy is NULL where there is neither the option nor a fallback. */
static bool copy_option(const struct notifier_config *config, const char *key, const char *fallback, char **copy)
{
    const struct notifier_option *option = notifier_option(config, key);
    const char *value = option && option->value[0] ? option->value : fallback;
    *copy = value ? strdup(value) : NULL;
    return *copy || !value;
}

static bool read_options(struct mqtt *mqtt, const struct notifier_config *config, struct diagnostics *diagnostics)
{
    char host_name[HOST_NAME_MAX + 1] = "";
    bool has_host_name = gethostname(host_name, sizeof host_name) == 0 && host_name[0];
    struct mqtt_broker *broker = &mqtt->broker;
    if (!copy_option(config, "user", broker->url.user, &broker->user) ||
        !copy_option(config, "password", broker->url.password, &broker->password) ||
        !copy_option(config, "name", has_host_name ? host_name : "cutwatch", &mqtt->daemon_name))
        return diag_out_of_memory(diagnostics);
    if (broker->password && !broker->user)
        return diag_error(diagnostics, config->file, config->line, "a password for the broker needs a user");
    mqtt->presence_topic = topic_for("cutwatch/_daemon", mqtt->daemon_name, "status");
    return mqtt->presence_topic || diag_out_of_memory(diagnostics);
}

/* Leaves `flag` as it is where the key is absent. */
static bool read_flag(const struct notifier_config *config, const char *key, bool *flag,
                      struct diagnostics *diagnostics)
{
    const struct notifier_option *option = notifier_option(config, key);
    if (!option)
        return true;
    *flag = strcasecmp(option->value, "yes") == 0;
    return *flag || strcasecmp(option->value, "no") == 0 ||
           diag_error(diagnostics, config->file, option->line, "'%s' must be yes or no", key);
}

static bool read_discovery(struct mqtt *mqtt, const struct notifier_config *config, struct diagnostics *diagnostics)
{
    const struct notifier_option *prefix = notifier_option(config, "discovery_prefix");
    bool is_wanted = false;
    if (!read_flag(config, "home_assistant", &is_wanted, diagnostics))
        return false;
    if (prefix && (mosquitto_pub_topic_check(prefix->value) != MOSQ_ERR_SUCCESS ||
                   mosquitto_validate_utf8(prefix->value, (int)strlen(prefix->value)) != MOSQ_ERR_SUCCESS))
        return diag_error(diagnostics, config->file, prefix->line, "a topic cannot hold + # or a control character");
    return !is_wanted || copy_option(config, "discovery_prefix", "homeassistant", &mqtt->discovery_prefix) ||
           diag_out_of_memory(diagnostics);
}

static void close_mqtt(void *handle)
{
    struct mqtt *mqtt = handle;
    if (!mqtt)
        return;
    if (mqtt->publisher)
        mqtt_publisher_stop(mqtt->publisher);
    url_free(&mqtt->broker.url);
    mqtt_tls_free(mqtt->broker.tls);
    free(mqtt->broker.user);
    free(mqtt->broker.password);
    free(mqtt->daemon_name);
    free(mqtt->presence_topic);
    free(mqtt->discovery_prefix);
    free(mqtt);
    mosquitto_lib_cleanup();
}

static void *open_mqtt(const struct notifier_config *config, struct diagnostics *diagnostics)
{
    struct mqtt *mqtt = calloc(1, sizeof *mqtt);
    if (!mqtt || mosquitto_lib_init() != MOSQ_ERR_SUCCESS) {
        free(mqtt);
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    mqtt->joins_plant = true;
    if (read_url(mqtt, config, diagnostics) && read_options(mqtt, config, diagnostics) &&
        read_discovery(mqtt, config, diagnostics) && read_flag(config, "plant", &mqtt->joins_plant, diagnostics))
        return mqtt;
    close_mqtt(mqtt);
    return NULL;
}

static bool check_mqtt(void *handle, struct diagnostics *diagnostics)
{
    struct mqtt *mqtt = handle;
    struct mqtt_session *session = mqtt_session_connect(&mqtt->broker, NULL, -1, diagnostics);
    if (!session)
        return false;
    mqtt_session_close(session, true);
    return true;
}

static bool start_mqtt(void *handle, struct diagnostics *diagnostics)
{
    struct mqtt *mqtt = handle;
    mqtt->publisher = mqtt_publisher_start(&mqtt->broker, mqtt->presence_topic, NULL, diagnostics);
    return mqtt->publisher;
}

static enum delivery send_json(void *handle, const struct message *message, struct delivery_note *note,
                               struct diagnostics *diagnostics)
{
    (void)note;
    static const char *const leaves[] = {
        [MESSAGE_ALARM] = "alarm", [MESSAGE_UPDATE] = "update", [MESSAGE_NOTICE] = "notice"};
    struct mqtt *mqtt = handle;
    char *topic = message->machine ? topic_for("cutwatch", message->machine, leaves[message->subject])
                                   : topic_for("cutwatch/_daemon", mqtt->daemon_name, leaves[message->subject]);
    bool sent = topic ? mqtt_publisher_send(mqtt->publisher, topic, message->json, diagnostics)
                      : diag_out_of_memory(diagnostics);
    free(topic);
    return sent ? DELIVERY_DONE : DELIVERY_RETRY;
}

/* A will covers one topic only, so each status names the daemon whose presence vouches for it. Consumes `status`. */
static char *signed_status(const struct mqtt *mqtt, cJSON *status)
{
    bool ok = status && cJSON_AddStringToObject(status, "daemon", mqtt->daemon_name);
    char *text = ok ? cJSON_PrintUnformatted(status) : NULL;
    cJSON_Delete(status);
    return text;
}

static cJSON *unwatched_status(const char *machine)
{
    cJSON *status = cJSON_CreateObject();
    if (status && cJSON_AddStringToObject(status, "name", machine) &&
        cJSON_AddStringToObject(status, "state", "offline") && cJSON_AddNullToObject(status, "program") &&
        cJSON_AddNullToObject(status, "line") && cJSON_AddFalseToObject(status, "watching"))
        return status;
    cJSON_Delete(status);
    return NULL;
}

/* Before the machine's first status. False when memory is short. */
static bool introduce_machine(struct mqtt *mqtt, const char *machine, const char *status_topic)
{
    if (!mqtt->discovery_prefix || mqtt_publisher_retains(mqtt->publisher, status_topic))
        return true;
    char *alarm_topic = topic_for("cutwatch", machine, "alarm");
    struct discovery discovery = {mqtt->discovery_prefix, mqtt->daemon_name, machine, mqtt->presence_topic,
                                  status_topic,           alarm_topic,       false};
    bool ok = alarm_topic && home_assistant_announce(mqtt->publisher, &discovery);
    free(alarm_topic);
    return ok;
}

static void withdraw_machine(struct mqtt *mqtt, const char *machine)
{
    char *topic = topic_for("cutwatch", machine, "status");
    if (topic)
        mqtt_publisher_withdraw(mqtt->publisher, topic);
    free(topic);
    struct discovery discovery = {mqtt->discovery_prefix, mqtt->daemon_name, machine, .is_gone = true};
    if (mqtt->discovery_prefix)
        home_assistant_announce(mqtt->publisher, &discovery);
}

static void set_status(void *handle, const char *machine, const char *json)
{
    struct mqtt *mqtt = handle;
    if (!json) {
        withdraw_machine(mqtt, machine);
        return;
    }
    char *topic = topic_for("cutwatch", machine, "status");
    char *payload = signed_status(mqtt, cJSON_Parse(json));
    char *last_payload = signed_status(mqtt, unwatched_status(machine));
    /* Short of memory, this status is passed over and the next one takes its place. */
    if (topic && payload && last_payload && introduce_machine(mqtt, machine, topic))
        mqtt_publisher_retain(mqtt->publisher, topic, payload, last_payload);
    free(topic);
    free(payload);
    free(last_payload);
}

static bool is_healthy(void *handle, struct diagnostics *diagnostics)
{
    struct mqtt *mqtt = handle;
    return mqtt_publisher_is_healthy(mqtt->publisher, diagnostics);
}

static void interrupt_mqtt(void *handle)
{
    struct mqtt *mqtt = handle;
    mqtt_publisher_interrupt(mqtt->publisher);
}

const struct mqtt_broker *mqtt_broker_of(const void *handle)
{
    return &((const struct mqtt *)handle)->broker;
}

const char *mqtt_daemon_name(const void *handle)
{
    return ((const struct mqtt *)handle)->daemon_name;
}

bool mqtt_joins_plant(const void *handle)
{
    return ((const struct mqtt *)handle)->joins_plant;
}

const struct notifier_driver mqtt_notifier_driver = {
    .kind = "mqtt",
    .keys = (const char *const[]){"url", "user", "password", "ca_file", "cert_file", "key_file", "name", "plant",
                                  "home_assistant", "discovery_prefix", NULL},
    .open = open_mqtt,
    .check = check_mqtt,
    .start = start_mqtt,
    .send = send_json,
    .set_status = set_status,
    .is_healthy = is_healthy,
    .interrupt = interrupt_mqtt,
    .close = close_mqtt,
};
