#include "daemon/archive/block.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#include "core/base/array.h"
#include "daemon/files/file.h"

static const char MAGIC[4] = {'C', 'W', 'S', 'B'};

/* The header is the magic and then these, as 32-bit little-endian numbers. The checksum covers all that follows it. */
enum field {
    FIELD_CHECKSUM = 1,
    FIELD_VERSION,
    FIELD_STORED_SIZE,
    FIELD_TABLE_SIZE,
    FIELD_MINUTE,
    FIELD_RUN,
    FIELD_SERIAL,
    FIELD_COUNT
};

enum {
    BLOCK_VERSION = 1,
    HEADER_BYTES = 4 * FIELD_COUNT,
    UNCHECKED_BYTES = 4 * FIELD_VERSION,
    MAX_TABLE_BYTES = 64 << 20,
    MAX_FILE_BYTES = 1 << 30
};

static const struct {
    const char *time_format;
    const char *extension;
    int64_t span_s;
} TIERS[TIER_COUNT] = {
    [TIER_SAMPLES] = {"%Y-%m-%dT%H", ".samples", 3600},
    [TIER_TREND] = {"%Y-%m-%d", ".trend", SECONDS_PER_DAY},
};

int64_t tier_file_span_s(enum tier tier)
{
    return TIERS[tier].span_s;
}

char *tier_file_path(const char *folder, enum tier tier, int64_t unix_s)
{
    struct tm utc;
    if (!gmtime_r(&(time_t){unix_s}, &utc))
        return NULL;
    struct text path = {0};
    text_appendf(&path, "%s/%04d-%02d-%02d", folder, utc.tm_year + 1900, utc.tm_mon + 1, utc.tm_mday);
    if (tier == TIER_SAMPLES)
        text_appendf(&path, "T%02d", utc.tm_hour);
    if (text_appendf(&path, "%s", TIERS[tier].extension))
        return path.bytes;
    text_free(&path);
    return NULL;
}

bool tier_file_parse(const char *name, enum tier *tier, int64_t *start_s)
{
    for (*tier = 0; *tier < TIER_COUNT; ++*tier) {
        struct tm utc = {0};
        if (text_equal(strptime(name, TIERS[*tier].time_format, &utc), TIERS[*tier].extension)) {
            *start_s = timegm(&utc);
            return true;
        }
    }
    return false;
}

static uint32_t get_field(const unsigned char *header, enum field field)
{
    const unsigned char *at = header + 4 * (size_t)field;
    return at[0] | at[1] << 8 | at[2] << 16 | (uint32_t)at[3] << 24;
}

static void set_field(unsigned char *header, enum field field, uint32_t value)
{
    for (size_t i = 0; i < 4; i++)
        header[4 * (size_t)field + i] = (unsigned char)(value >> 8 * i);
}

static uint32_t checksum(const unsigned char *header)
{
    size_t size = HEADER_BYTES - UNCHECKED_BYTES + (size_t)get_field(header, FIELD_STORED_SIZE);
    return crc32_z(0, header + UNCHECKED_BYTES, size);
}

bool block_encode(const struct block *block, struct text *out)
{
    uLongf stored_size = compressBound(block->table.size);
    unsigned char *header = malloc(HEADER_BYTES + stored_size);
    bool ok = header && compress(header + HEADER_BYTES, &stored_size, (const Bytef *)block->table.bytes,
                                 block->table.size) == Z_OK;
    if (ok) {
        memcpy(header, MAGIC, sizeof MAGIC);
        set_field(header, FIELD_VERSION, BLOCK_VERSION);
        set_field(header, FIELD_STORED_SIZE, stored_size);
        set_field(header, FIELD_TABLE_SIZE, block->table.size);
        set_field(header, FIELD_MINUTE, block->label.minute);
        set_field(header, FIELD_RUN, block->label.run);
        set_field(header, FIELD_SERIAL, block->label.serial);
        set_field(header, FIELD_CHECKSUM, checksum(header));
        ok = text_append(out, header, HEADER_BYTES + stored_size);
    }
    free(header);
    return ok;
}

static bool write_all(int descriptor, const struct text *bytes)
{
    for (size_t done = 0; done < bytes->size;) {
        ssize_t count = write(descriptor, bytes->bytes + done, bytes->size - done);
        if (count < 0 && errno != EINTR)
            return false;
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

bool block_file_append(const char *path, const struct text *encoded, bool synced, struct diagnostics *diagnostics)
{
    if (access(path, F_OK) != 0 && !file_make_folder_of(path, diagnostics))
        return false;
    int descriptor = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    off_t old_size = descriptor < 0 ? -1 : lseek(descriptor, 0, SEEK_END);
    bool ok = (old_size >= 0 && write_all(descriptor, encoded) && (!synced || fdatasync(descriptor) == 0)) ||
              diag_error(diagnostics, path, 0, "cannot write it: %s", strerror(errno));
    if (!ok && old_size >= 0 && ftruncate(descriptor, old_size) != 0)
        diag_warning(diagnostics, path, 0, "it may end in part of a block, which will be passed over");
    if (descriptor >= 0)
        close(descriptor);
    return ok;
}

bool block_file_load(struct block_file *file, const char *path, struct diagnostics *diagnostics)
{
    text_clear(&file->bytes);
    file->at = 0;
    return file_is_absent(path) || file_read(path, MAX_FILE_BYTES, &file->bytes, diagnostics);
}

bool block_file_next(struct block_file *file, struct block_label *label)
{
    while (file->at + HEADER_BYTES <= file->bytes.size) {
        const unsigned char *header = (const unsigned char *)file->bytes.bytes + file->at;
        size_t room = file->bytes.size - file->at - HEADER_BYTES;
        if (memcmp(header, MAGIC, sizeof MAGIC) != 0 || get_field(header, FIELD_STORED_SIZE) > room ||
            get_field(header, FIELD_CHECKSUM) != checksum(header)) {
            file->at++;
            continue;
        }
        file->header = header;
        file->at += HEADER_BYTES + (size_t)get_field(header, FIELD_STORED_SIZE);
        *label = (struct block_label){get_field(header, FIELD_MINUTE), get_field(header, FIELD_RUN),
                                      get_field(header, FIELD_SERIAL)};
        return true;
    }
    return false;
}

bool block_file_unpack(const struct block_file *file, struct text *table, struct diagnostics *diagnostics)
{
    const unsigned char *header = file->header;
    uLongf size = get_field(header, FIELD_TABLE_SIZE);
    if (get_field(header, FIELD_VERSION) != BLOCK_VERSION)
        return diag_error(diagnostics, NULL, 0, "these samples were stored by a newer version of cutwatch");
    text_clear(table);
    if (size > MAX_TABLE_BYTES || !ARRAY_RESERVE(table->bytes, table->capacity, size + 1))
        return diag_out_of_memory(diagnostics);
    if (uncompress((Bytef *)table->bytes, &size, header + HEADER_BYTES, get_field(header, FIELD_STORED_SIZE)) != Z_OK)
        return diag_error(diagnostics, NULL, 0, "a stored block of samples cannot be unpacked");
    table->size = size;
    return true;
}
