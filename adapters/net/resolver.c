#include "adapters/net/resolver.h"

#include <math.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/net/tcp.h"

/* A name server that works answers well within this, and a stop may be waiting. */
static const double OLD_ADDRESS_AFTER_S = 0.1;
/* An answer that comes later still serves the next try. */
static const double GIVE_UP_AFTER_S = 4;
static const double ASK_AGAIN_AFTER_S = 10;
/* A control that is switched off is dialled several times a second. */
static const double FRESH_S = 1;
static const double IN_USE_S = 120;

const char RESOLVER_NO_ANSWER[] = "the name server does not answer";
const char RESOLVER_NO_SUCH_NAME[] = "no computer of that name is known";

/* Never freed, since a thread that hangs in getaddrinfo() cannot be ended. Only configured names come here. */
struct name {
    struct name *next;
    char *host;
    struct host_addresses addresses; /* none once the name server has said that there is no such name */
    const char *failure;
    double wanted_s;
    double asked_s;
    double unanswered_since_s; /* INFINITY while no question is open */
    double answered_s;
    bool is_in_use;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t answered = PTHREAD_COND_INITIALIZER;
static struct name *names;

static int ask_system(const char *host, int flags, struct host_addresses *addresses)
{
    struct addrinfo *found = NULL;
    int status = getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM, .ai_flags = flags}, &found);
    *addresses = (struct host_addresses){0};
    if (status != 0)
        return status;
    for (const struct addrinfo *each = found; each && addresses->count < RESOLVER_MAX_ADDRESSES; each = each->ai_next)
        addresses->count += getnameinfo(each->ai_addr, each->ai_addrlen, addresses->items[addresses->count],
                                        RESOLVER_ADDRESS_BYTES, NULL, 0, NI_NUMERICHOST) == 0;
    freeaddrinfo(found);
    return addresses->count > 0 ? 0 : EAI_NODATA;
}

static void *ask_name_server(void *context)
{
    struct name *name = context;
    struct host_addresses addresses;
    int status = ask_system(name->host, 0, &addresses);
    bool is_unknown = status == EAI_NONAME || status == EAI_NODATA;
    pthread_mutex_lock(&mutex);
    if (status == 0 || is_unknown)
        name->addresses = addresses;
    name->failure = status == 0 ? NULL : is_unknown ? RESOLVER_NO_SUCH_NAME : RESOLVER_NO_ANSWER;
    name->unanswered_since_s = INFINITY;
    name->answered_s = tcp_clock_s();
    pthread_cond_broadcast(&answered);
    pthread_mutex_unlock(&mutex);
    return NULL;
}

/* NULL when memory is short. */
static struct name *entry_for(const char *host)
{
    for (struct name *name = names; name; name = name->next)
        if (strcmp(name->host, host) == 0)
            return name;
    struct name *name = malloc(sizeof *name);
    char *copy = strdup(host);
    if (!name || !copy) {
        free(name);
        free(copy);
        return NULL;
    }
    *name = (struct name){.next = names, .host = copy, .unanswered_since_s = INFINITY, .answered_s = -INFINITY};
    names = name;
    return name;
}

/* A stop's thread runs in real time, which the new one must not inherit. */
static bool start_thread(struct name *name)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_t thread;
    bool ok = pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED) == 0 &&
              pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED) == 0 &&
              pthread_create(&thread, &attributes, ask_name_server, name) == 0;
    pthread_attr_destroy(&attributes);
    /* Choosing a policy may itself be forbidden. */
    return ok || (pthread_create(&thread, NULL, ask_name_server, name) == 0 && pthread_detach(thread) == 0);
}

/* All who want a name share one question, so that a name server that hangs does not gather threads. */
static void ask_if_due(struct name *name, double now_s)
{
    bool is_open = isfinite(name->unanswered_since_s);
    if (is_open && now_s - name->asked_s < ASK_AGAIN_AFTER_S)
        return;
    name->asked_s = now_s;
    name->unanswered_since_s = fmin(name->unanswered_since_s, now_s);
    if (!start_thread(name))
        name->failure = "there is no thread to look it up";
}

static bool wait_for_answer(struct lookup *lookup, struct name *name, double deadline_s)
{
    while (name->answered_s < lookup->begun_s - FRESH_S) {
        double now_s = tcp_clock_s();
        ask_if_due(name, now_s);
        double patience_ends_s = name->addresses.count > 0 ? name->unanswered_since_s + OLD_ADDRESS_AFTER_S
                                                           : lookup->begun_s + GIVE_UP_AFTER_S;
        if (now_s >= patience_ends_s)
            break;
        if (now_s >= deadline_s)
            return false;
        tcp_wait_until(&answered, &mutex, fmin(patience_ends_s, deadline_s));
    }
    lookup->addresses = name->addresses;
    if (name->addresses.count == 0)
        lookup->failure = isfinite(name->unanswered_since_s) || !name->failure ? RESOLVER_NO_ANSWER : name->failure;
    return true;
}

bool resolver_find(struct lookup *lookup, const char *host, double deadline_s)
{
    if (lookup->failure || lookup->addresses.count > 0)
        return true;
    if (!lookup->has_begun && ask_system(host, AI_NUMERICHOST, &lookup->addresses) == 0)
        return true;
    if (!lookup->has_begun)
        *lookup = (struct lookup){.has_begun = true, .begun_s = tcp_clock_s()};
    pthread_mutex_lock(&mutex);
    struct name *name = entry_for(host);
    if (name) {
        name->wanted_s = tcp_clock_s();
        name->is_in_use = true;
    } else {
        lookup->failure = "out of memory";
    }
    bool has_ended = !name || wait_for_answer(lookup, name, deadline_s);
    pthread_mutex_unlock(&mutex);
    return has_ended;
}

void resolver_report(void (*visit)(const struct name_report *name))
{
    double now_s = tcp_clock_s();
    pthread_mutex_lock(&mutex);
    for (struct name *name = names; name; name = name->next) {
        if (!name->is_in_use)
            continue;
        name->is_in_use = now_s - name->wanted_s < IN_USE_S;
        const char *failure = now_s - name->unanswered_since_s > GIVE_UP_AFTER_S ? RESOLVER_NO_ANSWER : name->failure;
        visit(&(struct name_report){name->host, name->is_in_use, failure, name->addresses.count > 0});
    }
    pthread_mutex_unlock(&mutex);
}
