#include "daemon/message_id.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

#include "daemon/clock.h"

enum {
    DIGEST_BYTES = 16,
    DIGITS = 2 * DIGEST_BYTES
};

static struct message_id digest_of(const void *bytes, size_t size, const char *name)
{
    unsigned char digest[crypto_hash_sha256_BYTES];
    crypto_hash_sha256_state state;
    crypto_hash_sha256_init(&state);
    crypto_hash_sha256_update(&state, bytes, size);
    crypto_hash_sha256_update(&state, (const unsigned char *)name, strlen(name));
    crypto_hash_sha256_final(&state, digest);
    struct message_id id = {{0}};
    sodium_bin2hex(id.text, sizeof id.text, digest, DIGEST_BYTES);
    return id;
}

/* An alarm's `id` alone comes again in another daemon, or after a restore. Its time to the microsecond does not. */
struct message_id message_id_of_alarm(const struct alarm *alarm)
{
    char numbers[64];
    snprintf(numbers, sizeof numbers, "%" PRId64 " %.17g ", alarm->id, alarm->time_s);
    return digest_of(numbers, strlen(numbers), alarm->machine ? alarm->machine : "");
}

struct message_id message_id_of_reminder(const struct alarm *alarm, int number)
{
    struct message_id id = message_id_of_alarm(alarm);
    snprintf(id.text + DIGITS, sizeof id.text - DIGITS, "-r%d", number);
    return id;
}

struct message_id message_id_for_update(const struct alarm *alarm)
{
    struct message_id id = message_id_of_alarm(alarm);
    snprintf(id.text + DIGITS, sizeof id.text - DIGITS, "-u%.16s", message_id_for_notice().text);
    return id;
}

/* Just after a boot the system may have no random bytes yet, and a machine's thread cannot wait for them. */
struct message_id message_id_for_notice(void)
{
    static _Atomic uint64_t made_count;
    uint64_t parts[] = {0, 0, made_count++, (uint64_t)(clock_unix_s() * 1e6), (uint64_t)(clock_monotonic_s() * 1e9)};
    bool is_random = getrandom(parts, 2 * sizeof *parts, GRND_NONBLOCK) > 0;
    return digest_of(parts, sizeof parts, is_random ? "random" : "timed");
}
