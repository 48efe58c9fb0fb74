/* What the push services share: requests to one address, and what an answer means for the delivery. The address and
 * the keys are secrets, so errors name only the host. */
#pragma once

#include <cjson/cJSON.h>
#include <stdatomic.h>

#include "adapters/notifier.h"

enum {
    ENDPOINT_MAX_HEADERS = 6
};

struct endpoint {
    char *url;
    char *path; /* of the URL, without its query */
    char *peer; /* HOST:PORT */
    char *host;
    int port;
    bool is_loopback;
    char *token;     /* or NULL */
    char *recipient; /* the user or chat, or NULL */
    atomic_bool is_interrupted;
};

struct request {
    const char *url; /* on the endpoint's host; NULL for its own */
    const char *content_type;
    const char *body;                          /* NULL makes it a GET */
    const char *headers[ENDPOINT_MAX_HEADERS]; /* each "Name: value", or NULL */
};

struct answer {
    long status;         /* 0 where none came */
    const char *failure; /* why none came */
    double retry_after_s;
    struct text body; /* its first few kilobytes */
};

#define ANSWER_OUT_OF_MEMORY ((struct answer){.failure = "out of memory"})

/* NULL after an error, which names `file` and the URL's line, and where notifier_require() gave no `url`. */
struct endpoint *endpoint_open(const char *file, const struct notifier_option *url, struct diagnostics *diagnostics);
/* Copies a token or the like, which goes into a header or a path, and so may hold only letters, digits and `marks`. */
bool endpoint_read_key(const char *file, const struct notifier_option *option, const char *marks, char **copy,
                       struct diagnostics *diagnostics);

/* The caller frees the answer's body. */
struct answer endpoint_ask(struct endpoint *endpoint, const struct request *request);
/* `reason` is the service's own explanation of an error, or NULL. */
enum delivery endpoint_judge(const struct endpoint *endpoint, const struct answer *answer, const char *reason,
                             struct delivery_note *note, struct diagnostics *diagnostics);
/* A POST of `json`, which it frees. NULL stands for a shortage of memory, and gives an answer that says so. */
struct answer endpoint_post_json(struct endpoint *endpoint, const char *url, cJSON *json);
/* The answer's body as JSON, for the caller to cJSON_Delete; NULL where it is none. */
cJSON *answer_json(const struct answer *answer);
/* The text of an object's member, or NULL. */
const char *member_text(const cJSON *object, const char *name);

/* These three fit struct notifier_driver, and take an endpoint. The first connects, with the TLS handshake, and sends
 * no request. */
bool endpoint_check(void *handle, struct diagnostics *diagnostics);
void endpoint_interrupt(void *handle);
void endpoint_close(void *handle);
