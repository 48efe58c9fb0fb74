/* Publishes alarms and each machine's status to an MQTT broker, and leaves a will that shows a dead daemon. */
#pragma once

#include "adapters/mqtt/session.h"
#include "adapters/notifier.h"

extern const struct notifier_driver mqtt_notifier_driver;

/* What a notifier that this driver has opened was told, for a second connection to the same broker. */
const struct mqtt_broker *mqtt_broker_of(const void *handle);
const char *mqtt_daemon_name(const void *handle);
bool mqtt_joins_plant(const void *handle);
