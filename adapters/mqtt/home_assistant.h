/* Home Assistant's discovery: retained messages that describe a machine as a device, in terms of our own topics. */
#pragma once

#include "adapters/mqtt/publisher.h"

struct discovery {
    const char *prefix; /* of the topics that Home Assistant listens to */
    const char *daemon;
    const char *machine;
    const char *presence_topic;
    const char *status_topic;
    const char *alarm_topic;
    bool is_gone; /* its device is taken back, and the three topics are not read */
};

/* Never blocks. False when memory is short. */
bool home_assistant_announce(struct mqtt_publisher *publisher, const struct discovery *discovery);
