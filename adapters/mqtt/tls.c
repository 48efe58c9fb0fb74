#include "adapters/mqtt/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

struct mqtt_tls {
    SSL_CTX *context;
    char *host;
    bool is_host_numeric;
    bool has_own_authority;
    bool has_certificate;
};

/* libmosquitto begins the handshake before it shows the connection, so nothing can be hung on that. */
static _Thread_local const char *complaint;
static _Thread_local bool has_shaken_hands;

const char *mqtt_tls_complaint(void)
{
    return complaint;
}

bool mqtt_tls_has_shaken_hands(void)
{
    return has_shaken_hands;
}

static const char *explain_distrust(const struct mqtt_tls *tls, int error)
{
    switch (error) {
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
        return "the broker's certificate was made for another name; put the name that it was made for in the url";
    case X509_V_ERR_CERT_HAS_EXPIRED:
        return "the broker's certificate has run out; renew it, or set this computer's clock";
    case X509_V_ERR_CERT_NOT_YET_VALID:
        return "the broker's certificate is not valid yet; is this computer's clock right?";
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_CERT_SIGNATURE_FAILURE:
        return tls->has_own_authority
                   ? "the broker's certificate is not trusted: it was not signed by the authority in ca_file"
                   : "the broker's certificate is not trusted; give the certificate of its authority as ca_file";
    default:
        return X509_verify_cert_error_string(error);
    }
}

static const struct mqtt_tls *settings_of(const SSL *connection)
{
    return SSL_CTX_get_app_data(SSL_get_SSL_CTX(connection));
}

static int judge_certificate(int is_sound, X509_STORE_CTX *store)
{
    if (is_sound)
        return 1;
    const struct mqtt_tls *tls = settings_of(X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx()));
    int error = X509_STORE_CTX_get_error(store);
    /* Mosquitto's own guide gives the address as the common name, and its clients accept that. */
    if (error == X509_V_ERR_IP_ADDRESS_MISMATCH &&
        X509_check_host(X509_STORE_CTX_get0_cert(store), tls->host, 0, X509_CHECK_FLAG_NO_WILDCARDS, NULL) == 1)
        return 1;
    complaint = explain_distrust(tls, error);
    return 0;
}

static const char *explain_alert(const struct mqtt_tls *tls, int alert)
{
    switch (alert) {
    case SSL_AD_CLOSE_NOTIFY:
        return NULL;
    case SSL_AD_CERTIFICATE_REQUIRED:
    case SSL_AD_BAD_CERTIFICATE:
    case SSL_AD_UNKNOWN_CA:
    case SSL_AD_CERTIFICATE_UNKNOWN:
    case SSL_AD_CERTIFICATE_REVOKED:
    case SSL_AD_DECRYPT_ERROR:
        return tls->has_certificate ? "the broker does not accept the certificate in cert_file"
                                    : "the broker asks for a client certificate; give cert_file and key_file";
    case SSL_AD_CERTIFICATE_EXPIRED:
        return "the broker says that the certificate in cert_file has run out";
    default:
        return "the broker refuses the TLS handshake; it may want a client certificate, or lack TLS 1.2";
    }
}

static void follow_handshake(const SSL *connection, int where, int value)
{
    const struct mqtt_tls *tls = settings_of(connection);
    /* libmosquitto would announce the address that it was given, and a hosted broker goes by the name. */
    if (where & SSL_CB_HANDSHAKE_START)
        SSL_set_tlsext_host_name((SSL *)connection, tls->is_host_numeric ? NULL : tls->host);
    if (where & SSL_CB_HANDSHAKE_DONE)
        has_shaken_hands = true;
    if ((where & SSL_CB_READ_ALERT) == SSL_CB_READ_ALERT && !complaint)
        complaint = explain_alert(tls, value & 0xff);
}

/* Or a locked key makes the library ask for its passphrase on the terminal. */
static char no_passphrase[] = "";

/* Returns how many were taken, or 0 where one was damaged or refused. */
static size_t read_certificates(SSL_CTX *context, const char *pem, bool (*take)(SSL_CTX *, X509 *, size_t index))
{
    BIO *text = BIO_new_mem_buf(pem, -1);
    size_t count = 0;
    bool ok = text;
    for (X509 *certificate; ok && (certificate = PEM_read_bio_X509_AUX(text, NULL, NULL, no_passphrase)); count++) {
        ok = take(context, certificate, count);
        X509_free(certificate);
    }
    BIO_free(text);
    return ok && ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE ? count : 0;
}

static bool trust(SSL_CTX *context, X509 *certificate, size_t index)
{
    (void)index;
    return X509_STORE_add_cert(SSL_CTX_get_cert_store(context), certificate) == 1;
}

static bool present(SSL_CTX *context, X509 *certificate, size_t index)
{
    return index == 0 ? SSL_CTX_use_certificate(context, certificate) == 1
                      : SSL_CTX_add1_chain_cert(context, certificate) == 1;
}

