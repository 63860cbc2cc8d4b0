// Loaded before everything else, it counts the plugin's calls for memory and for locks.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <string.h>

int watching, calls;
static __thread __attribute__((tls_model("initial-exec"))) int busy;

// The plugin's, if only the runtimes lie between it and here.
static void note(void) {
    if (!watching || busy) return;
    busy = 1;
    void* callers[16];
    Dl_info place;
    for (int index = 0, count = backtrace(callers, 16); index < count && dladdr(callers[index], &place); ++index) {
        const char* name = strrchr(place.dli_fname, '/') ?: "";
        calls += strstr(name, "Waveloom.") != 0;
        if (!strstr(name, "watcher") && !strstr(name, "libc.") && !strstr(name, "libstdc++")) break;
    }
    busy = 0;
}

#define WATCH(name, real) \
    long name(long a, long b, long c, long d, long e, long f) { return note(), real(a, b, c, d, e, f); }
#define ALLOCATOR(name) \
    long __libc_##name(long, long, long, long, long, long); \
    WATCH(name, __libc_##name)
#define NEXT(name) \
    static long (*next_##name)(long, long, long, long, long, long); \
    WATCH(name, (next_##name = next_##name ?: dlsym(RTLD_NEXT, #name)))

ALLOCATOR(malloc)
ALLOCATOR(calloc)
ALLOCATOR(realloc)
ALLOCATOR(free)
NEXT(mmap)
NEXT(munmap)
NEXT(madvise)
NEXT(pthread_mutex_lock)
