#include "daemon/http/tls.h"

#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <sodium.h>
#include <string.h>
#include <time.h>

#include "daemon/files/decode.h"

enum {
    PEM_LIMIT_BYTES = 1 << 20,
    WARN_BEFORE_END_S = 14 * 24 * 3600
};

static gnutls_datum_t datum_of(const struct text *text)
{
    return (gnutls_datum_t){(unsigned char *)text->bytes, (unsigned)text->size};
}

static bool read_pem(const char *path, const char *mark, const char *what, struct text *text,
                     struct diagnostics *diagnostics)
{
    return decode_file(path, PEM_LIMIT_BYTES, text, diagnostics) &&
           ((text->bytes && strstr(text->bytes, mark)) ||
            diag_error(diagnostics, path, 0, "there is no %s in it; it must be in PEM form", what));
}

static void judge_dates(const char *path, gnutls_x509_crt_t certificate, struct tls_identity *identity,
                        struct diagnostics *diagnostics)
{
    time_t now = time(NULL);
    time_t start = gnutls_x509_crt_get_activation_time(certificate);
    time_t end = gnutls_x509_crt_get_expiration_time(certificate);
    struct tm parts;
    char last_day[32] = "an unknown day";
    if (gmtime_r(&end, &parts))
        strftime(last_day, sizeof last_day, "%Y-%m-%d", &parts);
    text_appendf(&identity->description, "valid until %s", last_day);
    identity->is_in_date = start <= now && now <= end;
    if (now < start)
        diag_warning(diagnostics, path, 0, "the certificate is not valid yet; is this computer's clock right?");
    else if (now > end)
        diag_warning(diagnostics, path, 0, "the certificate ran out on %s, so browsers refuse it", last_day);
    else if (end - now < WARN_BEFORE_END_S)
        diag_warning(diagnostics, path, 0, "the certificate runs out on %s; renew it and reload", last_day);
}

static bool read_certificate(const char *path, struct tls_identity *identity, struct diagnostics *diagnostics)
{
    gnutls_x509_crt_t certificate;
    if (gnutls_x509_crt_init(&certificate) < 0)
        return diag_out_of_memory(diagnostics);
    gnutls_datum_t pem = datum_of(&identity->certificate);
    gnutls_datum_t subject = {0};
    int result = gnutls_x509_crt_import(certificate, &pem, GNUTLS_X509_FMT_PEM);
    if (result >= 0 && gnutls_x509_crt_get_dn2(certificate, &subject) >= 0)
        text_appendf(&identity->description, "%.*s, ", (int)subject.size, (const char *)subject.data);
    if (result >= 0)
        judge_dates(path, certificate, identity, diagnostics);
    gnutls_free(subject.data);
    gnutls_x509_crt_deinit(certificate);
    return result >= 0 || diag_error(diagnostics, path, 0, "the certificate is damaged: %s", gnutls_strerror(result));
}

static bool check_key(const struct config *config, const struct tls_identity *identity, struct diagnostics *diagnostics)
{
    if (strstr(identity->key.bytes, "ENCRYPTED"))
        return diag_error(diagnostics, config->tls_key, 0,
                          "the key has a passphrase, which nobody could enter after a restart; 'openssl pkey -in FILE' "
                          "prints it without");
    gnutls_certificate_credentials_t credentials;
    if (gnutls_certificate_allocate_credentials(&credentials) < 0)
        return diag_out_of_memory(diagnostics);
    gnutls_datum_t certificate = datum_of(&identity->certificate);
    gnutls_datum_t key = datum_of(&identity->key);
    int result = gnutls_certificate_set_x509_key_mem(credentials, &certificate, &key, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(credentials);
    if (result == GNUTLS_E_CERTIFICATE_KEY_MISMATCH)
        return diag_error(diagnostics, config->tls_key, 0, "this is not the key of %s", config->tls_certificate);
    return result >= 0 ||
           diag_error(diagnostics, config->tls_key, 0, "the key cannot be used: %s", gnutls_strerror(result));
}

bool tls_identity_load(const struct config *config, struct tls_identity *identity, struct diagnostics *diagnostics)
{
    if (!config->tls_certificate)
        return true;
    return read_pem(config->tls_certificate, "BEGIN CERTIFICATE-----", "certificate", &identity->certificate,
                    diagnostics) &&
           read_pem(config->tls_key, "PRIVATE KEY-----", "private key", &identity->key, diagnostics) &&
           read_certificate(config->tls_certificate, identity, diagnostics) && check_key(config, identity, diagnostics);
}

void tls_identity_free(struct tls_identity *identity)
{
    if (identity->key.bytes)
        sodium_memzero(identity->key.bytes, identity->key.size);
    text_free(&identity->certificate);
    text_free(&identity->key);
    text_free(&identity->description);
}
