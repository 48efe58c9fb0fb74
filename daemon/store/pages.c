#include "daemon/store/pages.h"

#include <sqlite3.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/text.h"

enum {
    PAGE_BYTES = 4096, /* as database.c makes them */
    MAX_ROW_BYTES = 1 << 20,
    /* A page's first byte. The inner pages of a table with ids hold no rows. */
    INNER_PAGE_OF_INDEX = 2,
    LEAF_OF_INDEX = 10,
    LEAF_OF_TABLE = 13,
    /* How much of a row stands in its own page. The rest is in a chain of others. */
    MOST_LOCAL_IN_TABLE = PAGE_BYTES - 35,
    MOST_LOCAL_IN_INDEX = (PAGE_BYTES - 12) * 64 / 255 - 23,
    LEAST_LOCAL = (PAGE_BYTES - 12) * 32 / 255 - 23,
    LINK_BYTES = 4
};

/* Reading past the end sets `failed`, and gives 0 or NULL. */
struct cursor {
    const unsigned char *bytes;
    size_t size;
    size_t at;
    bool failed;
};

static const unsigned char *take_bytes(struct cursor *cursor, uint64_t count)
{
    cursor->failed |= cursor->at > cursor->size || count > cursor->size - cursor->at;
    if (cursor->failed)
        return NULL;
    cursor->at += count;
    return cursor->bytes + cursor->at - count;
}

static uint64_t take_big_endian(struct cursor *cursor, size_t count)
{
    const unsigned char *bytes = take_bytes(cursor, count);
    uint64_t number = 0;
    for (size_t i = 0; bytes && i < count; i++)
        number = number << 8 | bytes[i];
    return number;
}

static uint64_t take_varint(struct cursor *cursor)
{
    uint64_t number = 0;
    for (int i = 0; i < 8; i++) {
        uint64_t byte = take_big_endian(cursor, 1);
        number = number << 7 | (byte & 0x7f);
        if (byte < 0x80)
            return number;
    }
    return number << 8 | take_big_endian(cursor, 1);
}

static struct found_value take_value(struct cursor *body, uint64_t serial_type)
{
    static const size_t integer_bytes[] = {0, 1, 2, 3, 4, 6, 8};
    struct found_value value = {.type = SQLITE_NULL};
    if (serial_type >= 12) {
        value.type = serial_type % 2 ? SQLITE_TEXT : SQLITE_BLOB;
        value.size = (serial_type - 12) / 2;
        value.bytes = take_bytes(body, (serial_type - 12) / 2);
    } else if (serial_type >= 10) {
        body->failed = true;
    } else if (serial_type >= 8) {
        value = (struct found_value){.type = SQLITE_INTEGER, .integer = (int64_t)serial_type - 8};
    } else if (serial_type == 7) {
        uint64_t bits = take_big_endian(body, sizeof bits);
        value.type = SQLITE_FLOAT;
        memcpy(&value.real, &bits, sizeof bits);
    } else if (serial_type > 0) {
        uint64_t sign = UINT64_C(1) << (8 * integer_bytes[serial_type] - 1);
        value.type = SQLITE_INTEGER;
        value.integer = (int64_t)((take_big_endian(body, integer_bytes[serial_type]) ^ sign) - sign);
    }
    return value;
}

/* The values must fill the record exactly, which garbage hardly ever does. */
static bool decode_record(const struct text *record, struct found_row *row)
{
    struct cursor types = {(const unsigned char *)record->bytes, .size = record->size};
    uint64_t header_bytes = take_varint(&types);
    if (header_bytes > record->size)
        return false;
    struct cursor body = {types.bytes, record->size, .at = header_bytes};
    types.size = header_bytes;
    for (row->count = 0; !types.failed && types.at < types.size && row->count < PAGE_MAX_COLUMNS; row->count++)
        row->values[row->count] = take_value(&body, take_varint(&types));
    return !types.failed && !body.failed && types.at == types.size && body.at == body.size;
}

static bool read_page(int descriptor, uint64_t number, unsigned char page[PAGE_BYTES])
{
    return number > 0 && pread(descriptor, page, PAGE_BYTES, (off_t)((number - 1) * PAGE_BYTES)) == PAGE_BYTES;
}

static bool append_overflow(int descriptor, uint64_t number, size_t size, struct text *record)
{
    unsigned char page[PAGE_BYTES];
    while (record->size < size && read_page(descriptor, number, page)) {
        size_t left = size - record->size;
        if (!text_append(record, page + LINK_BYTES, left < PAGE_BYTES - LINK_BYTES ? left : PAGE_BYTES - LINK_BYTES))
            return false;
        number = take_big_endian(&(struct cursor){page, .size = PAGE_BYTES}, LINK_BYTES);
    }
    return record->size == size;
}

/* The row's texts lie in `record`. */
static bool read_cell(int descriptor, struct cursor cell, struct text *record, struct found_row *row)
{
    int kind = cell.bytes[0];
    take_bytes(&cell, kind == INNER_PAGE_OF_INDEX ? LINK_BYTES : 0);
    uint64_t size = take_varint(&cell);
    row->has_id = kind == LEAF_OF_TABLE;
    row->id = row->has_id ? (int64_t)take_varint(&cell) : 0;
    if (size == 0 || size > MAX_ROW_BYTES)
        return false;
    size_t most = row->has_id ? MOST_LOCAL_IN_TABLE : MOST_LOCAL_IN_INDEX;
    size_t local = size <= most ? size : LEAST_LOCAL + (size - LEAST_LOCAL) % (PAGE_BYTES - LINK_BYTES);
    local = local <= most ? local : LEAST_LOCAL;
    const unsigned char *start = take_bytes(&cell, local);
    text_clear(record);
    return start && text_append(record, start, local) &&
           (local == size || append_overflow(descriptor, take_big_endian(&cell, LINK_BYTES), size, record)) &&
           decode_record(record, row);
}

static bool scan_page(int descriptor, const unsigned char page[PAGE_BYTES],
                      bool (*visit)(void *, const struct found_row *), void *context)
{
    if (page[0] != INNER_PAGE_OF_INDEX && page[0] != LEAF_OF_INDEX && page[0] != LEAF_OF_TABLE)
        return true;
    uint64_t cell_count = take_big_endian(&(struct cursor){page, PAGE_BYTES, .at = 3}, 2);
    struct cursor places = {page, PAGE_BYTES, .at = page[0] == INNER_PAGE_OF_INDEX ? 12 : 8};
    struct text record = {0};
    bool goes_on = true;
    for (uint64_t i = 0; goes_on && !places.failed && i < cell_count; i++) {
        struct found_row row;
        if (read_cell(descriptor, (struct cursor){page, PAGE_BYTES, .at = take_big_endian(&places, 2)}, &record, &row))
            goes_on = visit(context, &row);
    }
    text_free(&record);
    return goes_on;
}

bool pages_scan(int descriptor, bool (*visit)(void *context, const struct found_row *row), void *context)
{
    struct stat status;
    uint64_t page_count = fstat(descriptor, &status) == 0 ? (uint64_t)status.st_size / PAGE_BYTES : 0;
    unsigned char page[PAGE_BYTES];
    /* The first page holds only the schema. */
    for (uint64_t number = 2; number <= page_count; number++)
        if (read_page(descriptor, number, page) && !scan_page(descriptor, page, visit, context))
            return false;
    return true;
}
