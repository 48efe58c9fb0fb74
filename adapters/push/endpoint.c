#include "adapters/push/endpoint.h"

#include <ctype.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/net/curl_names.h"
#include "adapters/net/peer_message.h"
#include "adapters/net/tcp.h"
#include "adapters/push/plain_text.h"
#include "adapters/url.h"
#include "core/base/array.h"

enum {
    CONNECT_TIMEOUT_S = 5,
    TOTAL_TIMEOUT_S = 10,
    MAX_KEPT_ANSWER_BYTES = 16 * 1024,
    MAX_REASON_BYTES = 200
};

static bool read_url(struct endpoint *endpoint, const char *url)
{
    CURLU *parts = curl_url();
    char *host = NULL;
    char *port = NULL;
    char *path = NULL;
    bool ok = parts && (url_has_scheme(url, "http") || url_has_scheme(url, "https")) &&
              curl_url_set(parts, CURLUPART_URL, url, 0) == CURLUE_OK &&
              curl_url_get(parts, CURLUPART_HOST, &host, 0) == CURLUE_OK &&
              curl_url_get(parts, CURLUPART_PORT, &port, CURLU_DEFAULT_PORT) == CURLUE_OK &&
              curl_url_get(parts, CURLUPART_PATH, &path, 0) == CURLUE_OK;
    if (ok) {
        endpoint->url = strdup(url);
        endpoint->path = strdup(path);
        endpoint->peer = text_format("%s:%s", host, port);
        endpoint->host = strdup(host);
        endpoint->port = (int)strtol(port, NULL, 10);
        endpoint->is_loopback =
            strcmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0 || strncmp(host, "127.", 4) == 0;
    }
    curl_free(host);
    curl_free(port);
    curl_free(path);
    curl_url_cleanup(parts);
    return ok;
}

struct endpoint *endpoint_open(const char *file, const struct notifier_option *url, struct diagnostics *diagnostics)
{
    if (!url)
        return NULL;
    struct endpoint *endpoint = calloc(1, sizeof *endpoint);
    if (!endpoint || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        free(endpoint);
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    if (!read_url(endpoint, url->value))
        diag_error(diagnostics, file, url->line, "the url is not of the form http://HOST/PATH or https://HOST/PATH");
    else if (!endpoint->url || !endpoint->path || !endpoint->peer || !endpoint->host)
        diag_out_of_memory(diagnostics);
    else
        return endpoint;
    endpoint_close(endpoint);
    return NULL;
}

bool endpoint_read_key(const char *file, const struct notifier_option *option, const char *marks, char **copy,
                       struct diagnostics *diagnostics)
{
    for (const unsigned char *at = (const unsigned char *)option->value; *at; at++)
        if (!isalnum(*at) && !strchr(marks, *at))
            return diag_error(diagnostics, file, option->line,
                              "the %s holds a space or a sign that does not belong in one; copy it again", option->key);
    *copy = strdup(option->value);
    return *copy || diag_out_of_memory(diagnostics);
}

void endpoint_close(void *handle)
{
    struct endpoint *endpoint = handle;
    if (!endpoint)
        return;
    free(endpoint->url);
    free(endpoint->path);
    free(endpoint->peer);
    free(endpoint->host);
    free(endpoint->token);
    free(endpoint->recipient);
    free(endpoint);
    curl_global_cleanup();
}

void endpoint_interrupt(void *handle)
{
    struct endpoint *endpoint = handle;
    endpoint->is_interrupted = true;
}

static int abort_if_interrupted(void *context, curl_off_t to_receive, curl_off_t received, curl_off_t to_send,
                                curl_off_t sent)
{
    (void)to_receive, (void)received, (void)to_send, (void)sent;
    struct endpoint *endpoint = context;
    return endpoint->is_interrupted;
}

static size_t keep_beginning(char *bytes, size_t size, size_t count, void *context)
{
    struct text *body = context;
    return body->size < MAX_KEPT_ANSWER_BYTES && text_append(body, bytes, size * count) ? size * count : 0;
}

/* Messages are hours apart, so each request has a connection of its own. */
static CURL *new_transfer(struct endpoint *endpoint, const char *url)
{
    CURL *transfer = curl_easy_init();
#if CURL_AT_LEAST_VERSION(7, 87, 0)
    /* Or giving up waits for the name server, where the library looks up a proxy. */
    if (transfer)
        (void)curl_easy_setopt(transfer, CURLOPT_QUICK_EXIT, 1L);
#endif
    if (transfer && curl_easy_setopt(transfer, CURLOPT_URL, url) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_USERAGENT, "cutwatch") == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_NOSIGNAL, 1L) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_TIMEOUT_S) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_TIMEOUT, (long)TOTAL_TIMEOUT_S) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_XFERINFOFUNCTION, abort_if_interrupted) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_XFERINFODATA, endpoint) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_NOPROGRESS, 0L) == CURLE_OK &&
        (!endpoint->is_loopback || curl_easy_setopt(transfer, CURLOPT_NOPROXY, "*") == CURLE_OK))
        return transfer;
    curl_easy_cleanup(transfer);
    return NULL;
}

