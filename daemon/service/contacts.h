/* A configuration's contacts, opened for the outbox. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/outbox/outbox.h"
#include "daemon/service/names.h"

/* Start from {0}. The texts last as long as the `struct names`. */
struct contacts {
    struct outbox_target targets[STORE_MAX_NOTIFIERS];
    size_t count;
    const char *public_url;
};

/* Touches no network. `present` is the configuration in force, or NULL. After an error there is nothing to close. */
bool contacts_open(struct contacts *contacts, const struct config *config, const struct config *present,
                   struct names *names, struct diagnostics *diagnostics);
/* For those that the outbox has not taken over. */
void contacts_close(struct contacts *contacts);
