/* What lets a receiver drop a message that it has had before: the same on each resend, and shared with no other
 * message of any daemon. */
#pragma once

#include "core/alarm.h"

struct message_id {
    char text[64];
};

/* Made from what is stored of the alarm and never changes, so it outlasts a restart. */
struct message_id message_id_of_alarm(const struct alarm *alarm);
/* These two start with the alarm's own. The first reminder has the number 1. */
struct message_id message_id_of_reminder(const struct alarm *alarm, int number);
struct message_id message_id_for_update(const struct alarm *alarm);
struct message_id message_id_for_notice(void);
