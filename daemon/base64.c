#include "daemon/base64.h"

#include <sodium.h>

#include "core/base/array.h"

void base64_append(struct text *out, const void *bytes, size_t size)
{
    size_t room = sodium_base64_encoded_len(size, sodium_base64_VARIANT_ORIGINAL);
    out->failed |= !ARRAY_RESERVE(out->bytes, out->capacity, out->size + room);
    if (out->failed)
        return;
    sodium_bin2base64(out->bytes + out->size, room, bytes, size, sodium_base64_VARIANT_ORIGINAL);
    out->size += room - 1;
}

bool base64_decode(const char *text, size_t length, struct text *out)
{
    text_clear(out);
    if (!ARRAY_RESERVE(out->bytes, out->capacity, length + 1) ||
        sodium_base642bin((unsigned char *)out->bytes, length, text, length, NULL, &out->size, NULL,
                          sodium_base64_VARIANT_ORIGINAL) != 0)
        return false;
    out->bytes[out->size] = '\0';
    return true;
}
