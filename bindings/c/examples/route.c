// Indexes a small town, prints a route, and closes a bridge.
//   cc route.c $(pkg-config --cflags --libs distoracle) -o route && ./route town.store
#include <distoracle.h>
#include <stdio.h>
#include <stdlib.h>

static void check(distoracle_status status) {
  if (status != DISTORACLE_OK) {
    fprintf(stderr, "error: %s\n", distoracle_last_error());
    exit(1);
  }
}

static void print_route(const distoracle_oracle *oracle) {
  distoracle_list *path;
  check(distoracle_path(oracle, "Mill", "Fort", &path));
  for (size_t at = 1; at < distoracle_list_length(path); at++) {
    const distoracle_item *stop;
    check(distoracle_list_item(path, at, &stop));
    printf("by %s to %s: %g minutes, %g m\n", stop->edge, stop->name, stop->distance, stop->measures[0]);
  }
  distoracle_list_free(path);
}

int main(int count, char **arguments) {
  const char *ids[] = {"bridge", "tunnel", "lane"};
  const char *from[] = {"Mill", "Mill", "Quay"}, *to[] = {"Quay", "Quay", "Fort"};
  const double minutes[] = {2.5, 4, 1}, metres[] = {900, 700, 300};

  distoracle_options *options;
  check(distoracle_options_new(&options));
  check(distoracle_options_set(options, "measure", "metres"));
  check(distoracle_options_set(options, "method", "hub-labels"));
  check(distoracle_options_set(options, "force", "true"));

  distoracle_graph *graph;
  distoracle_oracle *oracle;
  check(distoracle_graph_from_arrays(from, to, minutes, ids, metres, 3, options, &graph));
  check(distoracle_build(graph, count > 1 ? arguments[1] : "town.store", options, &oracle));
  distoracle_graph_free(graph);
  distoracle_options_free(options);
  print_route(oracle);

  distoracle_changes *changes;
  check(distoracle_changes_new(&changes));
  check(distoracle_changes_remove_edge(changes, "bridge"));
  check(distoracle_update(oracle, changes, NULL, NULL));
  distoracle_changes_free(changes);
  print_route(oracle);

  distoracle_close(oracle);
  return 0;
}
