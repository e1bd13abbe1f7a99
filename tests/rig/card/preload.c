/* The C library's calls that make a FIFO pass for the card's device node. */
#include "card.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define NEXT(name) ((typeof(name) *)dlsym(RTLD_NEXT, #name))

static struct stat node;

__attribute__((constructor)) static void find_node(void) {
    char path[512];
    snprintf(path, sizeof path, "%s/node", getenv("CARD_FOLDER"));
    NEXT(stat)(path, &node);
}

static bool is_node(const struct stat *status) {
    return status->st_ino == node.st_ino && status->st_dev == node.st_dev;
}

static bool is_card(int fd) {
    struct stat status;
    return node.st_ino && fd >= 0 && !syscall(SYS_fstat, fd, &status) && is_node(&status);
}

static int as_device(int result, void *found) {
    struct stat *status = found;
    if (!result && is_node(status)) {
        status->st_mode = S_IFCHR | 0666;
        status->st_rdev = makedev(226, 0);
    }
    return result;
}

int stat(const char *path, struct stat *status) { return as_device(NEXT(stat)(path, status), status); }
int stat64(const char *path, struct stat64 *status) { return as_device(NEXT(stat64)(path, status), status); }
int fstat(int fd, struct stat *status) { return as_device(NEXT(fstat)(fd, status), status); }
int fstat64(int fd, struct stat64 *status) { return as_device(NEXT(fstat64)(fd, status), status); }

void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset) {
    if (is_card(fd)) {
        fd = buffers[(offset >> 32) % MOST_OBJECTS];
        offset = 0;
    }
    return (void *)syscall(SYS_mmap, address, length, protection, flags, fd, offset); /* dlsym may call mmap */
}

void *mmap64(void *address, size_t length, int protection, int flags, int fd, off64_t offset) {
    return mmap(address, length, protection, flags, fd, offset);
}

int ioctl(int fd, unsigned long command, ...) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    va_list arguments;
    va_start(arguments, command);
    void *request = va_arg(arguments, void *);
    va_end(arguments);
    if (_IOC_TYPE(command) != DRM_IOCTL_BASE || !is_card(fd))
        return syscall(SYS_ioctl, fd, command, request);
    pthread_once(&once, set_up);
    pthread_mutex_lock(&lock);
    int error = answer(fd, _IOC_NR(command), request);
    pthread_mutex_unlock(&lock);
    if (error)
        errno = error;
    return error ? -1 : 0;
}

/* There is no systemd here. GNOME 48 takes the real answer, "no cgroups", for a fault, and gives XWayland up. */
int sd_pid_get_user_unit(pid_t pid, char **unit) { return -ENODATA; }
