// The library goes on when threads are refused, after a fork, and while the process ends.
#define _GNU_SOURCE
#include "support.h"

static distoracle_oracle *oracle;

#ifndef _WIN32
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

static bool refuses_threads;

// It takes the place of the system's function, also for the library.
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
  *(void **)&create = dlsym(RTLD_NEXT, "pthread_create");
  return refuses_threads ? EAGAIN : create(thread, attributes, run, argument);
}

// Enough pairs to need several threads.
static distoracle_status ask_many(void) {
  enum { COUNT = 5000 };
  static const char *from[COUNT], *to[COUNT];
  static double found[COUNT];
  for (int at = 0; at < COUNT; at++) from[at] = "a", to[at] = "c";
  distoracle_status status = distoracle_distances(oracle, from, to, COUNT, found);
  EXPECT(status || found[COUNT - 1] == 3);
  status = status ? status : distoracle_matrix(oracle, from, 70, to, 70, found);
  EXPECT(status || found[70 * 70 - 1] == 3);
  return status;
}

static void in_child(void (*work)(void)) {
  int status;
  pid_t child = fork();
  if (!child) alarm(120), work(), _exit(0);
  EXPECT(waitpid(child, &status, 0) == child && status == 0);
}

static void build_pack(void) {
  distoracle_options *options = options_of("packed", "true", NULL);
  OK(distoracle_build_file("line.txt", "pack", options, &oracle));
}

static void ask_after_a_refusal(void) {
  OK(distoracle_open("pack", &oracle));
  refuses_threads = true;
  FAILS(ask_many(), DISTORACLE_IO, "cannot start threads");
  FAILS(distoracle_build_file("line.txt", "store", NULL, &(distoracle_oracle *){0}), DISTORACLE_IO, "cannot start threads");
  refuses_threads = false;
  OK(ask_many());
}

static void ask(void) { OK(ask_many()); }

static void use_threads(void) {
  in_child(build_pack);
  in_child(ask_after_a_refusal);
  OK(distoracle_open("pack", &oracle));
  ask();
  in_child(ask);
  distoracle_close(oracle);
}
#else
static void use_threads(void) {}
#endif

static _Atomic int events;

static void count(void *context, distoracle_event event, const char *text, double fraction) {
  (void)context, (void)event, (void)text, (void)fraction;
  events++;
}

// By now this thread's own variables are destroyed. A second exit is not allowed, so a failure aborts.
static void at_exit(void) {
  distoracle_monitor *monitor;
  distoracle_options *options = options_of(NULL);
  double unused;
  if (distoracle_monitor_new(count, NULL, &monitor) || distoracle_options_set_monitor(options, monitor) ||
      distoracle_compact(oracle, options) || !events)
    abort();
  for (const char **name = (const char *[]){"first", "second", NULL}; *name; name++)
    if (!distoracle_distance(oracle, "a", *name, &unused) || !strstr(distoracle_last_error(), *name)) abort();
  distoracle_close(oracle), distoracle_options_free(options), distoracle_monitor_free(monitor);
}

int main(void) {
  write_file("line.txt", "a b 1\nb c 2\n");
  use_threads();
  distoracle_monitor *monitor;
  distoracle_options *options = options_of(NULL);
  OK(distoracle_monitor_new(NULL, NULL, &monitor));
  OK(distoracle_options_set_monitor(options, monitor));
  OK(distoracle_build_file("line.txt", "store", options, &oracle));
  FAILS(distoracle_distance(oracle, "a", "z", &(double){0}), DISTORACLE_UNKNOWN_VERTEX, "z");
  distoracle_options_free(options), distoracle_monitor_free(monitor);
  return atexit(at_exit);
}
