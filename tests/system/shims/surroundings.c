/* Preloaded into the daemon by surroundings.ts: a system clock that a test can set, and a name server that it can
 * break. No name reaches a real resolver. */
#include <dlfcn.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum name_server {
    ANSWERS,
    KNOWS_NO_NAME,
    HANGS
};

struct dials {
    int64_t clock_offset_s;
    int64_t name_server;
};

static const volatile struct dials *dials = &(const struct dials){0};

__attribute__((constructor)) static void map_dials(void)
{
    const char *path = getenv("SURROUNDINGS_FILE");
    int file = path ? open(path, O_RDONLY) : -1;
    void *mapped = mmap(NULL, sizeof *dials, PROT_READ, MAP_SHARED, file, 0);
    if (mapped == MAP_FAILED)
        abort();
    dials = mapped;
    close(file);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the system's names are reserved. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    int result = (int)syscall(SYS_clock_gettime, clock, now);
    if (result == 0 && clock == CLOCK_REALTIME)
        now->tv_sec += dials->clock_offset_s;
    return result;
}

time_t time(time_t *copy)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    if (copy)
        *copy = now.tv_sec;
    return now.tv_sec;
}

/* Every name is this computer. */
int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints, struct addrinfo **found)
{
    __typeof__(getaddrinfo) *real;
    *(void **)&real = dlsym(RTLD_NEXT, "getaddrinfo");
    struct addrinfo in_numbers = hints ? *hints : (struct addrinfo){0};
    in_numbers.ai_flags |= AI_NUMERICHOST;
    int status = real(host, service, &in_numbers, found);
    if (status == 0 || (hints && hints->ai_flags & AI_NUMERICHOST))
        return status;
    while (dials->name_server == HANGS)
        usleep(20000);
    return dials->name_server == ANSWERS ? real("127.0.0.1", service, &in_numbers, found) : EAI_NONAME;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
