/* Preloaded into kscreen-doctor, to close two races at its end.
 *
 * It waits for no answer to `--dpms`, and KWin drops the unread requests of a client that has hung up. And Qt can stop
 * one of its two Wayland threads with a read still announced, for which the other then waits for good. So here the
 * program waits for KWin when its main loop is over, and ends with no clearing up.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <unistd.h>

#define EXEC "_ZN15QGuiApplication4execEv"
#define OPEN_STREAM "_ZN11QTextStreamC1EP8_IO_FILE6QFlagsIN13QIODeviceBase12OpenModeFlagEE"

int main_loop(void) __asm__(EXEC);
void open_stream(void *stream, FILE *file, int mode) __asm__(OPEN_STREAM);
void flush_stream(void *stream) __asm__("_ZN11QTextStream5flushEv");
int wl_display_roundtrip(void *display);

static void *qt_display; /* the first, as libkscreen may connect again */
static void *output;     /* which only the clearing up would flush */

void *wl_display_connect(const char *name) {
    void *display = ((typeof(wl_display_connect) *)dlsym(RTLD_NEXT, "wl_display_connect"))(name);
    if (!qt_display)
        qt_display = display;
    return display;
}

void open_stream(void *stream, FILE *file, int mode) {
    ((typeof(open_stream) *)dlsym(RTLD_NEXT, OPEN_STREAM))(stream, file, mode);
    if (file == stdout)
        output = stream;
}

int main_loop(void) {
    int status = ((typeof(main_loop) *)dlsym(RTLD_NEXT, EXEC))();
    flush_stream(output);
    _exit(wl_display_roundtrip(qt_display) < 0 ? 1 : status);
}
