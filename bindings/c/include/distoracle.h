// distoracle: persistent graph distances. This file is generated from bindings/c/src.
//
// Errors    A call gives DISTORACLE_OK or another status, and then distoracle_last_error says why.
//           A handle that it was to make is then NULL. On a pool of threads, ask distoracle_monitor_error instead.
// Text      Names and paths are UTF-8, on Windows too. The library copies what it keeps.
// Pointers  NULL gives DISTORACLE_NULL_POINTER, except for options, for an empty array, and where a call allows it.
// Freeing   Each handle, info and report is freed once, by its own function, in any order. That takes NULL too.
// Threads   Any threads may use one handle at once, in all calls that take it as const: questions, updates and
//           cancelling too. A call that takes it without const, such as its free, must be its only one.
//           Questions do not wait for updates, and each answer is of one generation.
// Releases  A program keeps working with each later release, without being compiled again.

#ifndef DISTORACLE_H
#define DISTORACLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call ended. Later releases may add statuses, so take any but DISTORACLE_OK as a failure.
typedef enum {
  DISTORACLE_OK = 0,
  // A pointer that must not be NULL is.
  DISTORACLE_NULL_POINTER = 1,
  // A text is not UTF-8, or a stored name holds a zero byte and so is no C string.
  DISTORACLE_BAD_TEXT = 2,
  // A fault in the library. Please report it.
  DISTORACLE_INTERNAL = 3,
  // The operating system refused a read or a write, or a thread.
  DISTORACLE_IO = 10,
  // An input breaks the rules of its format.
  DISTORACLE_MALFORMED = 11,
  // An input has more than one plausible reading.
  DISTORACLE_AMBIGUOUS = 12,
  // A weight or a measure is missing, negative, not a number, or too large to add up.
  DISTORACLE_INVALID_WEIGHT = 13,
  // The graph has no such vertex.
  DISTORACLE_UNKNOWN_VERTEX = 14,
  // The graph has no such edge.
  DISTORACLE_NO_SUCH_EDGE = 15,
  // Two vertices were given the same name, or two edges the same id.
  DISTORACLE_DUPLICATE_NAME = 16,
  // An option or an argument is unknown, is out of range, or contradicts another.
  DISTORACLE_INVALID_OPTION = 17,
  // The request needs edges, and the store was built from a distance matrix.
  DISTORACLE_NEEDS_GRAPH = 18,
  // The method is for unweighted graphs.
  DISTORACLE_NEEDS_UNWEIGHTED = 19,
  // A packed file cannot be changed, or a view was asked for what only its store has.
  DISTORACLE_READ_ONLY = 20,
  // A vertex id belongs to another store.
  DISTORACLE_OTHER_STORE = 21,
  // The store would not fit the free disk space.
  DISTORACLE_DISK_TOO_SMALL = 22,
  // The work would not fit the memory.
  DISTORACLE_MEMORY_TOO_SMALL = 23,
  // The store would exceed the size that was asked for, or the graph a limit of the format.
  DISTORACLE_OVER_LIMIT = 24,
  // Nothing exists at the path.
  DISTORACLE_NOT_FOUND = 25,
  // The path holds something that distoracle did not write.
  DISTORACLE_NOT_A_STORE = 26,
  // A store is in the way.
  DISTORACLE_ALREADY_EXISTS = 27,
  // A later release wrote the data.
  DISTORACLE_NEWER_FORMAT = 28,
  // Another process did not let go of the store in time.
  DISTORACLE_LOCKED = 29,
  // Stored data fails its checks.
  DISTORACLE_DAMAGED = 30,
  // A listener made a call that would wait for the very work it is listening to.
  DISTORACLE_REENTRANT = 31,
  // The work was cancelled, and left things as they were.
  DISTORACLE_CANCELLED = 32,
  // This process was forked from one that had used a store, so it can use only packed files.
  DISTORACLE_FORKED = 33,
  // The method is for undirected graphs, without no-through vertices.
  DISTORACLE_NEEDS_UNDIRECTED = 34,
  // The store has no labels, since its method is "search".
  DISTORACLE_NEEDS_LABELS = 35,
} distoracle_status;

