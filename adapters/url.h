/* Addresses of peers. */
#pragma once

#include "core/base/diagnostics.h"

struct url_parameter {
    char *name;
    char *value; /* "" where there is no equals sign */
};

/* True when the URL starts with `scheme://`, in any case. */
bool url_has_scheme(const char *url, const char *scheme);

/* True for an http or https address that can go into a header, a text or a link with no escaping. */
bool url_is_plain_link(const char *text);

/* scheme://[USER[:PASSWORD]@]HOST[:PORT][/PATH][?NAME=VALUE&...], with %XX escapes undone. */
struct url {
    char *scheme;   /* in lower case */
    char *user;     /* NULL where absent */
    char *password; /* NULL where absent */
    char *host;     /* an IPv6 address without its brackets, an IPv4 one without leading zeros */
    int port;
    char *path; /* without slashes at its ends; "" where absent */
    struct url_parameter *parameters;
    size_t parameter_count;
    char *peer; /* scheme://HOST:PORT, without the password, for messages */
};

/* False after an error, and there is then nothing to free. A `default_port` of 0 makes the port compulsory. */
bool url_parse(const char *text, int default_port, struct url *url, struct diagnostics *diagnostics);
/* Also takes scheme:///dev/ttyUSB0[?...], for which `host` is NULL and `peer` ends in the path. */
bool url_parse_host_or_device(const char *text, int default_port, struct url *url, struct diagnostics *diagnostics);
/* The value of a query parameter, whose name may be in any case, or NULL. */
const char *url_parameter(const struct url *url, const char *name);
/* Leaves `number` as it is where the parameter is absent. `unit` words the error for one outside the limits. */
bool url_number(const struct url *url, const char *name, double lowest, double highest, const char *unit,
                double *number, struct diagnostics *diagnostics);
void url_free(struct url *url);
