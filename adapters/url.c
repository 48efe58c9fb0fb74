#include "adapters/url.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/base/array.h"

static const char no_memory[] = "out of memory";
static const char unescaped_password[] = "in a password, write / as %2F, ? as %3F and & as %26";

bool url_has_scheme(const char *url, const char *scheme)
{
    size_t length = strlen(scheme);
    return strncasecmp(url, scheme, length) == 0 && strncmp(url + length, "://", 3) == 0;
}

/* Ends `string` at the mark and returns what followed it, or NULL where there is no mark. */
static char *cut_at(char *string, char mark)
{
    char *found = strchr(string, mark);
    if (!found)
        return NULL;
    *found = '\0';
    return found + 1;
}

/* A per cent sign that starts no escape stands for itself, as people type it in passwords. */
static char *unescaped_copy(const char *string)
{
    char *copy = strdup(string);
    if (!copy)
        return NULL;
    char *out = copy;
    for (const char *in = string; *in; in++) {
        long byte = 0;
        if (*in == '%' && isxdigit((unsigned char)in[1]) && isxdigit((unsigned char)in[2]))
            byte = strtol((char[]){in[1], in[2], '\0'}, NULL, 16);
        *out++ = byte ? (char)byte : *in;
        in += byte ? 2 : 0;
    }
    *out = '\0';
    return copy;
}

/* The parsing steps return the cause of a failure, or NULL. */
static const char *parse_query(char *query, struct url *url)
{
    size_t capacity = 0;
    for (char *name; (name = strsep(&query, "&"));) {
        if (!*name)
            continue;
        const char *value = cut_at(name, '=');
        if (strpbrk(name, "@:/? "))
            return strchr(name, '@') ? unescaped_password : "write its options as ?NAME=VALUE&NAME=VALUE";
        if (!ARRAY_RESERVE(url->parameters, capacity, url->parameter_count + 1))
            return no_memory;
        struct url_parameter *parameter = &url->parameters[url->parameter_count++];
        *parameter = (struct url_parameter){unescaped_copy(name), unescaped_copy(value ? value : "")};
        if (!parameter->name || !parameter->value)
            return no_memory;
    }
    return NULL;
}

/* A control's screen may show 192.168.001.050. The system would read that as octal, and 192.168.1 as 192.168.0.1, and
 * so reach another device. */
static const char *keep_ipv4(const char *typed, struct url *url)
{
    long parts[4];
    for (size_t i = 0; i < ARRAY_LENGTH(parts); i++) {
        char *end;
        parts[i] = strtol(typed, &end, 10);
        if (end == typed || parts[i] > 255 || *end != (i + 1 < ARRAY_LENGTH(parts) ? '.' : '\0'))
            return "an IP address is four numbers from 0 to 255, as in 192.168.1.50";
        typed = end + 1;
    }
    url->host = text_format("%ld.%ld.%ld.%ld", parts[0], parts[1], parts[2], parts[3]);
    return url->host ? NULL : no_memory;
}

static const char *parse_host(char *host, struct url *url)
{
    const char *port;
    if (*host == '[') {
        const char *after = cut_at(++host, ']');
        if (!after || (*after && *after != ':'))
            return "write an IPv6 address as [ADDRESS]:PORT";
        port = *after ? after + 1 : NULL;
    } else {
        port = cut_at(host, ':');
    }
    if (!*host)
        return "the host is missing";
    for (const char *c = host; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr(".-_:%", *c))
            return "the host may hold only letters, digits, dots and dashes";
    if (port) {
        char *end;
        long number = strtol(port, &end, 10);
        if (!isdigit((unsigned char)*port) || *end || number < 1 || number > 65535)
            return "the port must be a number from 1 to 65535";
        url->port = (int)number;
    }
    if (url->port == 0)
        return "the port is missing";
    if (!host[strspn(host, "0123456789.")])
        return keep_ipv4(host, url);
    url->host = strdup(host);
    return url->host ? NULL : no_memory;
}

