// Near things, isolated vertices, a remembered mode, and errors on other threads.
#include <pthread.h>

#include "support.h"

static void *ask_for_nothing(void *oracle) {
  double found;
  EXPECT(distoracle_distance(oracle, "tea", "nothing", &found) == DISTORACLE_UNKNOWN_VERTEX);
  return NULL;
}

int main(void) {
  const char *from[] = {"tea", "cup", "pot"}, *to[] = {"cup", "pot", "lid"}, *alone[] = {"draft", "tea"};
  const double weights[] = {1, 2, 4};
  distoracle_graph *graph;
  distoracle_oracle *oracle;
  distoracle_options *exact = options_of("store-mode", "exact", NULL);
  OK(distoracle_graph_from_arrays(from, to, weights, NULL, NULL, 3, NULL, &graph));
  OK(distoracle_graph_add_vertices(graph, alone, 2));
  OK(distoracle_build(graph, "store", exact, &oracle));
  OK(distoracle_reload(oracle, graph, NULL, NULL));
  EXPECT(distance(oracle, "tea", "draft") == INFINITY);

  distoracle_info *info;
  OK(distoracle_get_info(oracle, &info));
  SAME(info->mode, "exact");
  EXPECT(info->vertices == 5);

  double weight, lower, upper;
  OK(distoracle_weight(oracle, "pot", "cup", &weight));
  EXPECT(weight == 2);
  OK(distoracle_weight(oracle, "tea", "pot", &weight));
  OK(distoracle_bounds(oracle, "tea", "lid", &lower, &upper));
  EXPECT(weight == INFINITY && lower == 7 && upper == 7);

  distoracle_list *neighbors, *nearest;
  OK(distoracle_neighbors(oracle, "lid", &neighbors));
  EXPECT(distoracle_list_length(neighbors) == 1 && item(neighbors, 0)->distance == 4);
  OK(distoracle_nearest_vertices(oracle, "pot", 3, INFINITY, &nearest));
  EXPECT(distoracle_list_length(nearest) == 3 && item(nearest, 2)->distance == 3);
  SAME(item(nearest, 2)->name, "tea");

  distoracle_monitor *monitor;
  distoracle_oracle *watched;
  distoracle_options *watching = options_of(NULL);
  pthread_t thread;
  OK(distoracle_monitor_new(NULL, NULL, &monitor));
  OK(distoracle_options_set_monitor(watching, monitor));
  OK(distoracle_with(oracle, watching, &watched));
  SAME(distoracle_monitor_error(monitor), "");
  EXPECT(pthread_create(&thread, NULL, ask_for_nothing, watched) == 0 && pthread_join(thread, NULL) == 0);
  EXPECT(strstr(distoracle_monitor_error(monitor), "\"nothing\"") && !*distoracle_last_error());
  distoracle_oracle *missing;
  EXPECT(distoracle_open_with("nowhere", watching, &missing) == DISTORACLE_NOT_FOUND);
  EXPECT(strstr(distoracle_monitor_error(monitor), "nowhere"));

  distoracle_close(watched);
  distoracle_close(oracle);
  distoracle_monitor_free(monitor);
  distoracle_options_free(watching);
  distoracle_options_free(exact);
  distoracle_list_free(neighbors);
  distoracle_list_free(nearest);
  distoracle_info_free(info);
  distoracle_graph_free(graph);
  return 0;
}