// What a listener is told. It should ignore events that it does not know.
typedef enum {
  // The text names a stage of the work, and `fraction` is its share that is done, from 0 to 1.
  DISTORACLE_EVENT_PROGRESS = 0,
  // What was understood or chosen.
  DISTORACLE_EVENT_NOTE = 1,
  // What a person should see. The work goes on.
  DISTORACLE_EVENT_WARNING = 2,
  // Another process has the store.
  DISTORACLE_EVENT_WAITING = 3,
} distoracle_event;

// Changes to a graph, in order, for distoracle_update or distoracle_assume.
typedef struct distoracle_changes distoracle_changes;

// A graph in memory, for distoracle_build or distoracle_reload.
typedef struct distoracle_graph distoracle_graph;

// Vertices in order.
typedef struct distoracle_list distoracle_list;

// Hears of long work, and can cancel it.
typedef struct distoracle_monitor distoracle_monitor;

// Options for any call that takes some. Each call uses the groups that it names, and NULL stands for none.
typedef struct distoracle_options distoracle_options;

// An open store or packed file, and a way of asking it.
typedef struct distoracle_oracle distoracle_oracle;

// Vertices that are prepared for many questions, such as all shops. They follow the store's updates, and one that
// is removed cannot be reached.
typedef struct distoracle_places distoracle_places;

// It is called on the threads that do the work, maybe on several at once, and must not throw. `text` is valid
// until it returns. It may ask questions and cancel.
typedef void (*distoracle_listener)(void *context, distoracle_event event, const char *text, double fraction);

// A vertex in a list. Later releases may add fields at its end.
typedef struct {
  const char *name;
  uint32_t id;
  // From the vertex that was asked about. On a path it is the length so far.
  double distance;
  // On a path, the id of the edge that reaches it; NULL at the start, or without edge ids.
  const char *edge;
  // On a path, the sum so far of each of the store's measures.
  const double *measures;
  size_t measure_count;
} distoracle_item;

// The facts of a store. Later releases may add fields at its end.
typedef struct {
  uint64_t vertices;
  uint64_t edges;
  // With directions ignored.
  uint64_t components;
  // The number of no-through vertices.
  uint64_t no_through;
  uint64_t label_entries;
  // The size on disk.
  uint64_t bytes;
  // It rises with each update that changes something.
  uint64_t generation;
  // Such as "thorup-zwick".
  const char *method;
  // The bound on an answer whose true distance is d, such as "5d"; "" if there is none.
  const char *guarantee;
  // Their names.
  const char *const *measures;
  size_t measure_count;
  uint32_t k;
  uint32_t format_version;
  bool is_directed;
  bool is_packed;
  // False if it was built from a distance matrix.
  bool has_graph;
  bool has_edge_ids;
  // The text that was last given as the option "tag"; NULL if there was none.
  const char *tag;
  // "ready", "pending", "building" or "failed". Until labels are ready, answers are exact searches.
  const char *label_state;
  // Why the last try to make pending labels has failed; NULL if it has not.
  const char *label_failure;
  bool defers_labels;
  // The mode of handles that are given none. With "exact", their answers are exact whatever the guarantee is.
  const char *mode;
} distoracle_info;

// What an update did, or would do. Later releases may add fields at its end.
typedef struct {
  // A misspelt name shows up here.
  uint64_t vertices_added;
  uint64_t vertices_removed;
  uint64_t vertices_renamed;
  uint64_t edges_added;
  uint64_t edges_removed;
  uint64_t edges_reweighted;
  // The generation that the store is at now.
  uint64_t generation;
  // Whether all labels were made anew. Vertex ids stay valid either way.
  bool rebuilt;
  // Whether the labels were left pending.
  bool deferred;
} distoracle_report;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The cause of this thread's last failure and the way out, for a person; "" if there was none.
// It stays valid until the thread's next failure.
const char *distoracle_last_error(void);

// The version of the library that is loaded, such as "0.1.0".
const char *distoracle_version(void);

// Makes a monitor that passes `context` to `listener`. Both may be NULL.
distoracle_status distoracle_monitor_new(distoracle_listener listener, void *context, distoracle_monitor **out);

