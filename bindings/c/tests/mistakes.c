// A mistake gives a status and a message, and its way out works.
#include "support.h"

#define IS_NULL(call, argument) FAILS(call, DISTORACLE_NULL_POINTER, "`" argument "`")

static const char *ends[] = {"a", "b"};

static void null_pointers(const distoracle_oracle *oracle) {
  distoracle_oracle *other = (distoracle_oracle *)oracle;
  distoracle_graph *graph;
  distoracle_list *list;
  distoracle_places *places;
  distoracle_info *info;
  const distoracle_item *found;
  double cells[4];
  uint32_t id = 0;
  uint64_t number = 0;
  IS_NULL(distoracle_open(NULL, &other), "path");
  EXPECT(!other);
  IS_NULL(distoracle_open("store", NULL), "out");
  IS_NULL(distoracle_build(NULL, "store", NULL, &other), "graph");
  IS_NULL(distoracle_build_file(NULL, "store", NULL, &other), "file");
  IS_NULL(distoracle_with(NULL, NULL, &other), "oracle");
  IS_NULL(distoracle_assume(oracle, NULL, &other), "changes");
  IS_NULL(distoracle_graph_from_arrays(ends, NULL, NULL, NULL, NULL, 2, NULL, &graph), "to");
  IS_NULL(distoracle_graph_from_numbers(NULL, &number, NULL, NULL, NULL, 1, NULL, &graph), "from");
  IS_NULL(distoracle_distance(NULL, "a", "b", cells), "oracle");
  IS_NULL(distoracle_distance(oracle, "a", NULL, cells), "to");
  IS_NULL(distoracle_distance_by_id(oracle, 0, 0, NULL), "out");
  IS_NULL(distoracle_distances(oracle, ends, (const char *[]){"a", NULL}, 2, cells), "to[1]");
  IS_NULL(distoracle_distances_by_id(oracle, &id, &id, 1, NULL), "out");
  IS_NULL(distoracle_matrix(oracle, ends, 2, ends, 2, NULL), "out");
  IS_NULL(distoracle_matrix_by_id(oracle, NULL, 1, &id, 1, cells), "from");
  IS_NULL(distoracle_vertex(oracle, NULL, &id), "name");
  IS_NULL(distoracle_path(oracle, "a", NULL, &list), "to");
  IS_NULL(distoracle_within(oracle, NULL, 1, &list), "from");
  IS_NULL(distoracle_vertices(NULL, true, &list), "oracle");
  IS_NULL(distoracle_places_new(oracle, NULL, 1, &places), "names");
  IS_NULL(distoracle_nearest(NULL, "a", 1, 1, &list), "places");
  IS_NULL(distoracle_list_item(NULL, 0, &found), "list");
  IS_NULL(distoracle_get_info(NULL, &info), "oracle");
  IS_NULL(distoracle_generation(oracle, NULL), "out");
  IS_NULL(distoracle_changes_set(NULL, "a", "b", 1), "changes");
  IS_NULL(distoracle_update(oracle, NULL, NULL, NULL), "changes");
  IS_NULL(distoracle_reload(oracle, NULL, NULL, NULL), "graph");
  IS_NULL(distoracle_reload_file(oracle, NULL, NULL, NULL), "file");
  IS_NULL(distoracle_pack(oracle, NULL, NULL), "path");
  IS_NULL(distoracle_rebuild(NULL, NULL), "oracle");
  IS_NULL(distoracle_options_set(NULL, "k", "2"), "options");
  IS_NULL(distoracle_monitor_cancel(NULL), "monitor");
  OK(distoracle_distances(oracle, NULL, NULL, 0, NULL));
  OK(distoracle_matrix(oracle, ends, 2, NULL, 0, NULL));
  distoracle_close(NULL), distoracle_list_free(NULL), distoracle_info_free(NULL), distoracle_report_free(NULL);
}

