/* What is sent beside the stored alarms: notices, and changes to an alarm. */
#pragma once

#include "adapters/notifier.h"
#include "daemon/alarm_json.h"

enum notice_kind {
    NOTICE_FINISHED,
    NOTICE_IDLE,
    NOTICE_UNPROTECTED,
    NOTICE_TROUBLE, /* of the daemon's own */
    NOTICE_TROUBLE_OVER,
    NOTICE_TEST
};

/* The strings are borrowed. */
struct notice {
    enum notice_kind kind;
    const char *machine; /* this and the program may be NULL */
    const char *program;
    const char *title;
    const char *text;
    const char *trouble; /* with those two kinds: its name, and its subject or NULL */
    const char *subject;
};

/* Owns its strings. */
struct letter {
    enum message_subject subject;
    bool is_warning;
    double time_s;
    double clock_jumped_s; /* as in struct alarm_record */
    char *id;
    char *machine; /* or NULL */
    char *json;
    char *title; /* this and the text are NULL in an update */
    char *text;
};

/* These are false when memory is short, and there is then nothing to free. */
bool letter_of_notice(struct letter *letter, const struct notice *notice, double now_s);
bool letter_of_update(struct letter *letter, const struct alarm_record *record);
bool letter_copy(struct letter *copy, const struct letter *letter);
/* Also false where that is no stored letter. */
bool letter_from_stored(struct letter *letter, const cJSON *stored);
/* NULL when memory is short. */
cJSON *letter_to_stored(const struct letter *letter);
void letter_free(struct letter *letter);

enum {
    MAX_WAITING_LETTERS = 1000
};

/* Oldest first. Start from {0}. */
struct letters {
    struct letter *items;
    size_t count;
    size_t capacity;
    size_t lost_count; /* to the limit, or for want of memory */
};

/* Takes the letter over. Past the limit the oldest makes room. */
void letters_add(struct letters *letters, struct letter letter);
void letters_drop(struct letters *letters, const char *id);
void letters_free(struct letters *letters);
