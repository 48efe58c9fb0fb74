#include "daemon/store/wal.h"

#include <endian.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/text.h"

enum {
    MAGIC = 0x377f0682, /* plus 1 where the checksums read big-endian words */
    LARGEST_PAGE_BYTES = 65536
};

/* The fields of both are big-endian. */
struct header {
    uint32_t magic, version, page_bytes, checkpoint, salt[2], sum[2];
};

struct frame {
    uint32_t page, pages_after_commit, salt[2], sum[2];
};

struct checksum {
    bool is_big_endian;
    uint32_t sum[2];
};

static void add_to_checksum(struct checksum *checksum, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size / 4; i++) {
        uint32_t word;
        memcpy(&word, (const char *)bytes + 4 * i, sizeof word);
        checksum->sum[i % 2] += (checksum->is_big_endian ? be32toh(word) : le32toh(word)) + checksum->sum[1 - i % 2];
    }
}

static bool checksum_is(const struct checksum *checksum, const uint32_t stored[2])
{
    return checksum->sum[0] == be32toh(stored[0]) && checksum->sum[1] == be32toh(stored[1]);
}

/* Frames of another salt are left over from an earlier use of the file. They may only follow the last commit. */
static bool has_damaged_frame(FILE *file, const struct header *header, struct checksum checksum)
{
    size_t page_bytes = be32toh(header->page_bytes);
    char *page = malloc(page_bytes);
    bool is_broken = false, is_damaged = false;
    for (struct frame frame;
         page && !is_damaged && fread(&frame, sizeof frame, 1, file) == 1 && fread(page, page_bytes, 1, file) == 1;) {
        bool is_current = memcmp(frame.salt, header->salt, sizeof frame.salt) == 0;
        add_to_checksum(&checksum, &frame, offsetof(struct frame, salt));
        add_to_checksum(&checksum, page, page_bytes);
        is_broken |= !is_current || !checksum_is(&checksum, frame.sum);
        is_damaged = is_broken && is_current && frame.pages_after_commit != 0;
    }
    free(page);
    return is_damaged;
}

static bool is_damaged_log(FILE *file)
{
    struct header header;
    size_t size = fread(&header, 1, sizeof header, file);
    if (size < sizeof header)
        return size > 0 && !ferror(file);
    struct checksum checksum = {.is_big_endian = be32toh(header.magic) & 1};
    add_to_checksum(&checksum, &header, offsetof(struct header, sum));
    return (be32toh(header.magic) & ~1U) != MAGIC || !checksum_is(&checksum, header.sum) ||
           be32toh(header.page_bytes) > LARGEST_PAGE_BYTES || has_damaged_frame(file, &header, checksum);
}

bool wal_is_damaged(const char *path)
{
    char *log_path = text_format("%s-wal", path);
    FILE *file = log_path ? fopen(log_path, "rbe") : NULL;
    free(log_path);
    if (!file)
        return false;
    bool is_damaged = is_damaged_log(file);
    fclose(file);
    return is_damaged;
}

bool wal_has_content(const char *path)
{
    char *log_path = text_format("%s-wal", path);
    struct stat status;
    bool has_content = log_path && stat(log_path, &status) == 0 && status.st_size > 0;
    free(log_path);
    return has_content;
}
