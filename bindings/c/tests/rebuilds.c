// Lists stay whole beside a writer that renames, removes and renumbers.
#include <pthread.h>

#include "support.h"

static distoracle_oracle *oracle;
static distoracle_places *places;
static _Atomic bool is_done;

// The middle of the line is called "near" while it is 1 from a, and "far" while it is 2.
static void expect_middle(const distoracle_item *middle) { SAME(middle->name, middle->distance == 1 ? "near" : "far"); }

static void *ask(void *unused) {
  do {
    distoracle_list *list;
    OK(distoracle_path(oracle, "a", "c", &list));
    EXPECT(distoracle_list_length(list) == 3 && item(list, 2)->distance == 3);
    expect_middle(item(list, 1));
    distoracle_list_free(list);

    // The place d is there only beside "near".
    OK(distoracle_nearest(places, "a", 9, INFINITY, &list));
    expect_middle(item(list, 0));
    EXPECT(distoracle_list_length(list) == (item(list, 0)->distance == 1 ? 3 : 2));
    distoracle_list_free(list);

    OK(distoracle_vertices(oracle, false, &list));
    int near = 0, d = 0;
    for (size_t at = 0; at < distoracle_list_length(list); at++)
      near += !strcmp(item(list, at)->name, "near"), d += !strcmp(item(list, at)->name, "d");
    EXPECT(near == d && distoracle_list_length(list) == 3u + d);
    distoracle_list_free(list);
  } while (!is_done);
  return unused;
}

int main(void) {
  write_file("line.txt", "a near 1\nnear c 2\nc d 1\n");
  distoracle_options *options = options_of("method", "hub-labels", NULL);
  OK(distoracle_build_file("line.txt", "store", options, &oracle));
  OK(distoracle_places_new(oracle, (const char *[]){"near", "c", "d"}, 3, &places));
  pthread_t threads[2];
  EXPECT(!pthread_create(&threads[0], NULL, ask, NULL) && !pthread_create(&threads[1], NULL, ask, NULL));
  for (int round = 0; round < 20; round++) {
    const char *names[] = {"near", "far"};
    int is_far = round % 2 == 0;
    distoracle_changes *changes;
    OK(distoracle_changes_new(&changes));
    OK(distoracle_changes_rename(changes, names[!is_far], names[is_far]));
    OK(distoracle_changes_set(changes, "a", names[is_far], 1 + is_far));
    OK(distoracle_changes_set(changes, names[is_far], "c", 2 - is_far));
    OK(is_far ? distoracle_changes_remove_vertex(changes, "d") : distoracle_changes_set(changes, "c", "d", 1));
    OK(distoracle_update(oracle, changes, NULL, NULL));
    OK(distoracle_rebuild(oracle, NULL));
    distoracle_changes_free(changes);
  }
  is_done = true;
  EXPECT(!pthread_join(threads[0], NULL) && !pthread_join(threads[1], NULL));
  distoracle_places_free(places), distoracle_close(oracle), distoracle_options_free(options);
  return 0;
}
