/* What starting the service and reloading it share. */
#pragma once

#include "daemon/outbox/lookout.h"
#include "daemon/service/entrance.h"
#include "daemon/service/fleet.h"
#include "daemon/service/service.h"

struct service {
    struct cell cell;
    struct folder_lock *lock;
    struct names names;
    struct scribe *scribe;
    struct fleet *fleet;
    struct reporter *reporter;
    struct lookout *lookout;
    struct keeper *keeper;
    struct herald *herald;
    struct http_site site;
    struct entrance entrance;

    struct config *reloaded_config; /* the one in force, unless that is the first */
    struct text config_text;
};