/* A proxy may know names that this computer does not. */
static bool may_use_proxy(const struct endpoint *endpoint)
{
    static const char *const variables[] = {"http_proxy", "https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"};
    for (size_t i = 0; i < ARRAY_LENGTH(variables) && !endpoint->is_loopback; i++) {
        const char *proxy = getenv(variables[i]);
        if (proxy && proxy[0])
            return true;
    }
    return false;
}

/* Returns the cause of a failure, or NULL. */
static const char *perform(struct endpoint *endpoint, CURL *transfer)
{
    const double look_up_s = 0.2;
    struct lookup lookup = {0};
    bool finds_host = !may_use_proxy(endpoint) && endpoint->host[0] != '[';
    while (finds_host && !resolver_find(&lookup, endpoint->host, tcp_clock_s() + look_up_s))
        if (endpoint->is_interrupted)
            return "interrupted";
    if (lookup.failure)
        return lookup.failure;
    struct curl_slist *names = NULL;
    CURLcode result = !finds_host || curl_names_set(transfer, &names, endpoint->host, endpoint->port, &lookup.addresses)
                          ? curl_easy_perform(transfer)
                          : CURLE_OUT_OF_MEMORY;
    curl_slist_free_all(names);
    return result == CURLE_OK ? NULL : curl_easy_strerror(result);
}

bool endpoint_check(void *handle, struct diagnostics *diagnostics)
{
    struct endpoint *endpoint = handle;
    CURL *transfer = new_transfer(endpoint, endpoint->url);
    bool is_ready = transfer && curl_easy_setopt(transfer, CURLOPT_CONNECT_ONLY, 1L) == CURLE_OK;
    const char *failure = is_ready ? perform(endpoint, transfer) : "out of memory";
    curl_easy_cleanup(transfer);
    return !failure || diag_error(diagnostics, NULL, 0, "%s: %s", endpoint->peer, failure);
}

static bool add_header(struct curl_slist **headers, const char *header)
{
    struct curl_slist *longer = header ? curl_slist_append(*headers, header) : NULL;
    if (longer)
        *headers = longer;
    return longer;
}

static bool list_headers(const struct request *request, struct curl_slist **headers)
{
    char *type = request->body ? text_format("Content-Type: %s", request->content_type) : NULL;
    bool ok = !request->body || (add_header(headers, type) && add_header(headers, "Expect:"));
    free(type);
    for (size_t i = 0; ok && i < ENDPOINT_MAX_HEADERS; i++)
        ok = !request->headers[i] || add_header(headers, request->headers[i]);
    return ok;
}

