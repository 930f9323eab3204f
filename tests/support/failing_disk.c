/* With LD_PRELOAD, fails one call with EIO: the first $FAILING_CALL on a file whose name ends in $FAILING_FILE,
   while the file $FAILING_TRIGGER exists. It then deletes that file. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int fails(const char *call, int fd) {
    const char *wanted = getenv("FAILING_CALL"), *ending = getenv("FAILING_FILE");
    char link[64], path[4096];
    if (!wanted || strcmp(call, wanted)) return 0;
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    ssize_t length = readlink(link, path, sizeof path), tail = strlen(ending);
    if (length < tail || memcmp(path + length - tail, ending, tail) || unlink(getenv("FAILING_TRIGGER"))) return 0;
    errno = EIO;
    return 1;
}

#define FAILING(call, type, name, parameters, arguments)           \
    type name parameters {                                         \
        type(*real) parameters = dlsym(RTLD_NEXT, #name);          \
        return fails(call, fd) ? -1 : real arguments;              \
    }

FAILING("read", ssize_t, pread, (int fd, void *to, size_t size, off_t at), (fd, to, size, at))
FAILING("read", ssize_t, pread64, (int fd, void *to, size_t size, off64_t at), (fd, to, size, at))
FAILING("write", ssize_t, write, (int fd, const void *from, size_t size), (fd, from, size))
FAILING("write", ssize_t, pwrite, (int fd, const void *from, size_t size, off_t at), (fd, from, size, at))
FAILING("write", ssize_t, pwrite64, (int fd, const void *from, size_t size, off64_t at), (fd, from, size, at))
FAILING("sync", int, fsync, (int fd), (fd))
FAILING("sync", int, fdatasync, (int fd), (fd))
