/* The daemon's configuration, checked in full when it is read. docs/configuration.md describes the file. */
#pragma once

#include <stdatomic.h>

#include "adapters/blend/blend.h"
#include "adapters/notifier.h"
#include "adapters/stop.h"
#include "core/watch/settings.h"
#include "daemon/job/job.h"
#include "daemon/outbox/rules.h"
#include "daemon/worker/limits.h"

#define CONFIG_USUAL_PATH "/etc/cutwatch/cutwatch.conf"

enum {
    CONFIG_MAX_MACHINES = 100
};

struct listen_address {
    char *host;
    int port; /* 0 to have a free one chosen */
};

struct stop_config {
    char *url; /* NULL where there is none */
    const struct stop_driver *driver;
};

struct machine_config {
    char *name;
    long line;                    /* of its section */
    struct blend_member *sources; /* `source` first, then each `source.NAME` */
    size_t source_count;
    const struct source_driver *source_driver; /* of them all together */
    struct signal_choice *choices;
    size_t choice_count;
    struct stop_config stop;
    struct stop_config fallback_stop;
    char *wear_variable; /* or NULL */
    bool armed;
    char *jobs_folder; /* or NULL */
    /* Where programs are fetched from and where they are kept; both NULL where none are. */
    const struct blend_member *program_source;
    char *fetched_folder;
    struct job_defaults job_defaults;
    struct watch_settings watch;
    atomic_size_t *holder_count; /* of one that machine_config_combine() made; NULL in a `struct config` */
};

/* [mqtt], whose name is "mqtt", or a [push NAME]. */
struct contact_config {
    char *name;
    const struct notifier_driver *driver;
    struct notifier_config notifier;
    bool is_push;
    struct contact_rules rules;
};

/* The words of the key `send`, by the number of their bit. Ends in NULL. */
extern const char *const SEND_NAMES[];

struct notice_config {
    double idle_s;
    double unprotected_s; /* 0 for no such notice */
};

struct deadman_config {
    bool is_wanted;
    struct notifier_config ping;
    double interval_s;
};

/* [storage]: how much of the machines' samples is kept. */
struct storage_config {
    int size_limit_mb;
    int sample_days;
    int trend_days;
};

struct config {
    char *path;
    struct listen_address listen;
    char **hosts; /* further names by which a browser may reach the daemon */
    size_t host_count;
    char **trusted_proxies; /* IP addresses */
    size_t trusted_proxy_count;
    char *tls_certificate; /* paths; both NULL without TLS */
    char *tls_key;
    char *data_dir;
    struct storage_config storage;
    struct worker_limits simulation;
    struct machine_config *machines;
    size_t machine_count;
    struct contact_config *contacts;
    size_t contact_count;
    char *public_url; /* the dashboard as a phone reaches it, with no slash at its end; or NULL */
    struct notice_config notices;
    struct deadman_config deadman;
};

/* Both return NULL after an error, and neither touches the network. */
struct config *config_load(const char *path, struct diagnostics *diagnostics);
/* For a configuration made in code. Messages name `path`, and relative paths start from its folder. */
struct config *config_parse(const char *path, const char *text, struct diagnostics *diagnostics);
void config_free(struct config *config);

/* By its name in any case, or NULL. */
struct contact_config *config_find_contact(const struct config *config, const char *name);
/* NULL where there is none of that name, which may itself be NULL. */
const struct machine_config *config_find_machine(const struct config *config, const char *name);

/* The machine's source, to be closed through its driver. NULL after an error. */
void *machine_open_source(const struct machine_config *machine, struct diagnostics *diagnostics);

/* Reads HOST:PORT, [IPV6]:PORT or a bare PORT into `address`, replacing what it held. Errors name `file` and `line`. */
bool listen_address_parse(const char *text, struct listen_address *address, const char *file, long line,
                          struct diagnostics *diagnostics);
