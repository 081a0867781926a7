// Every question, on random multigraphs, through edits and views, beside Floyd-Warshall.
#include "support.h"

enum { VERTICES = 24, EDGES = 50 };

// A closed edge has an infinite weight.
static uint64_t tails[EDGES], heads[EDGES];
static double weights[EDGES], metres[EDGES], truth[VERTICES][VERTICES];
static char spelt[EDGES][8];
static const char *names[EDGES];
static bool is_directed;

static void solve(void) {
  for (int u = 0; u < VERTICES; u++)
    for (int v = 0; v < VERTICES; v++) truth[u][v] = u == v ? 0 : INFINITY;
  for (int edge = 0; edge < EDGES; edge++) {
    double *forth = &truth[tails[edge]][heads[edge]];
    *forth = fmin(*forth, weights[edge]);
    if (!is_directed) truth[heads[edge]][tails[edge]] = *forth;
  }
  for (int by = 0; by < VERTICES; by++)
    for (int u = 0; u < VERTICES; u++)
      for (int v = 0; v < VERTICES; v++) truth[u][v] = fmin(truth[u][v], truth[u][by] + truth[by][v]);
}

static void check_path(const distoracle_oracle *oracle, const distoracle_oracle *along, int u, int v) {
  distoracle_list *path;
  OK(distoracle_path(oracle, names[u], names[v], &path));
  EXPECT((distoracle_list_length(path) == 0) == (truth[u][v] == INFINITY));
  double length = 0, sum = 0;
  uint64_t here = u;
  for (size_t at = 1; at < distoracle_list_length(path); at++) {
    const distoracle_item *stop = item(path, at);
    const int edge = atoi(stop->edge);
    EXPECT(tails[edge] == here || (!is_directed && heads[edge] == here));
    here = tails[edge] + heads[edge] - here, length += weights[edge], sum += metres[edge];
    SAME(stop->name, names[here]);
    EXPECT(stop->distance == length && stop->measure_count == 1 && stop->measures[0] == sum);
  }
  if (truth[u][v] != INFINITY) EXPECT(here == (uint64_t)v && length == truth[u][v] && !item(path, 0)->edge);
  EXPECT(distance(along, names[u], names[v]) == (truth[u][v] == INFINITY ? INFINITY : sum));
  distoracle_list_free(path);
}

// The list must hold, in order, those of the first `among` vertices that are no farther than `radius`.
static void check_list(distoracle_list *list, int u, int among, double radius) {
  size_t count = 0;
  for (int v = 0; v < among; v++) count += truth[u][v] <= radius;
  EXPECT(distoracle_list_length(list) == count);
  for (size_t at = 0; at < count; at++) {
    EXPECT(item(list, at)->distance == truth[u][atoi(item(list, at)->name)]);
    EXPECT(at == 0 || item(list, at - 1)->distance <= item(list, at)->distance);
  }
  distoracle_list_free(list);
}

static void check(const distoracle_oracle *oracle) {
  solve();
  distoracle_options *in_metres = options_of("along", "metres", NULL), *backward = options_of("reverse", "true", NULL);
  distoracle_oracle *along, *reversed;
  distoracle_places *places;
  OK(distoracle_with(oracle, in_metres, &along));
  OK(distoracle_with(oracle, backward, &reversed));
  OK(distoracle_places_new(oracle, names, 9, &places));

  uint32_t ids[VERTICES];
  double table[VERTICES][VERTICES], by_id[VERTICES][VERTICES], batch[VERTICES], one;
  for (int v = 0; v < VERTICES; v++) OK(distoracle_vertex(oracle, names[v], &ids[v]));
  OK(distoracle_matrix(oracle, names, VERTICES, names, VERTICES, *table));
  OK(distoracle_matrix_by_id(oracle, ids, VERTICES, ids, VERTICES, *by_id));
  OK(distoracle_distances(oracle, names, names + 1, VERTICES - 1, batch));
  for (int v = 1; v < VERTICES; v++) EXPECT(batch[v - 1] == truth[v - 1][v]);
  OK(distoracle_distances_by_id(oracle, ids + 1, ids, VERTICES - 1, batch));
  for (int v = 1; v < VERTICES; v++) EXPECT(batch[v - 1] == truth[v][v - 1]);

  for (int u = 0; u < VERTICES; u++) {
    for (int v = 0; v < VERTICES; v++) EXPECT(table[u][v] == truth[u][v] && by_id[u][v] == truth[u][v]);
    const int v = below(VERTICES);
    OK(distoracle_distance_by_id(oracle, ids[u], ids[v], &one));
    EXPECT(one == truth[u][v] && distance(reversed, names[v], names[u]) == one);
    check_path(oracle, along, u, v);
    distoracle_list *list;
    OK(distoracle_within(oracle, names[u], 6, &list));
    check_list(list, u, VERTICES, 6);
    OK(distoracle_nearest(places, names[u], SIZE_MAX, u % 2 ? INFINITY : 5, &list));
    check_list(list, u, 9, u % 2 ? 1e9 : 5);
  }
  distoracle_close(along), distoracle_close(reversed), distoracle_places_free(places);
  distoracle_options_free(in_metres), distoracle_options_free(backward);
}

static distoracle_graph *draw(const distoracle_options *options) {
  for (int edge = 0; edge < EDGES; edge++) {
    tails[edge] = edge % VERTICES, heads[edge] = (edge + 1 + below(VERTICES - 1)) % VERTICES;
    weights[edge] = below(12) / 2.0, metres[edge] = below(100);
  }
  distoracle_graph *graph;
  OK(distoracle_graph_from_numbers(tails, heads, weights, names, metres, EDGES, options, &graph));
  return graph;
}

static distoracle_changes *change(void) {
  distoracle_changes *changes;
  OK(distoracle_changes_new(&changes));
  for (int edge = below(8); edge < EDGES; edge += 1 + below(16)) {
    const bool was_closed = weights[edge] == INFINITY;
    weights[edge] = was_closed || below(2) ? below(9) : INFINITY;
    const char *id = names[edge], *from = names[tails[edge]], *to = names[heads[edge]];
    if (was_closed) OK(distoracle_changes_add_edge(changes, id, from, to, weights[edge], &metres[edge], 1));
    else if (weights[edge] == INFINITY) OK(distoracle_changes_remove_edge(changes, id));
    else OK(distoracle_changes_set_edge(changes, id, weights[edge]));
  }
  return changes;
}

int main(void) {
  for (int at = 0; at < EDGES; at++) snprintf(spelt[at], sizeof *spelt, "%d", at), names[at] = spelt[at];
  for (int round = 0; round < 4; round++) {
    is_directed = round % 2;
    distoracle_options *options = options_of("method", round < 2 ? "hub-labels" : "search", "measure", "metres",
                                             "directed", is_directed ? "true" : "false", "force", "true", NULL);
    distoracle_graph *graph = draw(options);
    distoracle_oracle *oracle, *view;
    OK(distoracle_build(graph, "store", options, &oracle));
    distoracle_graph_free(graph);
    check(oracle);
    for (int step = 0; step < 3; step++) {
      distoracle_changes *changes = change();
      OK(distoracle_assume(oracle, changes, &view));
      check(view);
      distoracle_close(view);
      OK(distoracle_update(oracle, changes, NULL, NULL));
      distoracle_changes_free(changes);
      check(oracle);
    }
    OK(distoracle_reload(oracle, graph = draw(options), NULL, NULL));
    check(oracle);
    distoracle_graph_free(graph), distoracle_options_free(options), distoracle_close(oracle);
  }
  return 0;
}