static bool read_authorities(struct mqtt_tls *tls, const struct notifier_config *config,
                             struct diagnostics *diagnostics)
{
    const struct notifier_option *authorities = notifier_option(config, "ca_file");
    tls->has_own_authority = authorities;
    if (!authorities)
        return SSL_CTX_set_default_verify_paths(tls->context) == 1 || diag_out_of_memory(diagnostics);
    /* So that the file may also hold an intermediate authority, or the broker's own certificate. */
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(tls->context), X509_V_FLAG_PARTIAL_CHAIN);
    return read_certificates(tls->context, authorities->value, trust) > 0 ||
           diag_error(diagnostics, config->file, authorities->line, "ca_file holds no sound certificate in PEM form");
}

/* Returns the cause of a failure, or NULL. */
static const char *read_key(SSL_CTX *context, const char *pem)
{
    BIO *text = BIO_new_mem_buf(pem, -1);
    EVP_PKEY *key = text ? PEM_read_bio_PrivateKey(text, NULL, NULL, no_passphrase) : NULL;
    const char *cause = NULL;
    if (!key)
        cause = strstr(pem, "ENCRYPTED") ? "the key has a passphrase; 'openssl pkey -in FILE' prints it without"
                                         : "there is no private key in PEM form; give it as key_file";
    else if (SSL_CTX_use_PrivateKey(context, key) != 1 || SSL_CTX_check_private_key(context) != 1)
        cause = "this is not the key of the certificate in cert_file";
    EVP_PKEY_free(key);
    BIO_free(text);
    return cause;
}

static bool read_identity(struct mqtt_tls *tls, const struct notifier_config *config, struct diagnostics *diagnostics)
{
    const struct notifier_option *certificate = notifier_option(config, "cert_file");
    const struct notifier_option *key = notifier_option(config, "key_file");
    tls->has_certificate = certificate;
    if (!certificate)
        return !key || diag_error(diagnostics, config->file, key->line, "key_file needs cert_file beside it");
    if (read_certificates(tls->context, certificate->value, present) == 0)
        return diag_error(diagnostics, config->file, certificate->line,
                          "cert_file holds no sound certificate in PEM form");
    key = key ? key : certificate;
    const char *cause = read_key(tls->context, key->value);
    return !cause || diag_error(diagnostics, config->file, key->line, "%s", cause);
}

static bool set_checks(struct mqtt_tls *tls)
{
    X509_VERIFY_PARAM *checks = SSL_CTX_get0_param(tls->context);
    SSL_CTX_set_verify(tls->context, SSL_VERIFY_PEER, judge_certificate);
    SSL_CTX_set_info_callback(tls->context, follow_handshake);
    X509_VERIFY_PARAM_set_hostflags(checks, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    tls->is_host_numeric = X509_VERIFY_PARAM_set1_ip_asc(checks, tls->host) == 1;
    return (tls->is_host_numeric || X509_VERIFY_PARAM_set1_host(checks, tls->host, 0) == 1) &&
           SSL_CTX_set_app_data(tls->context, tls) == 1 &&
           SSL_CTX_set_min_proto_version(tls->context, TLS1_2_VERSION) == 1;
}

struct mqtt_tls *mqtt_tls_open(const struct notifier_config *config, const char *host, struct diagnostics *diagnostics)
{
    struct mqtt_tls *tls = malloc(sizeof *tls);
    if (tls)
        *tls = (struct mqtt_tls){.context = SSL_CTX_new(TLS_client_method()), .host = strdup(host)};
    bool ok = tls && tls->context && tls->host && set_checks(tls)
                  ? read_authorities(tls, config, diagnostics) && read_identity(tls, config, diagnostics)
                  : diag_out_of_memory(diagnostics);
    ERR_clear_error();
    if (ok)
        return tls;
    mqtt_tls_free(tls);
    return NULL;
}

void mqtt_tls_free(struct mqtt_tls *tls)
{
    if (!tls)
        return;
    SSL_CTX_free(tls->context);
    free(tls->host);
    free(tls);
}

int mqtt_tls_apply(const struct mqtt_tls *tls, struct mosquitto *client)
{
    complaint = NULL;
    has_shaken_hands = false;
    int result = mosquitto_int_option(client, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0);
    return result == MOSQ_ERR_SUCCESS ? mosquitto_void_option(client, MOSQ_OPT_SSL_CTX, tls->context) : result;
}

int mqtt_tls_shake_hands(struct mosquitto *client)
{
    SSL *connection = mosquitto_ssl_get(client);
    if (!connection)
        return -1;
    ERR_clear_error();
    int result = SSL_do_handshake(connection);
    if (result == 1)
        return 0;
    int error = SSL_get_error(connection, result);
    return error == SSL_ERROR_WANT_READ ? POLLIN : error == SSL_ERROR_WANT_WRITE ? POLLOUT : -1;
}

bool mqtt_tls_has_unread(struct mosquitto *client)
{
    SSL *connection = mosquitto_ssl_get(client);
    return connection && SSL_pending(connection) > 0;
}
