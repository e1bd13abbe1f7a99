/* Preloaded into PowerDevil's backlight helper, so that the simulated `brightness` is never read as empty.
 *
 * The kernel's file has a value at every moment. A plain file is emptied by the helper's open, and PowerDevil would take
 * that for a backlight at 0. Here the old value is overwritten in one step, with blanks after the new one.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define NEXT(function) ((typeof(function) *)dlsym(RTLD_NEXT, #function))
#define WIDTH 8

static _Thread_local int brightness = -1;

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    const char *name = strrchr(path, '/');
    if (flags & O_TRUNC && name && !strcmp(name, "/brightness"))
        return brightness = NEXT(open64)(path, flags & ~O_TRUNC, mode);
    return NEXT(open64)(path, flags, mode);
}

ssize_t write(int file, const void *data, size_t size) {
    if (file != brightness)
        return NEXT(write)(file, data, size);
    char padded[WIDTH + 1];
    snprintf(padded, sizeof padded, "%-*.*s", WIDTH, (int)size, (const char *)data);
    brightness = -1;
    return NEXT(write)(file, padded, WIDTH) == WIDTH ? (ssize_t)size : -1;
}
