#include "daemon/disk_trouble.h"

#include "daemon/trouble.h"

static const struct {
    struct trouble_kind kind;
    const char *consequence;
} TROUBLES[] = {
    [DISK_ALARMS] = {{"store_failed", "Alarms are not being saved", .over_title = "Alarms are being saved again"},
                     "Alarms are still sent, and wait in memory"},
    [DISK_SAMPLES] = {{"archive_failed", "The charts' history is not being saved",
                       .over_title = "The charts' history is being saved again"},
                      "The newest samples wait in memory"},
    [DISK_ACCOUNTS] = {{"accounts_failed", "The users and tokens cannot be read",
                        .over_title = "The users and tokens can be read again"},
                       "The users and tokens that were last read still hold"},
    [DISK_LOGINS] = {{"record_failed", "Logins and the record of who did what are not being saved",
                      .over_title = "Logins and the record of who did what are being saved again"},
                     "The entries wait in memory"},
    [DISK_LEARNING] = {{"learning_failed", "What is learned of the machines is not being saved",
                        .over_title = "What is learned of the machines is being saved again"},
                       "What is new waits in memory"},
    [DISK_PLANS] = {{"plan_cache_failed", "A job's simulation could not be saved", .lasts_s = 600},
                    "The simulation is used all the same, and will be made again after a restart"},
    [DISK_LOG] = {{"log_failed", "The log is not being written", .over_title = "The log is being written again"},
                  "The lines wait in memory"},
};

void disk_trouble_set(enum disk_user user, const char *cause)
{
    if (cause)
        trouble_raise(&TROUBLES[user].kind, NULL, "The machines are still watched. %s. The cause: %s.",
                      TROUBLES[user].consequence, cause);
    else
        trouble_clear(&TROUBLES[user].kind, NULL);
}
