/* [notices], [deadman], and the address that links in messages start with. */
#include <stdlib.h>
#include <string.h>

#include "adapters/push/ping.h"
#include "adapters/url.h"
#include "daemon/config/sections.h"

enum {
    LONGEST_MINUTES = 24 * 60
};

bool section_read_minutes(const struct ini_section *section, const char *key, double fewest_minutes, double *duration_s)
{
    double minutes = *duration_s / 60;
    bool ok = ini_number(section, key, fewest_minutes, LONGEST_MINUTES, &minutes);
    *duration_s = 60 * minutes;
    return ok;
}

bool notices_section_read(const struct ini_section *section, struct notice_config *notices)
{
    static const char *const keys[] = {"idle_minutes", "unprotected_minutes", NULL};
    bool ok = ini_check_keys(section, keys);
    ok &= section_read_minutes(section, "idle_minutes", SHORTEST_MINUTES, &notices->idle_s);
    return section_read_minutes(section, "unprotected_minutes", 0, &notices->unprotected_s) && ok;
}

bool deadman_section_read(const struct ini_section *section, const char *path, struct deadman_config *deadman)
{
    static const char *const ping_keys[] = {"url", NULL};
    static const char *const keys[] = {"interval_minutes", NULL};
    deadman->interval_s = 60;
    if (!notifier_options_read(section, path, ping_keys, keys, &deadman->ping))
        return false;
    struct endpoint *ping = ping_open(&deadman->ping, section->diagnostics);
    deadman->is_wanted = ping;
    endpoint_close(ping);
    return section_read_minutes(section, "interval_minutes", SHORTEST_MINUTES, &deadman->interval_s) &&
           deadman->is_wanted;
}

/* A link that the daemon then refused as a foreign host would be of no use. */
static bool admit_host(struct config *config, const char *host, struct diagnostics *diagnostics)
{
    char **hosts = reallocarray(config->hosts, config->host_count + 1, sizeof *hosts);
    if (hosts)
        config->hosts = hosts;
    char *copy = hosts ? strdup(host) : NULL;
    if (copy)
        hosts[config->host_count++] = copy;
    return copy || diag_out_of_memory(diagnostics);
}

bool public_url_read(const struct ini_section *section, struct config *config)
{
    const struct ini_entry *entry = ini_find(section, "public_url");
    if (!entry)
        return true;
    /* An address copied from the browser ends in the page that it was on. */
    size_t size = strcspn(entry->value, "#");
    while (size > 0 && entry->value[size - 1] == '/')
        size--;
    config->public_url = strndup(entry->value, size);
    if (!config->public_url)
        return diag_out_of_memory(section->diagnostics);
    struct url url;
    struct diagnostics cause = {0};
    bool is_valid = url_is_plain_link(config->public_url) && url_parse(config->public_url, 80, &url, &cause);
    diag_free(&cause);
    if (!is_valid)
        return ini_error(section, entry,
                         "'public_url' must be the dashboard's address as a phone opens it, such as "
                         "https://cutwatch.example.com or http://192.168.1.20:8080");
    bool ok = admit_host(config, url.host, section->diagnostics);
    url_free(&url);
    return ok;
}
