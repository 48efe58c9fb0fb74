#include "adapters/net/http_get.h"

#include <ctype.h>
#include <curl/curl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/net/curl_names.h"
#include "adapters/net/tcp.h"

static const long connect_limit_ms = 3000;

struct http_get {
    const struct url *peer;
    http_body_function *on_body;
    void *context;
    CURLM *multi;
    CURL *easy;
    bool is_running;
    struct lookup lookup; /* kept for as long as its addresses answer */
    struct curl_slist *names;
    bool is_tls;
    const char *cause;
    struct text worded_cause;
    char detail[CURL_ERROR_SIZE];
};

static size_t take_body(char *bytes, size_t item_size, size_t count, void *context)
{
    struct http_get *get = context;
    return get->on_body(get->context, bytes, item_size * count) ? item_size * count : 0;
}

static bool set_options(struct http_get *get)
{
    CURL *easy = get->easy;
    /* Machines are on the shop's own network, which a proxy set up for the internet cannot reach. */
    return curl_easy_setopt(easy, CURLOPT_PROXY, "") == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT_MS, connect_limit_ms) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_USERAGENT, "cutwatch") == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_USERNAME, get->peer->user) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_PASSWORD, get->peer->password) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, get->detail) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, take_body) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_WRITEDATA, get) == CURLE_OK;
}

static bool set_tls_options(CURL *easy, const struct http_tls *tls)
{
    if (tls->ca_path && (curl_easy_setopt(easy, CURLOPT_CAINFO, tls->ca_path) != CURLE_OK ||
                         curl_easy_setopt(easy, CURLOPT_CAPATH, NULL) != CURLE_OK))
        return false;
    bool is_pin_enough = tls->pin && !tls->ca_path;
    return curl_easy_setopt(easy, CURLOPT_PINNEDPUBLICKEY, tls->pin) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_SSL_VERIFYPEER, is_pin_enough ? 0L : 1L) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_SSL_VERIFYHOST, is_pin_enough ? 0L : 2L) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_SSLCERT, tls->certificate_path) == CURLE_OK &&
           curl_easy_setopt(easy, CURLOPT_SSLKEY, tls->key_path) == CURLE_OK &&
           /* Or a locked key makes the library ask for its password on the terminal. */
           curl_easy_setopt(easy, CURLOPT_KEYPASSWD, "") == CURLE_OK;
}

struct http_get *http_get_new(const struct url *peer, const struct http_tls *tls, http_body_function *on_body,
                              void *context)
{
    struct http_get *get = calloc(1, sizeof *get);
    if (!get || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        free(get);
        return NULL;
    }
    *get = (struct http_get){.peer = peer,
                             .on_body = on_body,
                             .context = context,
                             .multi = curl_multi_init(),
                             .easy = curl_easy_init(),
                             .is_tls = tls != NULL,
                             .cause = ""};
    if (get->multi && get->easy && set_options(get) && (!tls || set_tls_options(get->easy, tls)))
        return get;
    http_get_free(get);
    return NULL;
}

void http_get_stop(struct http_get *get)
{
    if (get->is_running && http_get_status(get) == 0)
        get->lookup = (struct lookup){0};
    if (get->is_running)
        curl_multi_remove_handle(get->multi, get->easy);
    get->is_running = false;
}

void http_get_free(struct http_get *get)
{
    if (!get)
        return;
    http_get_stop(get);
    curl_easy_cleanup(get->easy);
    curl_multi_cleanup(get->multi);
    curl_slist_free_all(get->names);
    curl_global_cleanup();
    text_free(&get->worded_cause);
    free(get);
}

bool http_get_start(struct http_get *get, const char *target)
{
    http_get_stop(get);
    char *url = text_format("%s%s%s", get->is_tls ? "https" : "http", strstr(get->peer->peer, "://"), target);
    bool ok = url && curl_easy_setopt(get->easy, CURLOPT_URL, url) == CURLE_OK;
    free(url);
    return ok;
}