// Makes the work that it watches end soon with DISTORACLE_CANCELLED. It stays cancelled.
distoracle_status distoracle_monitor_cancel(const distoracle_monitor *monitor);

// What distoracle_last_error said after the last failure of a call that it watches; "" if there was none. Where calls
// run on a pool of threads, give each its own monitor: in its options, or in a handle from distoracle_with. The text
// stays valid until the next such failure, or until the monitor is freed.
const char *distoracle_monitor_error(const distoracle_monitor *monitor);

// Waits for its listener to return, which is then never called again. So the listener must not call this.
void distoracle_monitor_free(distoracle_monitor *monitor);

// Makes options that are all at their defaults.
distoracle_status distoracle_options_new(distoracle_options **out);

// Sets an option. Most are the command line's flags without their dashes, and mean the same. A switch is "true"
// or "false", and a size is a number of bytes. Those marked + add a value each time that they are set.
//
// input     format, columns, weight, unweighted, directed, one-way, one-way-codes, reverse-weight, edge-ids,
//           measure+, no-through+ (a vertex), header, delimiter, encoding, skip-invalid, names, sheet,
//           numeric-ids, loose-names, missing+, hash-names, kinds
// build     method, order, k, centers, seed, max-size, max-memory, threads, packed, force, defer-labels, tag,
//           store-mode (the mode that the store remembers for handles that are given none)
// access    shared (true), wait (10 seconds for another process), cache-bytes (only in a store's first open),
//           auto-catch-up (true: a background thread makes deferred labels)
// question  mode, reverse, along (a measure, whose sums take the place of distances)
// update    dry-run, max-memory, compact (true: the store compacts itself), fresh, defer-labels, tag
distoracle_status distoracle_options_set(distoracle_options *options, const char *name, const char *value);

// Has `monitor` watch each call that is given these options.
distoracle_status distoracle_options_set_monitor(distoracle_options *options, const distoracle_monitor *monitor);

void distoracle_options_free(distoracle_options *options);

// Makes an empty list.
distoracle_status distoracle_changes_new(distoracle_changes **out);

// Adds the edge, and its ends if they are new, or sets the weight of each edge between the two.
distoracle_status distoracle_changes_set(distoracle_changes *changes,
                                         const char *from,
                                         const char *to,
                                         double weight);

// The same, with a value for each of the store's measures.
distoracle_status distoracle_changes_set_measured(distoracle_changes *changes,
                                                  const char *from,
                                                  const char *to,
                                                  double weight,
                                                  const double *measures,
                                                  size_t measure_count);

// Removes each edge between the two.
distoracle_status distoracle_changes_remove(distoracle_changes *changes, const char *from, const char *to);

// Adds an edge to a store with edge ids.
distoracle_status distoracle_changes_add_edge(distoracle_changes *changes,
                                              const char *id,
                                              const char *from,
                                              const char *to,
                                              double weight,
                                              const double *measures,
                                              size_t measure_count);

// Sets the weight of the edge with this id.
distoracle_status distoracle_changes_set_edge(distoracle_changes *changes, const char *id, double weight);

// Removes the edge with this id.
distoracle_status distoracle_changes_remove_edge(distoracle_changes *changes, const char *id);

// Adds a vertex without edges.
distoracle_status distoracle_changes_add_vertex(distoracle_changes *changes, const char *name);

// Removes a vertex with its edges.
distoracle_status distoracle_changes_remove_vertex(distoracle_changes *changes, const char *name);

// Renames a vertex, which keeps its id.
distoracle_status distoracle_changes_rename(distoracle_changes *changes, const char *name, const char *new_name);

void distoracle_changes_free(distoracle_changes *changes);

// Makes a graph of `count` edges, between vertices with these names. Options: directed, measure, no-through.
//
// `weights` may be NULL, for weights of 1, and so may `ids`. `measures` is NULL, or holds for each edge in turn one
// value for each measure. A number counts as its shortest decimal, so 0.1 is a tenth.
distoracle_status distoracle_graph_from_arrays(const char *const *from,
                                               const char *const *to,
                                               const double *weights,
                                               const char *const *ids,
                                               const double *measures,
                                               size_t count,
                                               const distoracle_options *options,
                                               distoracle_graph **out);

