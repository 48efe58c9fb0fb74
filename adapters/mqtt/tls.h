/* TLS towards a broker. libmosquitto is handed a ready context, since its own takes only files, checks the name that
 * it was told to connect to, and says no more than that "a TLS error occurred". */
#pragma once

#include <mosquitto.h>

#include "adapters/notifier.h"

struct mqtt_tls;

/* From the options ca_file, cert_file and key_file, whose values are those files' texts. NULL after an error. */
struct mqtt_tls *mqtt_tls_open(const struct notifier_config *config, const char *host, struct diagnostics *diagnostics);
void mqtt_tls_free(struct mqtt_tls *tls);

/* Before connecting. Gives a MOSQ_ERR code. */
int mqtt_tls_apply(const struct mqtt_tls *tls, struct mosquitto *client);
/* Takes the handshake a step on. Gives the poll() events to wait for, 0 once it is done, or -1 after a failure. */
int mqtt_tls_shake_hands(struct mosquitto *client);
/* True where bytes have been decrypted and not yet read, which poll() cannot see. */
bool mqtt_tls_has_unread(struct mosquitto *client);

/* Like errno: what TLS has last found wrong on this thread since mqtt_tls_apply(), in words, or NULL. */
const char *mqtt_tls_complaint(void);
/* Likewise, whether this side has ended its handshake. Under TLS 1.3 the broker judges the client only after that. */
bool mqtt_tls_has_shaken_hands(void);

#define MQTT_TLS_HANG_UP "the broker hung up before the login; it may want another client certificate"
