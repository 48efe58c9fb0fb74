/* The troubles that a full, slow or failing disk causes. Any thread may call, and no call waits. */
#pragma once

enum disk_user {
    DISK_ALARMS,
    DISK_SAMPLES,
    DISK_ACCOUNTS,
    DISK_LOGINS,
    DISK_LEARNING,
    DISK_PLANS, /* which ends by itself, since only the next job would show that it is over */
    DISK_LOG
};

/* `cause` is NULL once all is well again. */
void disk_trouble_set(enum disk_user user, const char *cause);
