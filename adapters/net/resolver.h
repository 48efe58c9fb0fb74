/* Looks up host names without ever waiting past a deadline. While the name server is down or hangs, a name keeps the
 * addresses that it last had. What is known belongs to the process, and any thread may call. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    /* More than this many are not tried: the first ones would have used up any caller's patience. */
    RESOLVER_MAX_ADDRESSES = 8,
    /* An IPv6 address, a per cent sign and an interface's name. */
    RESOLVER_ADDRESS_BYTES = INET6_ADDRSTRLEN + 18
};

/* The two usual failures. */
extern const char RESOLVER_NO_ANSWER[];
extern const char RESOLVER_NO_SUCH_NAME[];

/* In numbers, the best first. */
struct host_addresses {
    char items[RESOLVER_MAX_ADDRESSES][RESOLVER_ADDRESS_BYTES];
    size_t count;
};

/* Start from {0}. */
struct lookup {
    bool has_begun;
    double begun_s;
    struct host_addresses addresses; /* once it has ended well */
    const char *failure;             /* once it has ended badly */
};

/* False where the deadline, on tcp_clock_s(), came first: call again. It ends within some seconds in all. */
bool resolver_find(struct lookup *lookup, const char *host, double deadline_s);

struct name_report {
    const char *host;
    bool is_in_use;      /* false, once, when nothing has asked for it for minutes */
    const char *failure; /* NULL while all is well */
    bool has_old_address;
};

/* Visits the names that are in use. `visit` must neither block nor look up a name. */
void resolver_report(void (*visit)(const struct name_report *name));
