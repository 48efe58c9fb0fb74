/* Gets a client as far as a connection on which MQTT can be spoken: the name, each of its addresses, and TLS. */
#pragma once

#include "adapters/mqtt/session.h"
#include "adapters/mqtt/tls.h"

/* Takes some seconds at most, and ends when `cancel_fd` (-1 for none) can be read. Returns the cause of a failure, or
 * NULL. */
const char *mqtt_dial(struct mosquitto *client, const struct mqtt_broker *broker, int keepalive_s, int cancel_fd);
