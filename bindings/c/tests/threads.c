// Threads ask one handle while another edits it, and each has its own last error.
#include <pthread.h>

#include "support.h"

static distoracle_oracle *oracle;
static _Atomic bool is_done;

static void *ask(void *unknown) {
  SAME(distoracle_last_error(), "");
  double legs[2];
  do {
    OK(distoracle_matrix(oracle, (const char *[]){"b"}, 1, (const char *[]){"a", "c"}, 2, legs));
    EXPECT(legs[0] + legs[1] == 100);
    FAILS(distoracle_distance(oracle, "a", unknown, legs), DISTORACLE_UNKNOWN_VERTEX, unknown);
  } while (!is_done);
  return NULL;
}

int main(void) {
  write_file("line.txt", "a b 0\nb c 100\n");
  distoracle_options *options = options_of("method", "hub-labels", NULL);
  OK(distoracle_build_file("line.txt", "store", options, &oracle));
  pthread_t threads[2];
  EXPECT(!pthread_create(&threads[0], NULL, ask, "first") && !pthread_create(&threads[1], NULL, ask, "second"));
  for (int weight = 1; weight <= 30; weight++) {
    distoracle_changes *changes;
    OK(distoracle_changes_new(&changes));
    OK(distoracle_changes_set(changes, "a", "b", weight));
    OK(distoracle_changes_set(changes, "b", "c", 100 - weight));
    OK(distoracle_update(oracle, changes, NULL, NULL));
    distoracle_changes_free(changes);
  }
  is_done = true;
  EXPECT(!pthread_join(threads[0], NULL) && !pthread_join(threads[1], NULL));
  SAME(distoracle_last_error(), "");
  distoracle_close(oracle), distoracle_options_free(options);
  return 0;
}