/* NULL where the failure is not one of TLS. */
static const char *tls_cause_of(struct http_get *get, CURLcode code)
{
    if (code == CURLE_SSL_PINNEDPUBKEYNOTMATCH)
        return "the certificate's key is not the one that pin= names";
    if (code == CURLE_SSL_CACERT_BADFILE)
        return "the certificates to trust cannot be loaded; ca= needs a file in PEM format";
    if (code == CURLE_SSL_CERTPROBLEM)
        return "the client certificate cannot be loaded; cert= and key= need a matching pair in PEM format, with no "
               "password";
    if (strstr(get->detail, "alert certificate required"))
        return "the peer asks for a client certificate; add cert=FILE&key=FILE to the address";
    if (strstr(get->detail, "wrong version number"))
        return "the peer does not speak TLS on this port; for plain HTTP, use mtconnect://";
    text_clear(&get->worded_cause);
    if (code == CURLE_PEER_FAILED_VERIFICATION)
        text_appendf(&get->worded_cause, "the certificate is not trusted (%s); %s", get->detail,
                     strstr(get->detail, "name")      ? "use the name that it was made for, or pin its key with ?pin="
                     : strstr(get->detail, "expired") ? "renew it, or pin its key with ?pin="
                                                      : "if it is the right one, add ?ca=FILE to the address");
    else if (code == CURLE_SSL_CONNECT_ERROR || strstr(get->detail, "alert"))
        text_appendf(&get->worded_cause, "TLS failed (%s)", get->detail);
    return get->worded_cause.size > 0 ? get->worded_cause.bytes : NULL;
}

/* libcurl's other detailed messages hold timings, which would make each failure look like a new one. */
static const char *cause_of(struct http_get *get, CURLcode code)
{
    const char *tls_cause = get->is_tls ? tls_cause_of(get, code) : NULL;
    if (tls_cause)
        return tls_cause;
    if (code == CURLE_GOT_NOTHING && !get->is_tls)
        return "the peer hung up without a reply; if it serves HTTPS, use mtconnects://";
    long error = 0;
    if (code == CURLE_COULDNT_CONNECT && curl_easy_getinfo(get->easy, CURLINFO_OS_ERRNO, &error) == CURLE_OK && error)
        return strerror((int)error);
    if (code == CURLE_UNSUPPORTED_PROTOCOL || code == CURLE_WEIRD_SERVER_REPLY)
        return "the reply is not HTTP; if this is an adapter's port, use shdr://";
    return code == CURLE_PARTIAL_FILE ? "the reply was cut short" : curl_easy_strerror(code);
}

static enum http_result begin_transfer(struct http_get *get, double deadline_s)
{
    const struct url *peer = get->peer;
    bool was_found = get->lookup.addresses.count > 0;
    if (!resolver_find(&get->lookup, peer->host, deadline_s))
        return HTTP_RUNNING;
    get->is_running =
        !get->lookup.failure &&
        (was_found || curl_names_set(get->easy, &get->names, peer->host, peer->port, &get->lookup.addresses)) &&
        curl_multi_add_handle(get->multi, get->easy) == CURLM_OK;
    if (get->is_running)
        return HTTP_RUNNING;
    get->cause = get->lookup.failure ? get->lookup.failure : "out of memory";
    get->lookup = (struct lookup){0};
    return HTTP_FAILED;
}

enum http_result http_get_continue(struct http_get *get, double deadline_s)
{
    enum http_result begun = get->is_running ? HTTP_RUNNING : begin_transfer(get, deadline_s);
    if (!get->is_running)
        return begun;
    int count;
    CURLMcode code = curl_multi_poll(get->multi, NULL, 0, (int)ceil(fmax(deadline_s - tcp_clock_s(), 0) * 1000), NULL);
    if (code == CURLM_OK)
        code = curl_multi_perform(get->multi, &count);
    if (code != CURLM_OK) {
        get->cause = curl_multi_strerror(code);
        return HTTP_FAILED;
    }
    const CURLMsg *message = curl_multi_info_read(get->multi, &count);
    if (!message)
        return HTTP_RUNNING;
    get->cause = cause_of(get, message->data.result);
    return message->data.result == CURLE_OK ? HTTP_ENDED : HTTP_FAILED;
}

long http_get_status(const struct http_get *get)
{
    long status = 0;
    return curl_easy_getinfo(get->easy, CURLINFO_RESPONSE_CODE, &status) == CURLE_OK ? status : 0;
}

const char *http_get_cause(const struct http_get *get)
{
    return get->cause;
}

void http_append_segment(struct text *target, const char *segment)
{
    text_append(target, "/", 1);
    for (const unsigned char *c = (const unsigned char *)segment; *c; c++) {
        if (isalnum(*c) || strchr("-._~", *c))
            text_append(target, c, 1);
        else
            text_appendf(target, "%%%02X", *c);
    }
}
