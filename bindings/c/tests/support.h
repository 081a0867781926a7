// What the tests share. Each is a program that runs in an empty folder.
#include <distoracle.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) \
  ((condition) ? (void)0 \
               : (fprintf(stderr, "%s:%d: not %s\n%s\n", __FILE__, __LINE__, #condition, distoracle_last_error()), exit(1)))
#define OK(call) EXPECT((call) == DISTORACLE_OK)
#define FAILS(call, status, words) EXPECT((call) == (status) && strstr(distoracle_last_error(), words))
#define SAME(text, expected) EXPECT((text) && strcmp(text, expected) == 0)

// From names and values in turn, up to a NULL.
static inline distoracle_options *options_of(const char *name, ...) {
  distoracle_options *options;
  OK(distoracle_options_new(&options));
  va_list rest;
  va_start(rest, name);
  for (; name; name = va_arg(rest, const char *)) OK(distoracle_options_set(options, name, va_arg(rest, const char *)));
  va_end(rest);
  return options;
}

static inline void write_file(const char *path, const char *text) {
  FILE *file = fopen(path, "wb");
  EXPECT(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static inline double distance(const distoracle_oracle *oracle, const char *from, const char *to) {
  double found;
  OK(distoracle_distance(oracle, from, to, &found));
  return found;
}

static inline const distoracle_item *item(const distoracle_list *list, size_t index) {
  const distoracle_item *found;
  OK(distoracle_list_item(list, index, &found));
  return found;
}

static inline unsigned below(unsigned limit) {
  static uint64_t state = 7;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (unsigned)(state >> 33) % limit;
}
