/* Reads any bytes as a recording. A refusal must come with an error. */
#include "daemon/recording/recording.h"

#include <sys/mman.h>
#include <unistd.h>

#include "tests/fuzz/sound_sample.h"

static bool take_sample(void *context, const struct sample *sample)
{
    require_sound_sample(context, sample);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int file = memfd_create("recording", MFD_CLOEXEC);
    char *path = text_format("/dev/fd/%d", file);
    REQUIRE(file >= 0 && path && write(file, data, size) == (ssize_t)size);
    struct diagnostics diagnostics = {0};
    bool ok = recording_read(path, NULL, 0, &(struct recording_listener){take_sample, NULL, NULL}, &diagnostics);
    REQUIRE(ok == (diagnostics.error_count == 0));
    diag_free(&diagnostics);
    free(path);
    close(file);
    return 0;
}
