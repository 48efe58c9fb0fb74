#include "daemon/http/body.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/files/room.h"

#define INCOMING_FOLDER "%s/incoming"

enum {
    KIB = 1024,
    MIB = 1024 * KIB,
    /* A reply can be sent only once a body of unknown length has ended, so this much too much is waited for. */
    DISCARDED_BYTES = MIB
};

void uploads_init(struct uploads *uploads, const char *data_dir)
{
    uploads->data_dir = data_dir;
    atomic_init(&uploads->count, 0);
    char *path = text_format(INCOMING_FOLDER, data_dir);
    DIR *folder = path ? opendir(path) : NULL;
    free(path);
    if (!folder)
        return;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (strncmp(entry->d_name, "upload-", strlen("upload-")) == 0)
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

static bool refuse_size(const struct body *body, struct http_reply *reply)
{
    bool is_in_mib = body->limit_bytes % MIB == 0;
    http_reply_error(reply, 413, "the body is larger than the limit of %zu %s",
                     body->limit_bytes / (is_in_mib ? MIB : KIB), is_in_mib ? "MiB" : "KiB");
    return false;
}

static bool refuse_disk(int error, struct http_reply *reply)
{
    http_reply_error(reply, error == ENOSPC || error == EDQUOT ? 507 : 500, "cannot store the upload: %s",
                     strerror(error));
    return false;
}

/* Sets errno where it fails. The file has the usual permissions, since the handler may keep it. */
static bool open_file(struct body *body)
{
    char *folder = text_format(INCOMING_FOLDER, body->uploads->data_dir);
    if (folder && (mkdir(folder, 0777) == 0 || errno == EEXIST))
        body->path = text_format("%s/upload-%08x%08x", folder, randombytes_random(), randombytes_random());
    free(folder);
    body->file = body->path ? fopen(body->path, "wxe") : NULL;
    return body->file != NULL;
}

bool body_begin(struct body *body, const struct http_route *route, const char *content_length, struct uploads *uploads,
                struct http_reply *reply)
{
    body->limit_bytes = route->max_body_bytes > 0 ? route->max_body_bytes : HTTP_USUAL_BODY_BYTES;
    uint64_t announced_bytes = content_length ? strtoull(content_length, NULL, 10) : 0;
    if (announced_bytes > body->limit_bytes)
        return refuse_size(body, reply);
    if (!route->is_upload)
        return true;
    if (atomic_fetch_add(&uploads->count, 1) >= MAX_UPLOADS_AT_ONCE) {
        atomic_fetch_sub(&uploads->count, 1);
        http_reply_error(reply, 503, "%d uploads are under way already; try again shortly", MAX_UPLOADS_AT_ONCE);
        http_reply_header(reply, "Retry-After", "5");
        return false;
    }
    body->uploads = uploads;
    if (!room_suffices(uploads->data_dir, content_length ? announced_bytes : body->limit_bytes))
        return refuse_disk(ENOSPC, reply);
    return open_file(body) || refuse_disk(errno, reply);
}

bool body_add(struct body *body, const char *piece, size_t size)
{
    body->size += size;
    if (body->size > body->limit_bytes)
        return body->size - body->limit_bytes <= DISCARDED_BYTES;
    if (!body->file)
        return text_append(&body->text, piece, size);
    if (body->write_error == 0 && fwrite(piece, 1, size, body->file) != size)
        body->write_error = errno;
    return true;
}

bool body_finish(struct body *body, struct http_request *request, struct http_reply *reply)
{
    if (body->size > body->limit_bytes)
        return refuse_size(body, reply);
    if (body->file && fclose(body->file) != 0 && body->write_error == 0)
        body->write_error = errno;
    body->file = NULL;
    request->body = body->text.bytes ? body->text.bytes : "";
    request->body_size = body->size;
    request->upload_path = body->path;
    return body->write_error == 0 || refuse_disk(body->write_error, reply);
}

void body_free(struct body *body)
{
    if (body->file)
        fclose(body->file);
    if (body->path)
        unlink(body->path);
    if (body->uploads)
        atomic_fetch_sub(&body->uploads->count, 1);
    free(body->path);
    text_free(&body->text);
    *body = (struct body){0};
}
