#include "adapters/net/curl_names.h"

#include <string.h>

#include "core/base/text.h"

bool curl_names_set(CURL *transfer, struct curl_slist **list, const char *host, int port,
                    const struct host_addresses *addresses)
{
    /* libcurl takes no interface's name in this list, and needs no help with an address in numbers. */
    if (strchr(host, ':') || strchr(addresses->items[0], '%'))
        return true;
    struct text entry = {0};
    text_appendf(&entry, "%s:%d:", host, port);
    for (size_t i = 0; i < addresses->count; i++) {
        const char *address = addresses->items[i];
        if (!strchr(address, '%'))
            text_appendf(&entry, strchr(address, ':') ? "%s[%s]" : "%s%s", i > 0 ? "," : "", address);
    }
    struct curl_slist *fresh = entry.failed ? NULL : curl_slist_append(NULL, entry.bytes);
    text_free(&entry);
    bool ok = curl_easy_setopt(transfer, CURLOPT_RESOLVE, fresh) == CURLE_OK && fresh;
    curl_slist_free_all(*list);
    *list = fresh;
    return ok;
}
