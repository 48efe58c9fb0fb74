/* Tells the two forms of STL apart, and reads and writes the binary one. */
#include "daemon/files/stl.h"

#include <endian.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/files/decode.h"

enum {
    SAMPLE_BYTES = 4096,
    NORMAL_BYTES = 12
};

struct source {
    const char *path;
    FILE *stream;
    size_t size;
    char sample[SAMPLE_BYTES]; /* its first bytes */
    size_t sample_size;
    struct diagnostics *diagnostics;
};

static uint32_t get_word(const void *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return le32toh(word);
}

static void put_word(void *bytes, uint32_t word)
{
    word = htole32(word);
    memcpy(bytes, &word, sizeof word);
}

static void put_floats(unsigned char *bytes, const float values[3])
{
    for (size_t i = 0; i < 3; i++) {
        uint32_t word;
        memcpy(&word, &values[i], sizeof word);
        put_word(bytes + i * sizeof word, word);
    }
}

static struct vec3 corner_at(const struct triangle *triangle, int corner)
{
    const float *corner_mm = triangle->corners_mm[corner];
    return vec3_of_floats(corner_mm);
}

void stl_encode_triangle(const struct triangle *triangle, unsigned char record[STL_RECORD_BYTES])
{
    struct vec3 a = vec3_sub(corner_at(triangle, 1), corner_at(triangle, 0));
    struct vec3 b = vec3_sub(corner_at(triangle, 2), corner_at(triangle, 0));
    struct vec3 normal = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    normal = vec3_scale(normal, 1 / vec3_length(normal));
    put_floats(record, (const float[]){(float)normal.x, (float)normal.y, (float)normal.z});
    for (size_t corner = 0; corner < 3; corner++)
        put_floats(record + NORMAL_BYTES + corner * sizeof triangle->corners_mm[0], triangle->corners_mm[corner]);
    record[STL_RECORD_BYTES - 2] = record[STL_RECORD_BYTES - 1] = 0;
}

void stl_encode_head(const struct stl_layout *layout, uint32_t triangle_count, unsigned char head[STL_HEAD_BYTES])
{
    char title[STL_TITLE_BYTES + 1] = {0};
    stl_layout_to_title(layout, title);
    memcpy(head, title, STL_TITLE_BYTES);
    put_word(head + STL_TITLE_BYTES, triangle_count);
}

/* The normal is passed over, as many programs leave it empty or wrong. False where a corner is not finite. */
static bool decode_triangle(const unsigned char record[STL_RECORD_BYTES], struct triangle *triangle)
{
    bool is_finite = true;
    for (size_t i = 0; i < 9; i++) {
        uint32_t word = get_word(record + NORMAL_BYTES + i * sizeof word);
        float *value = &triangle->corners_mm[i / 3][i % 3];
        memcpy(value, &word, sizeof word);
        is_finite = is_finite && isfinite(*value);
    }
    return is_finite;
}

static uint64_t stated_size(const struct source *source)
{
    return STL_HEAD_BYTES + (uint64_t)get_word(source->sample + STL_TITLE_BYTES) * STL_RECORD_BYTES;
}

static bool count_triangles(const struct source *source, size_t *count)
{
    const char *path = source->path;
    if (source->size < STL_HEAD_BYTES)
        return diag_error(source->diagnostics, path, 0, "it is too short to be an STL file");
    *count = get_word(source->sample + STL_TITLE_BYTES);
    size_t room = (source->size - STL_HEAD_BYTES) / STL_RECORD_BYTES;
    if (*count > room)
        return diag_error(source->diagnostics, path, 0,
                          "it is cut short, or is not an STL file: it says %zu triangles, and has room for %zu", *count,
                          room);
    /* A program that writes as it goes may never come back to fill in the count. */
    if (*count == 0 && (source->size - STL_HEAD_BYTES) % STL_RECORD_BYTES == 0)
        *count = room;
    if (*count > 0 && *count < room)
        diag_warning(source->diagnostics, path, 0, "%zu bytes after its %zu triangles are passed over",
                     (size_t)(source->size - stated_size(source)), *count);
    return true;
}

