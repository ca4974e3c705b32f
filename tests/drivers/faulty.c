// A Vulkan driver that is lavapipe until a test tells it to fail, by writing a file in $FAULTS:
//
//   lose-at-submit   the next submission finds the device lost
//   lose-at-wait     the next wait for the device does
//   lose-at-acquire  the next request for a window's image does
//   lose-always      every submission does
//   memory           holds the size of the largest allocation that succeeds
//
// Each fault that it makes adds a line to the file `log` there.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OUT_OF_DEVICE_MEMORY = -2, DEVICE_LOST = -4 };

typedef void *(*Lookup)(void *, const char *);
typedef struct { int type; const void *next; uint64_t size; } AllocateInfo;

static Lookup real_device_lookup;
static int (*real_submit)(void *, uint32_t, const void *, uint64_t);
static int (*real_wait)(void *, const void *, uint64_t);
static int (*real_acquire)(void *, uint64_t, uint64_t, uint64_t, uint64_t, uint32_t *);
static int (*real_allocate)(void *, const AllocateInfo *, const void *, uint64_t *);

static const char *path(const char *name) {
    static _Thread_local char whole[4096];
    snprintf(whole, sizeof whole, "%s/%s", getenv("FAULTS"), name);
    return whole;
}

static int fail(int error) {
    FILE *log = fopen(path("log"), "a");
    fputs(error == DEVICE_LOST ? "lost\n" : "memory\n", log);
    fclose(log);
    return error;
}

static int submit(void *queue, uint32_t count, const void *submissions, uint64_t fence) {
    int is_lost = access(path("lose-always"), F_OK) == 0 || unlink(path("lose-at-submit")) == 0;
    return is_lost ? fail(DEVICE_LOST) : real_submit(queue, count, submissions, fence);
}

static int wait_for(void *device, const void *info, uint64_t timeout) {
    int result = real_wait(device, info, timeout);
    return timeout > 0 && unlink(path("lose-at-wait")) == 0 ? fail(DEVICE_LOST) : result;
}

static int acquire(void *device, uint64_t chain, uint64_t timeout, uint64_t semaphore, uint64_t fence,
                   uint32_t *image) {
    int is_lost = unlink(path("lose-at-acquire")) == 0;
    return is_lost ? fail(DEVICE_LOST) : real_acquire(device, chain, timeout, semaphore, fence, image);
}

static int allocate(void *device, const AllocateInfo *info, const void *hooks, uint64_t *memory) {
    unsigned long long largest = -1;
    FILE *file = fopen(path("memory"), "r");
    if (file) {
        fscanf(file, "%llu", &largest);
        fclose(file);
    }
    return info->size > largest ? fail(OUT_OF_DEVICE_MEMORY) : real_allocate(device, info, hooks, memory);
}

static void *device_lookup(void *device, const char *name);

static void *wrapped(const char *name, void *real) {
#define WRAP(vulkan, slot, own) if (real && !strcmp(name, vulkan)) return slot = real, own
    WRAP("vkGetDeviceProcAddr", real_device_lookup, device_lookup);
    WRAP("vkQueueSubmit", real_submit, submit);
    WRAP("vkWaitSemaphores", real_wait, wait_for);
    WRAP("vkAcquireNextImageKHR", real_acquire, acquire);
    WRAP("vkAllocateMemory", real_allocate, allocate);
    return real;
}

static void *device_lookup(void *device, const char *name) {
    return wrapped(name, real_device_lookup(device, name));
}

static void *lavapipe(const char *symbol) {
    return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), symbol);
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return wrapped(name, ((Lookup)lavapipe("vk_icdGetInstanceProcAddr"))(instance, name));
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    return ((int (*)(uint32_t *))lavapipe("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}
