// A store from its build to its pack, with progress, and beside another process.
#include "support.h"

static uint64_t generation(const distoracle_oracle *oracle) {
  uint64_t found;
  OK(distoracle_generation(oracle, &found));
  return found;
}

static void files_are_built_reloaded_and_packed(void) {
  write_file("roads.csv", "from,to,km,minutes\nMühle,Quay,3,20\nQuay,Fort,1,5\nFort,Zone,1,1\nZone,Isle,1,1\n");
  distoracle_options *options = options_of("weight", "minutes", "no-through", "Zone", "measure", "km", NULL);
  distoracle_options *dry = options_of("dry-run", "true", NULL), *search = options_of("method", "search", NULL);
  distoracle_oracle *oracle;
  OK(distoracle_build_file("roads.csv", "Straßen.store", options, &oracle));
  distoracle_close(oracle);
  OK(distoracle_open("Straßen.store", &oracle));
  EXPECT(distance(oracle, "Mühle", "Zone") == 26 && distance(oracle, "Mühle", "Isle") == INFINITY);

  write_file("roads.csv", "from,to,km,minutes\nMühle,Quay,3,10\nQuay,Fort,1,5\nFort,Zone,1,1\nZone,Isle,1,1\n");
  distoracle_report *report;
  OK(distoracle_reload_file(oracle, "roads.csv", dry, &report));
  EXPECT(report->edges_reweighted == 1 && generation(oracle) == 1);
  distoracle_report_free(report);
  OK(distoracle_reload_file(oracle, "roads.csv", NULL, NULL));
  EXPECT(distance(oracle, "Mühle", "Zone") == 16 && distance(oracle, "Mühle", "Isle") == INFINITY);

  distoracle_places *places;
  OK(distoracle_places_new(oracle, (const char *[]){"Quay", "Zone"}, 2, &places));
  distoracle_changes *changes;
  OK(distoracle_changes_new(&changes));
  OK(distoracle_changes_set_measured(changes, "Fort", "Rock", 0.1, (double[]){2}, 1));
  OK(distoracle_changes_set(changes, "Quay", "Fort", 0.2));
  OK(distoracle_changes_remove(changes, "Mühle", "Quay"));
  OK(distoracle_changes_remove_vertex(changes, "Isle"));
  OK(distoracle_changes_add_vertex(changes, "Moon"));
  OK(distoracle_changes_rename(changes, "Quay", "Pier"));
  OK(distoracle_update(oracle, changes, NULL, &report));
  EXPECT(report->vertices_added == 2 && report->vertices_removed == 1 && report->vertices_renamed == 1);
  EXPECT(report->edges_added == 1 && report->edges_removed == 2 && report->generation == 3);
  distoracle_report_free(report);

  for (int round = 0; round < 2; round++) {
    distoracle_list *near;
    OK(distoracle_nearest(places, "Fort", 2, INFINITY, &near));
    SAME(item(near, 0)->name, "Pier");
    SAME(item(near, 1)->name, "Zone");
    distoracle_list_free(near);
    OK(distoracle_rebuild(oracle, search));
  }
  distoracle_places_free(places);
  OK(distoracle_compact(oracle, NULL));
  OK(distoracle_verify(oracle, NULL));
  OK(distoracle_pack(oracle, "roads.pack", NULL));
  distoracle_close(oracle);
  OK(distoracle_open("roads.pack", &oracle));
  EXPECT(distance(oracle, "Pier", "Rock") == 0.3);
  FAILS(distoracle_update(oracle, changes, NULL, NULL), DISTORACLE_READ_ONLY, "packed");

  distoracle_info *info;
  distoracle_list *all;
  OK(distoracle_get_info(oracle, &info));
  OK(distoracle_vertices(oracle, false, &all));
  distoracle_close(oracle);
  EXPECT(info->vertices == 6 && distoracle_list_length(all) == 6 && info->edges == 3 && info->no_through == 1);
  EXPECT(info->is_packed && !info->is_directed && info->has_graph && !info->has_edge_ids && info->measure_count == 1);
  SAME(info->method, "search");
  SAME(info->measures[0], "km");
  distoracle_info_free(info), distoracle_list_free(all), distoracle_changes_free(changes);
  distoracle_options_free(options), distoracle_options_free(dry), distoracle_options_free(search);
}