static bool read_binary(const struct source *source, struct mesh *mesh)
{
    size_t count = 0;
    if (!count_triangles(source, &count))
        return false;
    mesh->triangles = calloc(count + 1, sizeof *mesh->triangles);
    if (!mesh->triangles)
        return diag_out_of_memory(source->diagnostics);
    bool is_readable = fseek(source->stream, STL_HEAD_BYTES, SEEK_SET) == 0;
    for (size_t i = 0; i < count; i++) {
        unsigned char record[STL_RECORD_BYTES];
        if (!is_readable || fread_unlocked(record, sizeof record, 1, source->stream) != 1)
            return diag_error(source->diagnostics, source->path, 0, "cannot read it: %s",
                              feof(source->stream) ? "it shrank meanwhile" : strerror(errno));
        if (!decode_triangle(record, &mesh->triangles[i]))
            return diag_error(source->diagnostics, source->path, 0,
                              "a corner of triangle %zu is not a finite number; export the file again", i + 1);
    }
    mesh->triangle_count = count;
    return true;
}

static bool read_text(const struct source *source, struct mesh *mesh)
{
    if (source->size > STL_TEXT_LIMIT_BYTES)
        return diag_error(source->diagnostics, source->path, 0,
                          "the file is larger than the limit of %d MiB for an ASCII STL; save it as binary",
                          STL_TEXT_LIMIT_BYTES >> 20);
    struct text text = {0};
    bool ok = decode_file(source->path, STL_TEXT_LIMIT_BYTES, &text, source->diagnostics) &&
              stl_parse_text(source->path, text.bytes, mesh, source->diagnostics);
    text_free(&text);
    return ok;
}

/* The first word is no guide: many binary files begin with "solid" too. False when memory is short. */
static bool find_if_text(const struct source *source, bool *is_text)
{
    *is_text = false;
    if (source->size >= STL_HEAD_BYTES && source->size == stated_size(source))
        return true;
    struct text sample = {0};
    bool decoded = decode_text(source->sample, source->sample_size, &sample);
    *is_text = decoded && (!memchr(source->sample, '\0', source->sample_size) || strcasestr(sample.bytes, "vertex") ||
                           strcasestr(sample.bytes, "endsolid"));
    text_free(&sample);
    return decoded || diag_out_of_memory(source->diagnostics);
}

static bool open_source(struct source *source)
{
    struct stat status;
    bool exists = stat(source->path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return diag_error(source->diagnostics, source->path, 0, "it is not an ordinary file");
    if (exists && status.st_size > STL_BINARY_LIMIT_BYTES)
        return diag_error(source->diagnostics, source->path, 0,
                          "the file is larger than the limit of %d MiB; export it with fewer triangles",
                          STL_BINARY_LIMIT_BYTES >> 20);
    source->stream = exists ? fopen(source->path, "rbe") : NULL;
    if (!source->stream)
        return diag_error(source->diagnostics, source->path, 0, "cannot open it: %s", strerror(errno));
    source->size = (size_t)status.st_size;
    source->sample_size = fread(source->sample, 1, sizeof source->sample, source->stream);
    return !ferror(source->stream) ||
           diag_error(source->diagnostics, source->path, 0, "cannot read it: %s", strerror(errno));
}

struct mesh *stl_read(const char *path, char title[STL_TITLE_BYTES + 1], struct diagnostics *diagnostics)
{
    struct mesh *mesh = calloc(1, sizeof *mesh);
    if (!mesh) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    struct source source = {.path = path, .diagnostics = diagnostics};
    bool is_text = false;
    bool ok = open_source(&source) && find_if_text(&source, &is_text) &&
              (is_text ? read_text(&source, mesh) : read_binary(&source, mesh)) &&
              (mesh->triangle_count > 0 || diag_error(diagnostics, path, 0, "it holds no triangles"));
    if (source.stream)
        fclose(source.stream);
    memcpy(title, source.sample, STL_TITLE_BYTES);
    title[is_text ? 0 : STL_TITLE_BYTES] = '\0';
    if (ok)
        return mesh;
    mesh_free(mesh);
    return NULL;
}