static void wrong_arguments(const distoracle_oracle *oracle) {
  double cells[4];
  distoracle_list *list;
  const distoracle_item *found;
  FAILS(distoracle_distance(oracle, "a", "\xff", cells), DISTORACLE_BAD_TEXT, "`to` is not UTF-8");
  FAILS(distoracle_distance(oracle, "a", "nowhere", cells), DISTORACLE_UNKNOWN_VERTEX, "nowhere");
  EXPECT(distoracle_distance_by_id(oracle, 0, UINT32_MAX, cells) == DISTORACLE_OTHER_STORE);
  FAILS(distoracle_distances(oracle, ends, ends, SIZE_MAX, cells), DISTORACLE_INVALID_OPTION, "elements");
  EXPECT(distoracle_within(oracle, "a", NAN, &list) == DISTORACLE_INVALID_WEIGHT);
  OK(distoracle_within(oracle, "a", INFINITY, &list));
  FAILS(distoracle_list_item(list, 2, &found), DISTORACLE_INVALID_OPTION, "a list of 2 has no item 2");
  distoracle_list_free(list);

  distoracle_changes *changes;
  OK(distoracle_changes_new(&changes));
  EXPECT(distoracle_changes_set(changes, "a", "b", -1) == DISTORACLE_INVALID_WEIGHT);
  OK(distoracle_changes_set(changes, "a", "b", 9));
  OK(distoracle_update(oracle, changes, NULL, NULL));
  OK(distoracle_changes_set(changes, "a", "b", 4));
  OK(distoracle_changes_remove(changes, "a", "a"));
  EXPECT(distoracle_update(oracle, changes, NULL, NULL) == DISTORACLE_NO_SUCH_EDGE && distance(oracle, "a", "b") == 9);
  distoracle_changes_free(changes);
}

static void wrong_options_and_files(void) {
  distoracle_options *options = options_of(NULL);
  distoracle_oracle *oracle;
  distoracle_graph *graph;
  FAILS(distoracle_options_set(options, "colour", "red"), DISTORACLE_INVALID_OPTION, "no such option");
  FAILS(distoracle_options_set(options, "force", "yes"), DISTORACLE_INVALID_OPTION, "\"true\" or \"false\"");
  FAILS(distoracle_options_set(options, "method", "magic"), DISTORACLE_INVALID_OPTION, "hub-labels");
  FAILS(distoracle_options_set(options, "wait", "-1"), DISTORACLE_INVALID_OPTION, "wait");
  FAILS(distoracle_graph_from_arrays(ends, ends + 1, NULL, NULL, (double[]){1}, 1, options, &graph),
        DISTORACLE_INVALID_OPTION, "\"measure\"");
  FAILS(distoracle_open("absent", &oracle), DISTORACLE_NOT_FOUND, "absent");

  write_file("bad.txt", "a b 1\nb c -2\n");
  EXPECT(distoracle_open("bad.txt", &oracle) == DISTORACLE_NOT_A_STORE);
  FAILS(distoracle_build_file("bad.txt", "store", options, &oracle), DISTORACLE_ALREADY_EXISTS, "forced");
  OK(distoracle_options_set(options, "force", "true"));
  FAILS(distoracle_build_file("bad.txt", "store", options, &oracle), DISTORACLE_INVALID_WEIGHT, "skip invalid");
  OK(distoracle_options_set(options, "skip-invalid", "true"));
  OK(distoracle_build_file("bad.txt", "store", options, &oracle));
  EXPECT(distance(oracle, "a", "b") == 1);
  distoracle_close(oracle), distoracle_options_free(options);
}

int main(void) {
  SAME(distoracle_last_error(), "");
  EXPECT(strchr(distoracle_version(), '.'));
  distoracle_graph *graph;
  distoracle_oracle *oracle;
  OK(distoracle_graph_from_arrays(ends, ends + 1, NULL, NULL, NULL, 1, NULL, &graph));
  OK(distoracle_build(graph, "store", NULL, &oracle));
  null_pointers(oracle);
  wrong_arguments(oracle);
  distoracle_close(oracle), distoracle_graph_free(graph);
  wrong_options_and_files();
  return 0;
}
