/* Hands libcurl what the resolver has found. Its own lookups know no last address, and use up the time to connect. */
#pragma once

#include <curl/curl.h>

#include "adapters/net/resolver.h"

/* Replaces `*list`, which must outlast the transfer and is freed with curl_slist_free_all(). False when memory is
 * short. */
bool curl_names_set(CURL *transfer, struct curl_slist **list, const char *host, int port,
                    const struct host_addresses *addresses);