// The same, where vertices are numbers. Vertex 7 gets the name "7", and an id of the store's choosing.
distoracle_status distoracle_graph_from_numbers(const uint64_t *from,
                                                const uint64_t *to,
                                                const double *weights,
                                                const char *const *ids,
                                                const double *measures,
                                                size_t count,
                                                const distoracle_options *options,
                                                distoracle_graph **out);

// Adds those of `count` vertices that the graph does not have yet, without edges. A reload removes all others.
distoracle_status distoracle_graph_add_vertices(distoracle_graph *graph, const char *const *names, size_t count);

void distoracle_graph_free(distoracle_graph *graph);

// Opens a store or a packed file. Other processes can go on reading and editing the store.
distoracle_status distoracle_open(const char *path, distoracle_oracle **out);

// The same. Options: access, question.
distoracle_status distoracle_open_with(const char *path, const distoracle_options *options, distoracle_oracle **out);

// Indexes a graph as a store at `path`, and opens it. If `path` is NULL, the index stays in memory and is
// read-only. Options: build, access, question.
distoracle_status distoracle_build(const distoracle_graph *graph,
                                   const char *path,
                                   const distoracle_options *options,
                                   distoracle_oracle **out);

// The same, from a file in any format that the command line reads. Options: input too.
distoracle_status distoracle_build_file(const char *file,
                                        const char *path,
                                        const distoracle_options *options,
                                        distoracle_oracle **out);

// Makes another handle on the same store, which asks as `oracle` does but for these options. Their monitor
// watches its batches and tables. Options: question.
distoracle_status distoracle_with(const distoracle_oracle *oracle,
                                  const distoracle_options *options,
                                  distoracle_oracle **out);

// Makes a view, which answers exactly as if the changes had been made. The store stays as it is.
distoracle_status distoracle_assume(const distoracle_oracle *oracle,
                                    const distoracle_changes *changes,
                                    distoracle_oracle **out);

// Frees the handle. The store is closed with the last of its handles and places.
void distoracle_close(distoracle_oracle *oracle);

// The distance between two vertices, within the store's guarantee. It is INFINITY if no path exists.
distoracle_status distoracle_distance(const distoracle_oracle *oracle,
                                      const char *from,
                                      const char *to,
                                      double *out);

// The distance from each of `from` to the vertex at the same position in `to`, on all threads.
distoracle_status distoracle_distances(const distoracle_oracle *oracle,
                                       const char *const *from,
                                       const char *const *to,
                                       size_t count,
                                       double *out);

// The distance from each of `from` to each of `to`, row by row. `out` has room for `rows * columns`.
distoracle_status distoracle_matrix(const distoracle_oracle *oracle,
                                    const char *const *from,
                                    size_t rows,
                                    const char *const *to,
                                    size_t columns,
                                    double *out);

// The id of a vertex, which saves looking its name up in a hot loop. It stays valid through updates and in later
// processes, but not through a rebuild.
distoracle_status distoracle_vertex(const distoracle_oracle *oracle, const char *name, uint32_t *out);

// As distoracle_distance.
distoracle_status distoracle_distance_by_id(const distoracle_oracle *oracle, uint32_t from, uint32_t to, double *out);

// As distoracle_distances.
distoracle_status distoracle_distances_by_id(const distoracle_oracle *oracle,
                                             const uint32_t *from,
                                             const uint32_t *to,
                                             size_t count,
                                             double *out);

// As distoracle_matrix.
distoracle_status distoracle_matrix_by_id(const distoracle_oracle *oracle,
                                          const uint32_t *from,
                                          size_t rows,
                                          const uint32_t *to,
                                          size_t columns,
                                          double *out);

// The distance as `upper`, and what the true one is proven to be at least. Both are INFINITY if no path exists.
distoracle_status distoracle_bounds(const distoracle_oracle *oracle,
                                    const char *from,
                                    const char *to,
                                    double *lower,
                                    double *upper);

// The weight of the edge from one vertex to another. It is INFINITY if there is no such edge.
distoracle_status distoracle_weight(const distoracle_oracle *oracle, const char *from, const char *to, double *out);

// A path with both its ends, no longer than distoracle_distance says. The list is empty if none exists.
distoracle_status distoracle_path(const distoracle_oracle *oracle,
                                  const char *from,
                                  const char *to,
                                  distoracle_list **out);

