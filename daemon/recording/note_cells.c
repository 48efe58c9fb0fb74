#include "daemon/recording/note_cells.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "core/base/array.h"
#include "daemon/base64.h"

static const char HEADING[] = "cw1:";
static const char GOES_ON = '~';

enum {
    /* Excel holds 32,767 characters in a cell, and Python's reader of CSV 131,072. */
    CELL_SIZE = 32000,
    LAST_CELL_SIZE = 130000,
    MOST_BATCH_BYTES = 64 << 20,
    MOST_PIECE_BYTES = 64 << 20
};

void note_cells_add(struct note_cells *cells, enum piece_kind kind, const void *bytes, size_t size)
{
    uLongf packed_size = compressBound(size);
    Bytef *packed = malloc(packed_size);
    cells->unwritten.failed |= !packed || compress(packed, &packed_size, bytes, size) != Z_OK;
    if (!cells->unwritten.failed) {
        text_appendf(&cells->unwritten, "%zu.%c.%zu.", cells->row_count, kind, size);
        base64_append(&cells->unwritten, packed, packed_size);
        text_append(&cells->unwritten, ".", 1);
    }
    free(packed);
}

void note_cells_write(struct note_cells *cells, bool is_last_row, struct text *csv)
{
    csv->failed |= cells->unwritten.failed;
    size_t left = cells->unwritten.size - cells->written_size;
    if (left == 0)
        return;
    size_t size = left <= CELL_SIZE || (is_last_row && left <= LAST_CELL_SIZE) ? left : CELL_SIZE;
    text_append(csv, HEADING, strlen(HEADING));
    text_append(csv, cells->unwritten.bytes + cells->written_size, size);
    if (size < left) {
        text_append(csv, &GOES_ON, 1);
        cells->written_size += size;
        cells->row_count++;
    } else {
        text_free(&cells->unwritten);
        *cells = (struct note_cells){0};
    }
}

enum cell_news note_cell_read(const char *cell, struct text *batch)
{
    if (cell[0] == '\0')
        return batch->size == 0 ? CELL_ENDS_BATCH : CELL_DAMAGED;
    if (strncmp(cell, HEADING, strlen(HEADING)) != 0)
        return strncmp(cell, HEADING, 2) == 0 && isdigit((unsigned char)cell[2]) ? CELL_OF_LATER_VERSION : CELL_DAMAGED;
    size_t length = strlen(cell);
    bool goes_on = cell[length - 1] == GOES_ON;
    if (batch->size > MOST_BATCH_BYTES ||
        !text_append(batch, cell + strlen(HEADING), length - strlen(HEADING) - goes_on))
        return CELL_DAMAGED;
    return goes_on ? CELL_GOES_ON : CELL_ENDS_BATCH;
}

static bool read_count(const char **at, size_t *count)
{
    char *end = NULL;
    if (!isdigit((unsigned char)**at))
        return false;
    *count = strtoul(*at, &end, 10);
    *at = end + (*end == '.');
    return *end == '.';
}

bool piece_read(struct piece *piece, const char **at)
{
    size_t size = 0;
    if (!read_count(at, &piece->row) || !islower((unsigned char)(*at)[0]) || (*at)[1] != '.')
        return false;
    piece->kind = (enum piece_kind)(*at)[0];
    *at += 2;
    const char *end = read_count(at, &size) && size <= MOST_PIECE_BYTES ? strchr(*at, '.') : NULL;
    struct text packed = {0};
    struct text *bytes = &piece->bytes;
    uLongf unpacked_size = size;
    bool ok = end && base64_decode(*at, (size_t)(end - *at), &packed) &&
              ARRAY_RESERVE(bytes->bytes, bytes->capacity, size + 1) &&
              uncompress((Bytef *)bytes->bytes, &unpacked_size, (const Bytef *)packed.bytes, packed.size) == Z_OK;
    if (ok) {
        bytes->size = unpacked_size;
        bytes->bytes[bytes->size] = '\0';
        *at = end + 1;
    }
    text_free(&packed);
    return ok;
}