struct window {
  distoracle_monitor *to_cancel;
  _Atomic int progress, warnings;
};

static void listen(void *context, distoracle_event event, const char *text, double fraction) {
  struct window *window = context;
  EXPECT(*text && fraction >= 0 && fraction <= 1);
  window->progress += event == DISTORACLE_EVENT_PROGRESS;
  window->warnings += event == DISTORACLE_EVENT_WARNING;
  if (window->to_cancel) OK(distoracle_monitor_cancel(window->to_cancel));
}

static void work_is_watched_and_cancelled(void) {
  write_file("arcs.gr", "p sp 3 2\na 1 2 5\na 2 3 5\n");
  struct window window = {0};
  distoracle_monitor *monitor;
  distoracle_options *options = options_of(NULL);
  distoracle_oracle *oracle;
  OK(distoracle_monitor_new(listen, &window, &monitor));
  OK(distoracle_options_set_monitor(options, monitor));
  OK(distoracle_build_file("arcs.gr", NULL, options, &oracle));
  EXPECT(window.progress > 0 && window.warnings == 1 && distance(oracle, "3", "2") == 5);
  distoracle_close(oracle);

  window.to_cancel = monitor;
  EXPECT(distoracle_build_file("arcs.gr", "cancelled", options, &oracle) == DISTORACLE_CANCELLED && !oracle);
  EXPECT(distoracle_open("cancelled", &oracle) == DISTORACLE_NOT_FOUND);
  distoracle_monitor_free(monitor);

  window = (struct window){0};
  OK(distoracle_monitor_new(listen, &window, &monitor));
  OK(distoracle_options_set_monitor(options, monitor));
  distoracle_monitor_free(monitor);
  OK(distoracle_build_file("arcs.gr", "unwatched", options, &oracle));
  EXPECT(window.progress == 0);
  distoracle_close(oracle), distoracle_options_free(options);
}

// The other process.
static int edit(const char *store) {
  distoracle_options *options = options_of("wait", "3", NULL);
  distoracle_oracle *oracle;
  distoracle_changes *changes;
  const distoracle_status status = distoracle_open_with(store, options, &oracle);
  distoracle_options_free(options);
  if (status == DISTORACLE_LOCKED) return 0;
  OK(distoracle_changes_new(&changes));
  OK(distoracle_changes_set(changes, "a", "b", distance(oracle, "a", "b") + 1));
  OK(distoracle_update(oracle, changes, NULL, NULL));
  distoracle_changes_free(changes), distoracle_close(oracle);
  return 0;
}

static void stores_are_shared_unless_told_otherwise(const char *program) {
  char command[1024];
  snprintf(command, sizeof command, "\"%s\" shared.store", program);
  distoracle_options *alone = options_of("shared", "false", NULL);
  distoracle_graph *graph;
  distoracle_oracle *oracle;
  OK(distoracle_graph_from_arrays((const char *[]){"a"}, (const char *[]){"b"}, NULL, NULL, NULL, 1, NULL, &graph));
  OK(distoracle_build(graph, "shared.store", NULL, &oracle));
  EXPECT(system(command) == 0 && distance(oracle, "a", "b") == 2);
  distoracle_close(oracle);
  OK(distoracle_open("shared.store", &oracle));
  EXPECT(system(command) == 0 && distance(oracle, "a", "b") == 3 && generation(oracle) == 3);
  distoracle_close(oracle);
  OK(distoracle_open_with("shared.store", alone, &oracle));
  EXPECT(system(command) == 0 && distance(oracle, "a", "b") == 3);
  distoracle_close(oracle), distoracle_graph_free(graph), distoracle_options_free(alone);
}

int main(int count, char **arguments) {
  if (count > 1) return edit(arguments[1]);
  files_are_built_reloaded_and_packed();
  work_is_watched_and_cancelled();
  stores_are_shared_unless_told_otherwise(arguments[0]);
  return 0;
}
