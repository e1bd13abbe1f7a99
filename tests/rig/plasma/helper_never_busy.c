/* Preloaded into PowerDevil's backlight helper, to close a race in KAuth.
 *
 * The helper announces a result, and then handles waiting events while it still counts as busy. If PowerDevil's next
 * request is already among them, it is refused. KAuth overlooks the refusal, so PowerDevil waits for good: its start
 * never ends, or the panel stays in the middle of a fade. Here such a request waits for the helper's main loop.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdbool.h>

#define PROCESS_EVENTS "_ZN10QEventLoop13processEventsE6QFlagsINS_17ProcessEventsFlagEE"

bool process_events(void *loop, int flags) __asm__(PROCESS_EVENTS);

/* A running loop passes flags, and KAuth passes none. */
bool process_events(void *loop, int flags) {
    return flags && ((typeof(process_events) *)dlsym(RTLD_NEXT, PROCESS_EVENTS))(loop, flags);
}