struct answer endpoint_ask(struct endpoint *endpoint, const struct request *request)
{
    struct answer answer = ANSWER_OUT_OF_MEMORY;
    struct curl_slist *headers = NULL;
    CURL *transfer = new_transfer(endpoint, request->url ? request->url : endpoint->url);
    if (transfer && list_headers(request, &headers) &&
        curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, headers) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_WRITEFUNCTION, keep_beginning) == CURLE_OK &&
        curl_easy_setopt(transfer, CURLOPT_WRITEDATA, &answer.body) == CURLE_OK &&
        (!request->body || curl_easy_setopt(transfer, CURLOPT_POSTFIELDS, request->body) == CURLE_OK)) {
        const char *failure = perform(endpoint, transfer);
        answer.failure = failure ? failure : "the answer has no status";
        /* The status is the answer, even where the body after it breaks off. */
        if (curl_easy_getinfo(transfer, CURLINFO_RESPONSE_CODE, &answer.status) != CURLE_OK || answer.status < 200)
            answer.status = 0;
        curl_off_t retry_after_s = 0;
        if (curl_easy_getinfo(transfer, CURLINFO_RETRY_AFTER, &retry_after_s) == CURLE_OK)
            answer.retry_after_s = (double)retry_after_s;
    }
    curl_easy_cleanup(transfer);
    curl_slist_free_all(headers);
    return answer;
}

/* An error page may quote the request. */
static void hide_secrets(const struct endpoint *endpoint, char *text)
{
    static const char separators[] = "/?&=@:";
    const char *const secrets[] = {endpoint->token, endpoint->recipient, strstr(endpoint->url, "//")};
    for (size_t i = 0; i < ARRAY_LENGTH(secrets); i++)
        for (const char *at = secrets[i]; at && *at; at += strspn(at, separators)) {
            size_t size = strcspn(at, separators);
            peer_hide(text, at, size);
            at += size;
        }
}

static char *fit_for_the_log(const struct endpoint *endpoint, const char *reason)
{
    char *line = reason && reason[0] ? peer_text(reason, strlen(reason)) : NULL;
    if (!line)
        return NULL;
    hide_secrets(endpoint, line);
    char *shortened = plain_text_cut(text_trim(line), MAX_REASON_BYTES);
    free(line);
    return shortened;
}

enum delivery endpoint_judge(const struct endpoint *endpoint, const struct answer *answer, const char *reason,
                             struct delivery_note *note, struct diagnostics *diagnostics)
{
    long status = answer->status;
    if (status == 0) {
        diag_error(diagnostics, NULL, 0, "%s: %s", endpoint->peer, answer->failure);
        return DELIVERY_RETRY;
    }
    if (status < 300)
        return DELIVERY_DONE;
    char *explanation = status < 400 ? strdup("a redirect; put the address that it leads to in the url")
                                     : fit_for_the_log(endpoint, reason);
    diag_error(diagnostics, NULL, 0, "%s: answered with HTTP status %ld%s%s", endpoint->peer, status,
               explanation ? ": " : "", explanation ? explanation : "");
    free(explanation);
    note->wait_s = answer->retry_after_s;
    return status >= 500 || status == 408 || status == 429 ? DELIVERY_RETRY : DELIVERY_REFUSED;
}

struct answer endpoint_post_json(struct endpoint *endpoint, const char *url, cJSON *json)
{
    char *body = json ? cJSON_PrintUnformatted(json) : NULL;
    struct request request = {.url = url, .content_type = "application/json", .body = body};
    struct answer answer = body ? endpoint_ask(endpoint, &request) : ANSWER_OUT_OF_MEMORY;
    free(body);
    cJSON_Delete(json);
    return answer;
}

cJSON *answer_json(const struct answer *answer)
{
    return answer->body.size > 0 ? cJSON_ParseWithLength(answer->body.bytes, answer->body.size) : NULL;
}

const char *member_text(const cJSON *object, const char *name)
{
    return cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, name));
}
