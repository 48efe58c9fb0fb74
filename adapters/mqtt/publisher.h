/* A thread that keeps a connection to the broker, and publishes what other threads hand it. */
#pragma once

#include "adapters/mqtt/session.h"

struct mqtt_publisher;

/* `presence_topic` holds {"online": true} while the connection lives. The subscription may be NULL. All three must
 * outlive the publisher. NULL after an error. */
struct mqtt_publisher *mqtt_publisher_start(const struct mqtt_broker *broker, const char *presence_topic,
                                            const struct mqtt_subscription *subscription,
                                            struct diagnostics *diagnostics);
/* Publishes the retained messages that are still due, says that it is offline, and disconnects. */
void mqtt_publisher_stop(struct mqtt_publisher *publisher);

/* True once the broker has acknowledged the message. One thread at a time. */
bool mqtt_publisher_send(struct mqtt_publisher *publisher, const char *topic, const char *payload,
                         struct diagnostics *diagnostics);
/* Makes a send give up, now and from then on. */
void mqtt_publisher_interrupt(struct mqtt_publisher *publisher);
/* Never blocks. The latest payload is published soon, and again on each new connection; `last_payload`, unless
 * it is NULL, replaces it when the publisher stops. An empty payload clears the topic, once. False when memory is
 * short. */
bool mqtt_publisher_retain(struct mqtt_publisher *publisher, const char *topic, const char *payload,
                           const char *last_payload);
/* Has the broker drop the topic's message, if this publisher retains one. Never blocks. */
void mqtt_publisher_withdraw(struct mqtt_publisher *publisher, const char *topic);
bool mqtt_publisher_retains(struct mqtt_publisher *publisher, const char *topic);
/* False and an error from a failure until the next connection. */
bool mqtt_publisher_is_healthy(struct mqtt_publisher *publisher, struct diagnostics *diagnostics);