static const char *parse_authority(char *authority, struct url *url)
{
    char *at = strrchr(authority, '@');
    if (!at)
        return parse_host(authority, url);
    *at = '\0';
    const char *password = cut_at(authority, ':');
    url->user = unescaped_copy(authority);
    url->password = password ? unescaped_copy(password) : NULL;
    return !url->user || (password && !url->password) ? no_memory : parse_host(at + 1, url);
}

static const char *parse_device(const char *scheme, const char *path, char *query, struct url *url)
{
    url->scheme = strdup(scheme);
    url->path = unescaped_copy(path);
    url->peer = text_format("%s:///%s", scheme, path);
    return url->scheme && url->path && url->peer ? parse_query(query, url) : no_memory;
}

static const char *parse_parts(char *text, bool may_be_device, struct url *url)
{
    char *authority = cut_at(text, ':');
    if (!*text || !authority || strncmp(authority, "//", 2) != 0)
        return "write it as SCHEME://HOST:PORT";
    authority += 2;
    for (char *c = text; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    char *query = cut_at(authority, '?');
    char *path = cut_at(authority, '/');
    for (size_t length = path ? strlen(path) : 0; length > 0 && path[length - 1] == '/'; length--)
        path[length - 1] = '\0';
    if (may_be_device && !*authority && path && *path)
        return parse_device(text, path, query, url);
    const char *cause = path && strchr(path, '@') ? unescaped_password : parse_authority(authority, url);
    if (cause)
        return cause;
    url->scheme = strdup(text);
    url->path = unescaped_copy(path ? path : "");
    url->peer = strchr(url->host, ':') ? text_format("%s://[%s]:%d", text, url->host, url->port)
                                       : text_format("%s://%s:%d", text, url->host, url->port);
    return url->scheme && url->path && url->peer ? parse_query(query, url) : no_memory;
}

static bool parse(const char *text, int default_port, bool may_be_device, struct url *url,
                  struct diagnostics *diagnostics)
{
    *url = (struct url){.port = default_port};
    char *copy = strdup(text);
    const char *cause = copy ? parse_parts(text_trim(copy), may_be_device, url) : no_memory;
    free(copy);
    if (!cause)
        return true;
    url_free(url);
    /* In one that cannot be read, there is no telling which part is the password. */
    return diag_error(diagnostics, NULL, 0, "bad address: %s", cause);
}

bool url_parse(const char *text, int default_port, struct url *url, struct diagnostics *diagnostics)
{
    return parse(text, default_port, false, url, diagnostics);
}

bool url_parse_host_or_device(const char *text, int default_port, struct url *url, struct diagnostics *diagnostics)
{
    return parse(text, default_port, true, url, diagnostics);
}

const char *url_parameter(const struct url *url, const char *name)
{
    for (size_t i = 0; i < url->parameter_count; i++)
        if (strcasecmp(url->parameters[i].name, name) == 0)
            return url->parameters[i].value;
    return NULL;
}

bool url_number(const struct url *url, const char *name, double lowest, double highest, const char *unit,
                double *number, struct diagnostics *diagnostics)
{
    const char *text = url_parameter(url, name);
    if (!text || (text_to_number(text, number) && *number >= lowest && *number <= highest))
        return true;
    return diag_error(diagnostics, NULL, 0, "%s: %s must be from %g to %g %s, not '%s'", url->peer, name, lowest,
                      highest, unit, text);
}

void url_free(struct url *url)
{
    for (size_t i = 0; i < url->parameter_count; i++) {
        free(url->parameters[i].name);
        free(url->parameters[i].value);
    }
    free(url->parameters);
    free(url->scheme);
    free(url->user);
    free(url->password);
    free(url->host);
    free(url->path);
    free(url->peer);
    *url = (struct url){0};
}

bool url_is_plain_link(const char *text)
{
    static const size_t max_bytes = 400;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        if (!isalnum(*at) && !strchr("-._~:/[]%", *at))
            return false;
    return (url_has_scheme(text, "http") || url_has_scheme(text, "https")) && strlen(text) <= max_bytes;
}