// The vertices within `radius` of one, nearest first, with exact distances.
distoracle_status distoracle_within(const distoracle_oracle *oracle,
                                    const char *from,
                                    double radius,
                                    distoracle_list **out);

// The vertices that an edge leads to from one, each with that edge's weight as its distance.
distoracle_status distoracle_neighbors(const distoracle_oracle *oracle, const char *from, distoracle_list **out);

// The `count` vertices that are nearest to one, itself first, and no farther than `radius`, which may be INFINITY. It
// is exact in every mode.
distoracle_status distoracle_nearest_vertices(const distoracle_oracle *oracle,
                                              const char *from,
                                              size_t count,
                                              double radius,
                                              distoracle_list **out);

// All vertices, or only those of the largest strongly connected component. Their distances are 0.
distoracle_status distoracle_vertices(const distoracle_oracle *oracle, bool largest_component, distoracle_list **out);

// Prepares the vertices with these names.
distoracle_status distoracle_places_new(const distoracle_oracle *oracle,
                                        const char *const *names,
                                        size_t count,
                                        distoracle_places **out);

// The `count` places that are nearest to a vertex, in order, and no farther than `radius`, which may be INFINITY.
distoracle_status distoracle_nearest(const distoracle_places *places,
                                     const char *from,
                                     size_t count,
                                     double radius,
                                     distoracle_list **out);

void distoracle_places_free(distoracle_places *places);

// The number of its items; 0 for NULL.
size_t distoracle_list_length(const distoracle_list *list);

// Points to an item, counted from 0. It is valid, with all that it points to, until the list is freed.
distoracle_status distoracle_list_item(const distoracle_list *list, size_t index, const distoracle_item **out);

void distoracle_list_free(distoracle_list *list);

// The facts as they are now.
distoracle_status distoracle_get_info(const distoracle_oracle *oracle, distoracle_info **out);

void distoracle_info_free(distoracle_info *info);

// The generation alone, in nanoseconds. Poll it to learn that another process has changed the store.
distoracle_status distoracle_generation(const distoracle_oracle *oracle, uint64_t *out);

// Makes all the changes durably, or none. `report` may be NULL. Options: update.
distoracle_status distoracle_update(const distoracle_oracle *oracle,
                                    const distoracle_changes *changes,
                                    const distoracle_options *options,
                                    distoracle_report **report);

// The same, with the changes that turn the stored graph into this one.
distoracle_status distoracle_reload(const distoracle_oracle *oracle,
                                    const distoracle_graph *graph,
                                    const distoracle_options *options,
                                    distoracle_report **report);

// The same, from a file. Input options that are not set are those of the build, unless "fresh" is true.
distoracle_status distoracle_reload_file(const distoracle_oracle *oracle,
                                         const char *file,
                                         const distoracle_options *options,
                                         distoracle_report **report);

void distoracle_report_free(distoracle_report *report);

// Indexes the stored graph anew, which gives its vertices other ids. Options: build.
distoracle_status distoracle_rebuild(const distoracle_oracle *oracle, const distoracle_options *options);

// Makes deferred labels now, on all cores, or waits for whoever is making them. Options: max-memory.
distoracle_status distoracle_catch_up(const distoracle_oracle *oracle, const distoracle_options *options);

// Waits for deferred labels for so many `seconds`, which may be INFINITY, and tells whether they are ready. It fails if
// they cannot be made. The monitor of the options hears of their progress.
distoracle_status distoracle_wait_for_labels(const distoracle_oracle *oracle,
                                             double seconds,
                                             const distoracle_options *options,
                                             bool *out);

// Writes a read-only copy as one file. This and the next two use only the monitor of their options.
distoracle_status distoracle_pack(const distoracle_oracle *oracle,
                                  const char *path,
                                  const distoracle_options *options);

// Gives back the disk space that updates have left unused.
distoracle_status distoracle_compact(const distoracle_oracle *oracle, const distoracle_options *options);

// Checks every stored record.
distoracle_status distoracle_verify(const distoracle_oracle *oracle, const distoracle_options *options);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* DISTORACLE_H */
