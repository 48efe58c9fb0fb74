/* Delivers what the store owes, at least once, and follows up the stops that nobody acknowledges. Each notifier has a
 * thread, so that a dead one holds up no other. */
#pragma once

#include "daemon/outbox/letter.h"
#include "daemon/outbox/rules.h"
#include "daemon/store/store.h"

/* An opened notifier, which the outbox takes over. The name must outlive the store. */
struct outbox_target {
    const char *name; /* "mqtt", or the NAME of [push NAME] */
    const struct notifier_driver *driver;
    void *notifier;
    struct contact_rules rules;
    bool is_unchanged; /* it was opened just as the one of this name that the outbox has, which can stay */
};

/* For those that no outbox has taken over. */
void outbox_close_targets(const struct outbox_target *targets, size_t count);

struct outbox;

/* Each member may be NULL, and must outlive the outbox. */
struct outbox_options {
    const char *public_url; /* what links start with */
    /* Called on a notifier's thread, after an alarm was acknowledged in that service's app. */
    void (*on_answer)(void *context, const char *by, int64_t alarm_id);
    void *context;
    const char *data_dir; /* where the notices and updates that are owed are kept */
};

/* The targets come in the order of store_config.notifier_names; there may be none. Starts each notifier's standing
 * connection, and does not wait for it. NULL after an error. */
struct outbox *outbox_start(struct store *store, const struct outbox_target *targets, size_t count,
                            const struct outbox_options *options, struct diagnostics *diagnostics);
/* Gives what is owed a moment to go out, then cuts the sends short. The rest goes out after the next start. */
void outbox_stop(struct outbox *outbox);

/* A reload takes two steps. The first does not wait, and changes the list: meanwhile no thread may ask for a notifier
 * by its place in it. The second ends and starts the threads of those that have changed. What each is owed goes by its
 * name. */
void outbox_set_targets(struct outbox *outbox, const struct outbox_target *targets, size_t count,
                        const char *public_url);
void outbox_follow_targets(struct outbox *outbox);

/* Any thread may call the rest, and none blocks. */

/* Hands a machine's status to every notifier that keeps one. */
void outbox_set_status(struct outbox *outbox, const char *machine, const char *json);
/* Takes back all that is kept of a machine which is no longer watched. */
void outbox_forget_machine(struct outbox *outbox, const char *machine);
/* What late messages say of the machine, such as "on hold"; NULL where unknown. Both must outlive the outbox. */
void outbox_set_condition(struct outbox *outbox, const char *machine, const char *condition);
/* To each contact that wants its kind. */
void outbox_post_notice(struct outbox *outbox, const struct notice *notice);
/* For each new or changed alarm. Those who want updates get the ones that tell an outcome or an acknowledgement. */
void outbox_note_change(struct outbox *outbox, const struct alarm_record *record);

enum test_state {
    TEST_NONE,
    TEST_SENDING,
    TEST_DELIVERED,
    TEST_FAILED
};

/* False while one is under way, and for a moment after. */
bool outbox_ask_for_test(struct outbox *outbox, size_t index);

/* Times are Unix seconds, and NaN where there has been none since the start. */
struct notifier_health {
    const char *name;
    const char *kind;
    size_t owed_count;   /* alarms */
    size_t letter_count; /* notices and updates */
    double last_delivery_s;
    char *error;         /* why the last send failed or the connection is down, or NULL while all is well */
    bool is_unreachable; /* it has refused, or that has lasted: no passing hitch */
    enum test_state test;
    double test_s;
    char *test_error; /* with TEST_FAILED */
};

size_t outbox_count(const struct outbox *outbox);
struct notifier_health outbox_health(struct outbox *outbox, size_t index);
void notifier_health_free(struct notifier_health *health);
